#include "cli/runs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "amphib/solve.hpp"
#include "api/making.hpp"
#include "api/parameters.hpp"
#include "cluster/launcher.hpp"
#include "cluster/signals.hpp"
#include "files/atomic_file.hpp"
#include "report/json.hpp"
#include "report/learning.hpp"
#include "report/network_info.hpp"
#include "report/numbers.hpp"
#include "report/per_user.hpp"
#include "report/result_file.hpp"
#include "report/stored_result.hpp"
#include "report/summary.hpp"
#include "report/wording.hpp"

namespace amphib::cli {
namespace {

/// Takes the time that has passed from the limit, which under Slurm is the end of the job unless it is given.
void limit_to_time_left(Limits& limits, const Session& session) {
  constexpr double least_seconds = 1e-3;   // a limit that loading used up still gives a first answer
  constexpr double seconds_to_finish = 5;  // for the outputs, and for clocks that differ between hosts
  const double spent = session.ranks().max(session.seconds());
  if (limits.seconds) {
    limits.seconds = std::max(*limits.seconds - spent, least_seconds);
    return;
  }
  const double left = session.ranks().broadcast_value(seconds_left_in_job().value_or(HUGE_VAL));
  if (std::isinf(left)) return;
  limits.seconds = std::max(left - seconds_to_finish, least_seconds);
  session.ranks().notice(fmt::format("Slurm ends this job in {}, which serves as {}",
                                     report::duration(std::max(left, 0.0)), Option::time_limit));
}

/// From its return on, a signal asks the work to stop instead of ending the process.
Network begin_planning(Request& request, Origin& origin, const Session& session) {
  Network network = read_tables_and_network(request, session.context(), origin);
  signals::defer();
  limit_to_time_left(request.limits(), session);
  return network;
}

bool is_standard_output(const std::string& path) { return path == "-" || path == "/dev/stdout"; }

/// Writes the outputs, and prints rank 0's answer.
template <class Answer>
void conclude(const Request& request, const Session& session, const Answer& answer,
              const std::function<void(const Output&)>& write) {
  deliver(request, write, [&](const std::vector<std::string>& written) {
    if (std::ranges::any_of(written, is_standard_output)) return;
    session.print([&] {
      return prints_json(request) ? report::json(answer)
                                  : report::summary(answer) + report::files_line(written);
    });
  });
}

template <class Answer>
void conclude_planning(const Request& request, const Origin& origin, const Session& session,
                       const Network& network, Answer answer) {
  origin.add_to(answer);
  answer.run.command = session.command_line();
  answer.run.seconds.total = session.seconds();
  conclude(request, session, answer, [&](const Output& output) {
    if constexpr (std::is_same_v<Answer, Result>) {
      if (output.kind == Output::Kind::per_user)
        return report::write_per_user(output.path, network.data(), answer, session.ranks());
    }
    session.ranks().on_coordinator([&] { report::write_result(output.path, answer); });
  });
}

void relabel(std::vector<CampaignOption>& campaign, const Request& request) {
  for (const CampaignOption& label : campaign_of(request)) {
    std::erase_if(campaign, [&](const CampaignOption& option) { return option.name == label.name; });
    campaign.push_back(label);
  }
}

}  // namespace

void run_solve(Request& request, Origin& origin, const Session& session) {
  const Network network = begin_planning(request, origin, session);
  if (!request.dry_run)
    return conclude_planning(request, origin, session, network,
                             solve(network, request.solve, session.context()));
  // A forecast must not replace the result of a real run.
  const Forecast expected = forecast(network, request.solve, session.context());
  session.print([&] { return prints_json(request) ? report::json(expected) : report::summary(expected); });
}

void run_evaluate(Request& request, Origin& origin, const Session& session) {
  const Network network = begin_planning(request, origin, session);
  conclude_planning(request, origin, session, network,
                    compare(network, request.plans, request.evaluate, session.context()));
}

void run_sweep(Request& request, Origin& origin, const Session& session) {
  const Network network = begin_planning(request, origin, session);
  conclude_planning(request, origin, session, network, sweep(network, request, session.context()));
}

void run_report(Request& request, Origin& /*origin*/, const Session& session) {
  const std::string path = request.text(Option::result);
  report::StoredResult stored;
  session.ranks().on_coordinator([&] {
    stored = report::read_result(path, session.context().on_notice);
    if (const Result* result = std::get_if<Result>(&stored); result && !report::is_result(*result))
      throw InputError(fmt::format("{} holds a plan, but no result; make one with 'amphib evaluate {}'", path,
                                   Setting{Option::solution, path}));
    if (!request.has(Option::title) && !request.has(Option::currency)) return;
    std::vector<CampaignOption> campaign = report::campaign_in(stored);
    relabel(campaign, request);
    std::visit([&](auto& answer) { answer.campaign = campaign; }, stored);
  });
  // Only rank 0 knows which it is, and no collective call depends on that.
  std::visit(
      [&](const auto& answer) {
        conclude(request, session, answer, [&](const Output& output) {
          session.ranks().on_coordinator([&] { report::write_result(output.path, answer); });
        });
      },
      stored);
}

void run_info(Request& request, Origin& origin, const Session& session) {
  std::vector<std::string> questions;
  Context context = session.context();
  context.on_question = [&](const std::string& question) {
    questions.push_back(spelled(question, Spelling::flags));
  };
  const Network network = read_network(request, context, origin);
  NetworkStatistics statistics;
  session.ranks().on_coordinator(
      [&] { statistics = statistics_of(network.data(), session.ranks().threads()); });
  statistics.questions = questions;
  conclude(request, session, statistics, [&](const Output& output) {
    session.ranks().on_coordinator([&] { write_atomically(output.path, report::json(statistics)); });
  });
}

void run_learn(Request& request, Origin& origin, const Session& session) {
  validate(request.learn);
  const auto writes = [outputs = outputs_of(request)](Output::Kind kind) {
    return std::ranges::count(outputs, kind, &Output::kind) > 0;
  };
  if (request.learn.scenarios > 0 && !writes(Output::Kind::network))
    throw InputError(fmt::format("{} needs {}", Option::scenarios, Setting{Option::output, "network.h5"}));
  const Learnt learnt = learn(read_network(request, session.context(), origin), request.actions,
                              request.learn, session.context());
  if (learnt.log.through_providers > 0 && writes(Output::Kind::arcs) && !writes(Output::Kind::links) &&
      !writes(Output::Kind::network)) {
    session.ranks().notice(fmt::format("the links were fitted too; to keep them, add {} or {}",
                                       Setting{Option::link_output, "links.tsv"},
                                       Setting{Option::output, "network.h5"}));
  }
  conclude(request, session, learnt,
           [&](const Output& output) { write_learnt(output, learnt, session.context()); });
}

void run_network_writer(Request& request, Origin& /*origin*/, const Session& session) {
  const NetworkSize size = request.command == Command::prepare ? prepare(request, session.context())
                                                               : generate(request, session.context());
  session.print([&] {
    return fmt::format("Wrote {}: {}\n", request.text(Option::output), report::network_words(size));
  });
}

void run_link_writer(Request& request, Origin& /*origin*/, const Session& session) {
  const bool is_random = request.command == Command::link_random;
  const NetworkSize size =
      is_random ? link_random(request, session.context()) : link_checkins(request, session.context());
  const std::string output = request.text(Option::output);
  session.print([&]() -> std::string {
    if (output == "-" || is_stream(output)) return "";
    const std::string wrote = fmt::format("Wrote {}: {} from {}", output, report::count(size.links, "link"),
                                          report::count(size.providers, "provider"));
    if (is_random) return wrote + '\n';
    return fmt::format("{} to {}\nUse it as {} with {} (as in the paper), scaled (by visits) or a number\n",
                       wrote, report::count(size.users, "user"), Option::links,
                       Setting{Option::link_probability, "uniform"});
  });
}

}  // namespace amphib::cli
