#include "cluster/job.hpp"

#include <chrono>
#include <cmath>
#include <cstdlib>
#include <thread>

#include "cluster/mpi_check.hpp"
#include "options/reject.hpp"
#include "support/host_name.hpp"
#include "support/stopwatch.hpp"

namespace amphib {
namespace {

constexpr double kSecondsForOthersToFail = 3;
constexpr double kSecondsForClaimsToArrive = 0.5;
constexpr double kSecondsToBeAborted = 15;
constexpr int kClaimTag = 1;

// Whether `is_done` came true in time.
template <class IsDone>
bool wait_until(double seconds, const IsDone& is_done) {
  const Stopwatch waited;
  while (!is_done()) {
    if (waited.seconds() > seconds) return false;
    if (waited.seconds() > 0.002) std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
  return true;
}

// The rank whose claim was received, if one had arrived.
std::optional<int> receive_claim(MPI_Comm ranks) {
  int arrived = 0;
  MPI_Status status;
  MPI_Iprobe(MPI_ANY_SOURCE, kClaimTag, ranks, &arrived, &status);
  if (arrived == 0) return std::nullopt;
  MPI_Recv(nullptr, 0, MPI_BYTE, status.MPI_SOURCE, kClaimTag, ranks, MPI_STATUS_IGNORE);
  return status.MPI_SOURCE;
}

}  // namespace

Job::Job() : launch_(Launch::of_this_process()) {
  if (!launch_.offers_mpi) return;
  start_failure_ = Failure::of([&] {
    int provided = 0;
    check_mpi(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided), "MPI_Init_thread");
    check_mpi(MPI_Comm_dup(MPI_COMM_WORLD, &ending_), "MPI_Comm_dup");
    // A call that fails while the job ends has nobody left to return its error to.
    check_mpi(MPI_Comm_set_errhandler(ending_, MPI_ERRORS_ARE_FATAL), "MPI_Comm_set_errhandler");
    MPI_Comm_rank(ending_, &rank_);
    MPI_Comm_size(ending_, &size_);
  });
}

Job::~Job() {
  if (ending_ == MPI_COMM_NULL) return;
  MPI_Comm_free(&ending_);
  MPI_Finalize();
}

Context Job::context() const {
  return {.communicator = ending_ == MPI_COMM_NULL ? MPI_COMM_NULL : MPI_COMM_WORLD};
}

void Job::check_launch() const {
  start_failure_.throw_if_happened();
  check_launcher_choice();
  if (!is_a_lone_copy()) return;
  reject(
      "at least {} copies were started that are not one MPI job, so each would do all the work and write the "
      "same "
      "files. Start them with srun --mpi=pmix, or with the launcher of the MPI that Amphib was built with. "
      "{}If they are meant to be independent, set AMPHIB_LAUNCHER=none",
      launch_.copies,
      launch_.offers_mpi ? "" : "If this launcher does serve that MPI, set AMPHIB_LAUNCHER=mpi. ");
}

Job::Verdict Job::conclude(const Failure& mine) const {
  if (size_ == 1) return {mine, mine.happened() && is_first()};
  if (all_arrive(!mine.happened())) return first_failure(mine);

  const bool reports = claim_report();
  if (!reports) wait_until(kSecondsToBeAborted, [] { return false; });
  return {{mine.kind, fmt::format("on {} (rank {}): {}", host_name(), rank_, mine.message)}, reports, true};
}

bool Job::all_arrive(bool is_patient) const {
  MPI_Request barrier = MPI_REQUEST_NULL;
  MPI_Ibarrier(ending_, &barrier);
  return wait_until(is_patient ? HUGE_VAL : kSecondsForOthersToFail, [&] {
    int done = 0;
    MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
    return done != 0;
  });
}

Job::Verdict Job::first_failure(const Failure& mine) const {
  int first = mine.happened() ? rank_ : size_;
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, ending_);
  if (first == size_) return {};
  Failure failure = mine;
  MPI_Bcast(&failure.kind, 1, MPI_CHAR, first, ending_);
  return {failure, rank_ == first};
}

// Several ranks may have failed. The earliest to claim the report gets it; of those that claim together, the
// lowest.
bool Job::claim_report() const {
  if (receive_claim(ending_)) return false;
  for (int other = 0; other < size_; ++other) {
    if (other == rank_) continue;
    MPI_Request sent = MPI_REQUEST_NULL;
    MPI_Isend(nullptr, 0, MPI_BYTE, other, kClaimTag, ending_, &sent);
    MPI_Request_free(&sent);
  }
  return !wait_until(kSecondsForClaimsToArrive,
                     [&] { return receive_claim(ending_).value_or(size_) < rank_; });
}

void Job::abort(int exit_code) {
  MPI_Abort(MPI_COMM_WORLD, exit_code);
  std::_Exit(exit_code);
}

}  // namespace amphib
