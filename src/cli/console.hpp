#pragma once

#include <string>
#include <string_view>

#include "amphib/context.hpp"
#include "support/stopwatch.hpp"

namespace amphib::cli {

/// Of the terminal behind a file descriptor; 80 if there is none.
long terminal_columns(int descriptor);

/// All that the program says. Answers go to standard output. Notices and progress go to standard error,
/// the latter as a bar on a terminal and as timestamped lines in a log.
class Console {
 public:
  /// Only rank 0 `speaks`; on other ranks every member does nothing.
  Console(bool speaks, const Stopwatch& since_start);
  ~Console() { erase_bar(); }
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  void set_quiet(bool quiet) { quiet_ = quiet; }
  bool speaks() const { return speaks_; }
  /// Since the program started.
  double seconds() const { return since_start_.seconds(); }

  /// Writes to standard output. Throws RunError if that fails.
  void print(std::string_view message);
  void notice(const std::string& message);
  /// May be called as often as the caller likes.
  void progress(const Progress& progress);
  /// Says why the program ends, even when quiet.
  void alert(const std::string& label, const std::string& message);

 private:
  void erase_bar();

  bool speaks_;
  bool on_terminal_;
  Stopwatch since_start_;
  bool quiet_ = false;
  bool bar_is_drawn_ = false;
  double last_progress_seconds_ = 0;
  std::string last_phase_;
};

}  // namespace amphib::cli
