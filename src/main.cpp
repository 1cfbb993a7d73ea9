#include "cli/commands.hpp"
#include "cluster/failure.hpp"
#include "cluster/job.hpp"
#include "cluster/launcher.hpp"
#include "cluster/signals.hpp"
#include "files/atomic_file.hpp"
#include "options/record.hpp"
#include "support/heap.hpp"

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

/// Runs `amphib ARGUMENTS` on this rank, and returns the exit code.
int run_program(const std::vector<std::string>& arguments) {
  const Stopwatch since_start;
  speed_up_heap();
  signals::install(discard_drafts);
  std::variant<std::string, Request> line;
  const Failure mistake = Failure::of([&] { line = parse_command_line(arguments); });
  if (const auto* text = std::get_if<std::string>(&line); text && !mistake.happened())
    return print_without_mpi(*text, since_start);

  const Job job;
  Job::Verdict verdict = job.conclude(Failure::of([&] {
    job.check_launch();
    mistake.throw_if_happened();
    Console console(job.is_first(), since_start);
    run_command(std::get<Request>(line), job.context(), console, shell_command(arguments));
  }));

  const Request* request = std::get_if<Request>(&line);
  if (verdict.failure.message == Failure::kOutOfMemory && request != nullptr &&
      find_record(request->command, Option::memory_limit))
    verdict.failure.message += fmt::format(", or set {} below what it may use", Option::memory_limit);
  const int code = report(verdict.failure, verdict.is_mine_to_report, since_start);
  if (verdict.needs_abort) Job::abort(code);
  return code;
}

}  // namespace
}  // namespace amphib::cli

int main(int argc, char** argv) { return amphib::cli::run_program({argv + 1, argv + argc}); }
