#pragma once

#include <cmath>

#include "support/stopwatch.hpp"

namespace amphib {

/// One wait of this thread for other ranks. MPI polls without rest, which is quickest on a core of one's own.
/// A thread that loses its core while it waits shares it with other work, so for a while it sleeps between
/// polls. To yield instead would give away a whole time slice at each wait.
///
/// Open MPI calls `pause` from inside its blocking calls while this object lives.
class Waiting {
 public:
  /// After `patience` seconds it sleeps between polls on any core.
  explicit Waiting(double patience = HUGE_VAL);
  ~Waiting();
  Waiting(const Waiting&) = delete;
  Waiting& operator=(const Waiting&) = delete;

  /// To be called after each poll.
  void pause();
  double cpu_seconds() const { return thread_cpu_seconds() - cpu_before_; }

 private:
  Waiting* outer_;
  double patience_;
  Stopwatch waited_;
  double cpu_before_ = thread_cpu_seconds();
  double polled_at_ = 0;
  double woke_at_ = 0;
  double slept_ = 0;
};

}  // namespace amphib
