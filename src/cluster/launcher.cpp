#include "cluster/launcher.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cstdlib>
#include <string_view>

#include "options/reject.hpp"

namespace amphib {
namespace {

enum class Choice { automatic, mpi, none, unknown };

// The variables in which a launcher of MPI jobs gives a process its number and, if at all, their count.
struct Launcher {
  const char* copy;
  const char* copies;
};

// The innermost comes first: the ranks of an mpirun inherit the variables of whatever carries its daemons.
constexpr std::array kLaunchers{
    Launcher{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
    Launcher{"PMI_RANK", "PMI_SIZE"},                 // Hydra, Flux, srun --mpi=pmi2
    Launcher{"PMI_ID", "MPI_LOCALNRANKS"},            // Hydra with a PMI_PORT; the count is of one host
    Launcher{"PMIX_RANK", "SLURM_STEP_NUM_TASKS"},    // srun --mpi=pmix, prun, jsrun
    Launcher{"PALS_RANKID", "SLURM_STEP_NUM_TASKS"},  // srun --mpi=cray_shasta, Cray's mpiexec
    Launcher{"ALPS_APP_PE", ""},                      // aprun
};

bool is_set(const char* name) { return std::getenv(name) != nullptr; }

std::string_view text_in(const char* name) { return is_set(name) ? std::getenv(name) : ""; }

std::optional<std::uint64_t> number_in(const char* name) {
  const std::string_view text = text_in(name);
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

Choice choice() {
  const std::string_view text = text_in("AMPHIB_LAUNCHER");
  if (text == "none") return Choice::none;
  if (text == "mpi") return Choice::mpi;
  return text.empty() || text == "auto" ? Choice::automatic : Choice::unknown;
}

// Without a count the first copy cannot know of the others, so it falls to the second to speak.
Launch started_by(const Launcher& launcher) {
  const std::uint64_t copy = number_in(launcher.copy).value_or(0);
  const std::uint64_t counted = number_in(launcher.copies).value_or(1);
  return {true, std::max(counted, copy + 1), copy, copy == (counted > 1 ? 0 : 1)};
}

// What the first task of `srun --pty` starts is taken to be typed at a shell, and so to be alone. A later
// task is one copy too many, and cannot count on the first to say so.
Launch started_without_mpi() {
  const std::uint64_t task = number_in("SLURM_PROCID").value_or(0);
  const std::uint64_t tasks = number_in("SLURM_STEP_NUM_TASKS").value_or(1);
  const bool is_the_task = number_in("SLURM_TASK_PID") == static_cast<std::uint64_t>(getpid());
  if (is_set("SLURM_PTY_PORT") && !is_the_task)
    return task == 0 ? Launch() : Launch{false, tasks, task, true};
  return tasks > 1 ? Launch{false, tasks, task, task == 0} : Launch();
}

Launch detect() {
  for (const Launcher& launcher : kLaunchers) {
    if (is_set(launcher.copy)) return started_by(launcher);
  }
  return started_without_mpi();
}

}  // namespace

Launch Launch::of_this_process() {
  if (choice() == Choice::none) return {};
  Launch launch = detect();
  if (choice() == Choice::mpi) launch.offers_mpi = true;
  return launch;
}

void check_launcher_choice() {
  if (choice() != Choice::unknown) return;
  reject("AMPHIB_LAUNCHER must be auto, mpi or none, not '{}'", text_in("AMPHIB_LAUNCHER"));
}

// Open MPI 4 says when it has bound a process. Open MPI 5 says only that it has started it.
bool may_be_bound_by_mpirun() { return is_set("OMPI_MCA_orte_bound_at_launch") || is_set("PRTE_LAUNCHED"); }

std::optional<double> seconds_left_in_job() {
  const std::optional<std::uint64_t> end = number_in("SLURM_JOB_END_TIME");
  if (end.value_or(0) == 0) return std::nullopt;
  const std::chrono::duration<double> now = std::chrono::system_clock::now().time_since_epoch();
  return static_cast<double>(*end) - now.count();
}

}  // namespace amphib
