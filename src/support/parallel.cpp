// OpenMP would have every thread spin for milliseconds, and wait for threads that the system has not run yet.
// Beside other work that starves the threads with something to do, and only the environment can change it.
#include "support/parallel.hpp"

#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "support/stopwatch.hpp"

namespace amphib {
namespace {

constexpr double kSpinSeconds = 50e-6;  // about what it takes to wake a thread

thread_local bool is_in_team = false;

/// Lets threads wait for a change to atomic values.
class Event {
 public:
  template <class Condition>
  void wait(const Condition& holds) {
    for (const Stopwatch waited; waited.seconds() < kSpinSeconds;) {
      if (holds()) return;
    }
    std::unique_lock lock(mutex_);
    changed_.wait(lock, holds);
  }
  void announce() {
    const std::scoped_lock lock(mutex_);
    changed_.notify_all();
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
};

/// The helpers of one thread, which end with it.
class Team {
 public:
  ~Team() {
    is_ending_ = true;
    started_.announce();
    for (std::thread& helper : helpers_) helper.join();
  }

  void run(int threads, const std::function<void(int)>& work) {
    for (auto thread = static_cast<int>(helpers_.size()) + 1; thread < threads; ++thread)
      helpers_.emplace_back(&Team::help, this, thread);
    work_ = &work;
    threads_ = threads;
    inside_ -= kClosed;
    ++round_;
    started_.announce();
    take_part(0);
    inside_ += kClosed;
    left_.wait([&] { return inside_ == kClosed; });
    if (has_failed_.exchange(false)) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

 private:
  static constexpr int kClosed = 1 << 30;

  void help(int thread) {
    for (std::uint64_t seen = 0; !is_ending_;) {
      started_.wait([&] { return round_ != seen || is_ending_; });
      seen = round_;
      if (++inside_ < kClosed && thread < threads_) take_part(thread);
      if (--inside_ == kClosed) left_.announce();
    }
  }

  void take_part(int thread) {
    is_in_team = true;
    try {
      (*work_)(thread);
    } catch (...) {
      if (!has_failed_.exchange(true)) failure_ = std::current_exception();
    }
    is_in_team = false;
  }

  std::vector<std::thread> helpers_;
  const std::function<void(int)>* work_ = nullptr;
  int threads_ = 0;
  std::exception_ptr failure_;
  std::atomic<bool> has_failed_ = false;
  std::atomic<bool> is_ending_ = false;
  std::atomic<std::uint64_t> round_ = 0;
  std::atomic<int> inside_ = kClosed;  // the helpers at work, plus kClosed while no more may join
  Event started_;
  Event left_;
};

}  // namespace

void run_with_helpers(int threads, const std::function<void(int)>& work) {
  if (is_in_team) return work(0);
  thread_local Team team;
  team.run(threads, work);
}

}  // namespace amphib
