#include "cli/program.hpp"

#include "cli/commands.hpp"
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

/// Returns the exit code.
int report(const Failure& failure, bool speaks, const Stopwatch& since_start) {
  const bool is_stop = failure.kind == Failure::Kind::interrupted;
  Console(speaks, since_start).alert(is_stop ? "stopped" : "error", failure.message);
  if (is_stop) return signals::kExitToResume;
  return !failure.happened() ? 0 : failure.kind == Failure::Kind::input ? 2 : 1;
}

// Help and the like leave MPI alone, as a launcher lets each of its ranks start it only once.
int print_without_mpi(const std::string& text, const Stopwatch& since_start) {
  Console console(Launch::of_this_process().copy == 0, since_start);
  const Failure failure = Failure::of([&] { console.print(text); });
  return report(failure, failure.happened(), since_start);
}

void run(const Request& request, const Job& job, const Stopwatch& since_start,
         const std::string& command_line) {
  Console console(job.is_first(), since_start);
  console.set_quiet(request.quiet);
  Context context = job.context();
  context.stop_requested = &signals::stop_requested();
  context.spelling = Spelling::flags;
  context.on_notice = [&](const std::string& message) { console.notice(message); };
  context.on_progress = [&](const Progress& progress) { console.progress(progress); };

  Session session{{request, context}, console, since_start, command_line};
  console.set_quiet(session.request.quiet);  // a campaign file may ask for it
  if (session.request.has(Option::checkpoint)) signals::mark_resumable(job.is_first());
  session.ranks.check_binding();
  run_command(session);
}

}  // namespace

int run_program(const std::vector<std::string>& arguments) {
  const Stopwatch since_start;
  signals::install(discard_drafts);
  std::variant<std::string, Request> line;
  const Failure mistake = Failure::of([&] { line = parse_command_line(arguments); });
  if (!mistake.happened() && line.index() == 0)
    return print_without_mpi(std::get<std::string>(line), since_start);

  const Job job;
  const Job::Verdict verdict = job.conclude(Failure::of([&] {
    job.check_launch();
    mistake.throw_if_happened();
    run(std::get<Request>(line), job, since_start, shell_command(arguments));
  }));

  const int code = report(verdict.failure, verdict.is_mine_to_report, since_start);
  if (verdict.needs_abort) Job::abort(code);
  return code;
}

}  // namespace amphib::cli
