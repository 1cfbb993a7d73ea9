#pragma once

#include <functional>
#include <string>

#include "amphib/context.hpp"
#include "cli/console.hpp"
#include "cluster/communicator.hpp"
#include "support/stopwatch.hpp"

namespace amphib::cli {

/// What a command runs in: the ranks of the job, the console and the clock.
class Session {
 public:
  /// Collective.
  Session(Context context, Console& console, const Stopwatch& since_start, std::string command_line);

  /// For calls into the library.
  const Context& context() const { return context_; }
  const Communicator& ranks() const { return ranks_; }
  /// Since the process started.
  double seconds() const { return since_start_.seconds(); }
  const std::string& command_line() const { return command_line_; }

  /// Writes the text that rank 0 makes to standard output. Collective.
  void print(const std::function<std::string()>& text) const;

 private:
  Console& console_;
  Context context_;
  Communicator ranks_;
  Stopwatch since_start_;
  std::string command_line_;
};

}  // namespace amphib::cli
