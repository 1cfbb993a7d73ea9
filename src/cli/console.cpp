#include "cli/console.hpp"

#include <fmt/chrono.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <ctime>

#include "amphib/error.hpp"
#include "report/display.hpp"
#include "support/spelling.hpp"

namespace amphib::cli {
namespace {

constexpr double seconds_between_bars = 0.1;
constexpr double seconds_between_phase_lines = 1;
constexpr std::size_t bar_cells = 20;

// A log grows slower the longer the job runs: a line every 5 s at first, every 5 minutes at most.
double seconds_between_lines(double elapsed) { return std::clamp(elapsed / 10, 5.0, 300.0); }

bool stderr_is_terminal() {
  const char* term = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (term == nullptr || std::strcmp(term, "dumb") != 0);
}

std::string standing_of(const Progress& progress) {
  if (!progress.spread) return "";
  std::string spread = "spread " + report::amount(*progress.spread);
  if (!progress.ratio || progress.spread == 0.0) return spread;
  return spread + ", guarantee " + report::percent(*progress.ratio, report::Rounding::down);
}

double share_done(const Progress& progress) { return std::clamp(progress.fraction.value_or(0), 0.0, 1.0); }

std::string log_line(const Progress& progress) {
  std::string text = progress.phase;
  if (progress.fraction) text += fmt::format(" {:.0f}%", std::floor(100 * share_done(progress)));
  return progress.spread ? text + ", " + standing_of(progress) : text;
}

// Each part keeps its place, so that the line stays readable while it is redrawn.
std::string bar_line(const Progress& progress, double seconds) {
  const std::string filled(static_cast<std::size_t>(share_done(progress) * bar_cells), '#');
  const std::string bar = progress.fraction ? fmt::format("[{:.<{}}]", filled, bar_cells) : "";
  return fmt::format("{:5.1f} s  {:<11} {:<{}}  {}", seconds, progress.phase, bar, bar_cells + 2,
                     standing_of(progress));
}

// All that is said may quote the user's files, whose bytes must not reach a terminal as commands.
std::string for_terminal(std::string_view message) {
  return report::printable(spelled(message, Spelling::flags), "\n\t");
}

void write_to_stderr(const std::string& text) { std::fwrite(text.data(), 1, text.size(), stderr); }

}  // namespace

long terminal_columns(int descriptor) {
  winsize size{};
  return ioctl(descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 80;
}

Console::Console(bool speaks, const Stopwatch& since_start)
    : speaks_(speaks), on_terminal_(stderr_is_terminal()), since_start_(since_start) {}

void Console::print(std::string_view message) {
  if (!speaks_) return;
  const std::string text = for_terminal(message);
  erase_bar();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw RunError(fmt::format("cannot write to standard output: {}", std::strerror(errno)));
  }
}

void Console::notice(const std::string& message) {
  if (!speaks_ || quiet_) return;
  erase_bar();
  write_to_stderr("notice: " + for_terminal(message) + "\n");
}

void Console::progress(const Progress& progress) {
  if (!speaks_ || quiet_) return;
  const double now = seconds();
  const double log_pause =
      progress.phase == last_phase_ || now > 60 ? seconds_between_lines(now) : seconds_between_phase_lines;
  if (now - last_progress_seconds_ < (on_terminal_ ? seconds_between_bars : log_pause)) return;
  last_progress_seconds_ = now;
  last_phase_ = progress.phase;

  if (!on_terminal_) {
    const std::time_t clock = std::time(nullptr);
    return write_to_stderr(
        fmt::format("[{:%F %T}] {}\n", *std::localtime(&clock), for_terminal(log_line(progress))));
  }
  const std::string bar = for_terminal(bar_line(progress, now));
  write_to_stderr("\r" + bar.substr(0, terminal_columns(STDERR_FILENO) - 1) + "\033[K");
  bar_is_drawn_ = true;
}

void Console::alert(const std::string& label, const std::string& message) {
  if (!speaks_) return;
  erase_bar();
  write_to_stderr(fmt::format("amphib: {}: {}\n", label, for_terminal(message)));
}

void Console::erase_bar() {
  if (bar_is_drawn_) write_to_stderr("\r\033[K");
  bar_is_drawn_ = false;
}

}  // namespace amphib::cli
