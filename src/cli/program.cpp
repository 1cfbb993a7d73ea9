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

void run(const Subcommand& command, Request& request, const Job& job, const Stopwatch& since_start,
         const std::string& command_line) {
  Console console(job.is_first(), since_start);
  console.set_quiet(request.quiet);
  Context context = job.context();
  context.stop_requested = &signals::stop_requested();
  context.spelling = Spelling::flags;
  context.on_notice = [&](const std::string& message) { console.notice(message); };
  context.on_progress = [&](const Progress& progress) { console.progress(progress); };

  Origin origin;
  settle(request, context, origin);
  console.set_quiet(request.quiet);  // a campaign file may ask for it
  if (request.has(Option::checkpoint)) signals::mark_resumable(job.is_first());
  const Session session(context, console, since_start, command_line);
  session.ranks().check_binding();
  command.run(request, origin, session);
}

}  // namespace

int run_program(const std::vector<std::string>& arguments) {
  const Stopwatch since_start;
  signals::install(discard_drafts);
  CommandLine line;
  const Failure mistake = Failure::of([&] { line = parse_command_line(arguments); });
  if (!mistake.happened() && !line.command) return print_without_mpi(line.text, since_start);

  const Job job;
  const Job::Verdict verdict = job.conclude(Failure::of([&] {
    job.check_launch();
    mistake.throw_if_happened();
    if (line.request) run(*line.command, *line.request, job, since_start, shell_command(arguments));
  }));

  const int code = report(verdict.failure, verdict.is_mine_to_report, since_start);
  if (verdict.needs_abort) Job::abort(code);
  return code;
}

}  // namespace amphib::cli
