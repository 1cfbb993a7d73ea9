// What each command does, and prints.
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "amphib/solve.hpp"
#include "api/inputs.hpp"
#include "api/making.hpp"
#include "api/parameters.hpp"
#include "cli/commands.hpp"
#include "cluster/launcher.hpp"
#include "cluster/signals.hpp"
#include "options/reject.hpp"
#include "report/display.hpp"
#include "report/result_file.hpp"
#include "report/summary.hpp"
#include "report/wording.hpp"

namespace amphib::cli {
namespace {

/// What a command runs in.
struct Session : Inputs {
  /// Writes the text that rank 0 makes to standard output. Collective.
  void print(const std::function<std::string()>& text) const {
    ranks.on_coordinator([&] { console.print(text()); });
  }

  Console& console;
  std::string command_line;
};

/// Takes the time that has passed from the limit, which under Slurm is the end of the job unless it is given.
void limit_to_time_left(Session& session) {
  constexpr double least_seconds = 1e-3;   // a limit that loading used up still gives a first answer
  constexpr double seconds_to_finish = 5;  // for the outputs, and for clocks that differ between hosts
  std::optional<double>& limit = session.request.limits().seconds;
  if (limit) {
    limit = std::max(*limit - session.ranks.max(session.console.seconds()), least_seconds);
    return;
  }
  const double left = session.ranks.broadcast_value(seconds_left_in_job().value_or(HUGE_VAL));
  if (std::isinf(left)) return;
  limit = std::max(left - seconds_to_finish, least_seconds);
  session.ranks.notice(fmt::format("Slurm ends this job in {}, which serves as {}",
                                   report::duration(std::max(left, 0.0)), Option::time_limit));
}

/// Writes the outputs, and prints rank 0's answer.
template <class Answer>
void conclude(const Session& session, const Answer& answer, const std::function<void(const Output&)>& write) {
  deliver(session.request, write, [&](const std::vector<std::string>& written) {
    if (std::ranges::count(written, "-") + std::ranges::count(written, "/dev/stdout") > 0) return;
    const std::string files = report::printable(fmt::to_string(fmt::join(written, ", ")));
    session.print([&] {
      return prints_json(session.request) ? report::json(answer)
                                          : report::summary(answer) + report::line("Wrote", files);
    });
  });
}

template <class Answer>
void conclude_planning(const Session& session, const Network& network, Answer answer) {
  session.origin.add_to(answer);
  answer.run.command = session.command_line;
  answer.run.seconds.total = session.console.seconds();
  conclude(session, answer, [&](const Output& output) {
    if constexpr (std::is_same_v<Answer, Result>) {
      if (output.kind == Output::Kind::per_user)
        return report::write_per_user(output.path, network.data(), answer, session.ranks);
    }
    session.ranks.on_coordinator([&] { report::write_result(output.path, answer); });
  });
}

void run_planning(Session& session) {
  const Request& request = session.request;
  const Context& context = session.context;
  session.divides_tables = session.request.breakdown().divides_per_user = true;
  const Network network = session.read_all();
  signals::defer();  // from here on, a signal asks the work to stop instead of ending the process
  limit_to_time_left(session);
  try {
    if (request.command == Command::sweep)
      return conclude_planning(session, network, sweep(network, request, context));
    if (request.command == Command::evaluate)
      return conclude_planning(session, network, compare(network, request.plans, request.evaluate, context));
    if (!request.dry_run) return conclude_planning(session, network, solve(network, request.solve, context));
    // A forecast must not replace the result of a real run.
    const Forecast expected = forecast(network, request.solve, context);
    session.print([&] { return prints_json(request) ? report::json(expected) : report::summary(expected); });
  } catch (const InputError&) {
    session.check_ids(network);
    throw;
  }
}

void run_report(const Session& session) {
  const std::string path = session.request.text(Option::result);
  report::StoredResult stored;
  session.ranks.on_coordinator([&] {
    stored = report::read_result(path, session.context.on_notice);
    if (const Result* result = std::get_if<Result>(&stored); result && !report::is_result(*result))
      reject("{} holds a plan, but no result; make one with 'amphib evaluate {}'", path,
             Setting{Option::solution, path});
    for (const CampaignOption& label : campaign_of(session.request)) {
      std::vector<CampaignOption> campaign = report::campaign_in(stored);
      std::erase_if(campaign, [&](const CampaignOption& option) { return option.name == label.name; });
      campaign.push_back(label);
      std::visit([&](auto& answer) { answer.campaign = campaign; }, stored);
    }
  });
  // Only rank 0 knows which it is, and no collective call depends on that.
  std::visit(
      [&](const auto& answer) {
        conclude(session, answer, [&](const Output& output) {
          session.ranks.on_coordinator([&] { report::write_result(output.path, answer); });
        });
      },
      stored);
}

void run_info(const Session& session) {
  std::vector<std::string> questions;
  Context context = session.context;
  context.on_question = [&](const std::string& question) {
    questions.push_back(spelled(question, Spelling::flags));
  };
  const Network network = load_network(session.request, context);
  NetworkStatistics statistics;
  session.ranks.on_coordinator([&] { statistics = statistics_of(network.data(), session.ranks.threads()); });
  statistics.questions = questions;
  conclude(session, statistics, [&](const Output& output) {
    session.ranks.on_coordinator([&] { write_atomically(output.path, report::json(statistics)); });
  });
}

void run_learn(const Session& session) {
  const Request& request = session.request;
  validate(request.learn);
  const auto writes = [outputs = outputs_of(request)](Output::Kind kind) {
    return std::ranges::count(outputs, kind, &Output::kind) > 0;
  };
  if (request.learn.scenarios > 0 && !writes(Output::Kind::network))
    reject("{} needs {}", Option::scenarios, Setting{Option::output, "network.h5"});
  const Learnt learnt =
      learn(load_network(request, session.context), request.actions, request.learn, session.context);
  if (learnt.log.through_providers > 0 && writes(Output::Kind::arcs) && !writes(Output::Kind::links) &&
      !writes(Output::Kind::network)) {
    session.ranks.notice(fmt::format("the links were fitted too; to keep them, add {} or {}",
                                     Setting{Option::link_output, "links.tsv"},
                                     Setting{Option::output, "network.h5"}));
  }
  conclude(session, learnt, [&](const Output& output) { write_learnt(output, learnt, session.context); });
}

void print_network(const Session& session, const NetworkSize& size) {
  session.print([&] {
    return fmt::format("Wrote {}: {}\n", session.request.text(Option::output), report::network_words(size));
  });
}

void print_links(const Session& session, const NetworkSize& size) {
  const std::string output = session.request.text(Option::output);
  session.print([&]() -> std::string {
    if (output == "-" || is_stream(output)) return "";
    const std::string wrote = fmt::format("Wrote {}: {} from {}", output, report::count(size.links, "link"),
                                          report::count(size.providers, "provider"));
    if (session.request.command == Command::link_random) return wrote + '\n';
    return fmt::format("{} to {}\nUse it as {} with {} (as in the paper), scaled (by visits) or a number\n",
                       wrote, report::count(size.users, "user"), Option::links,
                       Setting{Option::link_probability, "uniform"});
  });
}

}  // namespace

void run_command(const Request& request, Context context, Console& console, const std::string& command_line) {
  context.stop_requested = &signals::stop_requested();
  context.spelling = Spelling::flags;
  context.on_notice = [&](const std::string& message) { console.notice(message); };
  context.on_progress = [&](const Progress& progress) { console.progress(progress); };
  console.set_quiet(request.quiet);
  Session session{{request, context}, console, command_line};
  console.set_quiet(session.request.quiet);  // a campaign file may ask for it
  if (session.request.has(Option::checkpoint)) signals::mark_resumable(console.speaks());
  session.ranks.check_binding();

  session.may_be_stored = session.request.has(Option::output);
  switch (session.request.command) {
    case Command::report:
      return run_report(session);
    case Command::info:
      return run_info(session);
    case Command::learn:
      return run_learn(session);
    case Command::prepare:
      return print_network(session, prepare(session.request, session.context));
    case Command::generate:
      return print_network(session, generate(session.request, session.context));
    case Command::link_checkins:
      return print_links(session, link_checkins(session.request, session.context));
    case Command::link_random:
      return print_links(session, link_random(session.request, session.context));
    default:
      return run_planning(session);
  }
}

}  // namespace amphib::cli
