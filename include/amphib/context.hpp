#pragma once

#include <mpi.h>

#include <atomic>
#include <functional>
#include <optional>
#include <string>

#include "amphib/error.hpp"

namespace amphib {

/// Where a run stands.
struct Progress {
  std::string phase;               ///< a few words, such as "sampling"
  std::optional<double> fraction;  ///< of this phase, where its length is known
  std::optional<double> spread;    ///< of the best answer so far
  std::optional<double> ratio;     ///< certified so far
};

/// Where a call runs and how it talks back. The default is this process alone, silent, without MPI.
/// A call that takes a Context is collective: every rank makes it, with the same arguments.
struct Context {
  /// The caller starts and ends MPI, with MPI_THREAD_FUNNELED or better.
  MPI_Comm communicator = MPI_COMM_NULL;
  /// Threads in each rank; 0 takes this rank's share of the cores that it may run on.
  int threads = 0;
  /// Called on rank 0 only.
  std::function<void(const std::string&)> on_notice;
  std::function<void(const Progress&)> on_progress;
  /// Set it on any rank, from a signal handler if you like, to stop at the next safe point.
  const std::atomic<bool>* stop_requested = nullptr;
  /// Of the options that notices name.
  Spelling spelling = Spelling::names;
  /// Of the text files that are not UTF-8 and have no byte-order mark, by iconv's name for it.
  std::string encoding;
  /// If set, a question about a network that leaves its users and rows as they are goes here, on rank 0, and
  /// is no error. The network is then fit to be described, not to be solved.
  std::function<void(const std::string&)> on_question;
};

}  // namespace amphib
