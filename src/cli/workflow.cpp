#include "cli/workflow.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "amphib/error.hpp"
#include "cluster/failure.hpp"
#include "cluster/signals.hpp"
#include "control/run_control.hpp"
#include "files/atomic_file.hpp"
#include "network/layouts.hpp"
#include "report/json.hpp"
#include "report/per_user.hpp"
#include "report/result_file.hpp"
#include "report/summary.hpp"

namespace amphib::cli {
namespace {

// Of a file that need not exist yet.
std::filesystem::path place_of(const std::string& path) {
  std::error_code failed;
  auto place = std::filesystem::weakly_canonical(std::filesystem::absolute(path, failed), failed);
  return failed ? std::filesystem::path(path) : place;
}

}  // namespace

void check_is_no_input(const std::string& output, const std::vector<std::string>& inputs,
                       std::string_view option) {
  for (const std::string& input : inputs) {
    std::error_code missing;
    if (!std::filesystem::equivalent(output, input, missing)) continue;
    throw InputError(
        fmt::format("{} {} would replace an input of this command; choose another name", option, output));
  }
}

void Workflow::describe(Syntax& syntax) {
  syntax.heading("Output");
  const auto add_output = [this](const std::string& path) {
    if (path == "-") {
      prints_json_ = true;
    } else {
      report::check_result_name(path);
      output_files_.push_back(path);
    }
  };
  syntax
      .custom("-o,--output", "FILE", add_output,
              "A .json, .csv, .h5 or .html file, or - for JSON on standard output; repeat it for several")
      .repeatable();
  syntax.flag("--no-explain", explain_,
              "Skip contributions, runners-up and the comparison with rules of thumb", false);
  input_.describe(syntax);
  syntax.choice("--layout", layout_,
                "Whether each host holds all the arcs, or each rank a slice; auto divides them only if a "
                "host is too small");
  campaign_.describe(syntax);
}

Campaign Workflow::begin(const Session& session, std::optional<double> provider_budget,
                         std::optional<double> user_budget) const {
  input_.validate();
  session.ranks().on_coordinator([&] {
    const auto check = [&](const std::string& output, std::string_view option) {
      for (const auto& inputs : {input_.paths(), campaign_.paths(), {breakdown_.segments_file}})
        check_is_no_input(output, inputs, option);
      check_writable(output);
    };
    const std::string& per_user = breakdown_.per_user_file;
    if (!per_user.empty()) check(per_user, "--per-user");
    for (const std::string& output : output_files_) {
      check(output, "-o");
      if (!per_user.empty() && place_of(output) == place_of(per_user))
        throw InputError(fmt::format("-o and --per-user both name {}; choose another name for one", output));
    }
  });
  return campaign_.read(session, provider_budget, user_budget);
}

void Workflow::keep_from_per_user(const Session& session, const std::vector<std::string>& plans) const {
  session.ranks().on_coordinator([&] { check_is_no_input(breakdown_.per_user_file, plans, "--per-user"); });
}

Network Workflow::load(const Session& session, const Limits& limits) {
  RunControl watch(session.ranks(), {}, std::nullopt);
  Network network = input_.load(session, LoadOptions{layout_, limits.memory_bytes});
  loading_ = watch.finish().phases.front();
  loading_.name = "loading";
  input_.tell_if_seed_draws_network(session);
  probabilities_ = input_.rules_of(network);
  signals::defer();
  return network;
}

template <class Answer>
void Workflow::print(const Session& session, const Answer& answer,
                     const std::vector<std::string>& written) const {
  std::string text;
  if (session.ranks().is_coordinator()) {
    text = prints_json_ ? report::json(answer) : report::summary(answer) + report::files_line(written);
  }
  session.print(text);
}

template <class Answer>
void Workflow::deliver(const Session& session, Answer& answer, const Writer& write_per_user) const {
  answer.run.command = session.command_line();
  answer.run.probabilities = probabilities_;
  answer.run.seconds.load = loading_.seconds;
  answer.run.phases.insert(answer.run.phases.begin(), loading_);
  answer.run.seconds.total = session.seconds();

  // The answer may have taken hours, so one output that fails must not cost the others.
  Failure first_failure;
  const auto attempt = [&](const std::function<void()>& output) {
    const Failure failure = Failure::of(output);
    if (!first_failure.happened()) first_failure = failure;
  };
  std::vector<std::string> written;
  const auto write = [&](const std::string& path, const Writer& writer) {
    attempt([&] {
      writer(path);
      written.push_back(path);
    });
  };
  const Writer write_result = [&](const std::string& path) {
    session.ranks().on_coordinator([&] { report::write_result(path, answer); });
  };
  for (const std::string& path : output_files_) write(path, write_result);
  if (!breakdown_.per_user_file.empty()) write(breakdown_.per_user_file, write_per_user);
  attempt([&] { print(session, answer, written); });
  first_failure.throw_if_happened();
}

void Workflow::finish(const Session& session, const Network& network, Result result) const {
  deliver(session, result, [&](const std::string& path) {
    report::write_per_user(path, network.data(), result, session.ranks());
  });
}

void Workflow::finish(const Session& session, Sweep sweep) const { deliver(session, sweep); }

void Workflow::finish(const Session& session, const Forecast& forecast) const {
  print(session, forecast, {});
}

}  // namespace amphib::cli
