#include "cli/program.hpp"

#include "cli/command_line.hpp"
#include "cli/console.hpp"
#include "cli/session.hpp"
#include "cluster/failure.hpp"
#include "cluster/job.hpp"
#include "cluster/launcher.hpp"
#include "cluster/signals.hpp"
#include "files/atomic_file.hpp"
#include "support/stopwatch.hpp"

namespace amphib::cli {
namespace {

int exit_code(Failure::Kind kind) {
  switch (kind) {
    case Failure::Kind::none:
      return 0;
    case Failure::Kind::input:
      return 2;
    case Failure::Kind::interrupted:
      return signals::kExitToResume;
    case Failure::Kind::run:
      break;
  }
  return 1;
}

int report(const Failure& failure, bool speaks, const Stopwatch& since_start) {
  Console(speaks, since_start)
      .alert(failure.kind == Failure::Kind::interrupted ? "stopped" : "error", failure.message);
  return exit_code(failure.kind);
}

// Help and the like leave MPI alone, as a launcher lets each of its ranks start it only once.
int print_without_mpi(const std::string& text, const Stopwatch& since_start) {
  Console console(Launch::of_this_process().copy == 0, since_start);
  const Failure failure = Failure::of([&] { console.print(text); });
  return report(failure, failure.happened(), since_start);
}

}  // namespace

int run_program(const std::vector<std::string>& arguments) {
  const Stopwatch since_start;
  signals::install(discard_drafts);
  Request request;
  const Failure mistake = Failure::of([&] { request = parse_command_line(arguments); });
  if (!mistake.happened() && !request.command) return print_without_mpi(request.text, since_start);

  const Job job;
  const Job::Verdict verdict = job.conclude(Failure::of([&] {
    job.check_launch();
    mistake.throw_if_happened();
    Console console(job.is_first(), since_start);
    console.set_quiet(request.common.quiet);
    Context context = job.context();
    context.threads = request.common.threads;
    context.stop_requested = &signals::stop_requested();
    Session session(context, console, since_start, shell_command(arguments));
    session.ranks().check_binding();
    request.command->run(session);
  }));

  const int code = report(verdict.failure, verdict.is_mine_to_report, since_start);
  if (verdict.needs_abort) Job::abort(code);
  return code;
}

}  // namespace amphib::cli
