#include "cli/wrapping.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <sstream>
#include <utility>

#include "support/spelling.hpp"

namespace amphib::cli {
namespace {

// Behind a pager or mpirun, the terminal's width is hidden.
std::size_t page_width() {
  constexpr long narrowest = 50, usual = 80, widest = 100;
  winsize terminal{};
  const bool is_terminal = ioctl(STDOUT_FILENO, TIOCGWINSZ, &terminal) == 0 && terminal.ws_col > 0;
  const char* stated = std::getenv("COLUMNS");
  const long columns = stated == nullptr ? 0 : std::strtol(stated, nullptr, 10);
  return std::clamp(columns > 0 ? columns : is_terminal ? terminal.ws_col : usual, narrowest, widest);
}

// Continues `line` with the words of `text`. Further lines begin with `margin`, and those before end in
// `joint`.
std::string wrap(std::string line, std::string_view text, const std::string& margin,
                 const std::string& joint = "") {
  const std::size_t width = page_width() - joint.size();
  std::string done;
  std::istringstream words(spelled(text, Spelling::flags));
  const char* space = "";
  for (std::string word; words >> word; space = " ") {
    if (*space != '\0' && line.size() + 1 + word.size() > width) {
      done += std::exchange(line, margin) + joint + "\n";
      space = "";
    }
    line += space + word;
  }
  return done + line + "\n";
}

}  // namespace

std::string paragraph(std::string_view text) { return wrap("", text, ""); }

std::string entry(const std::string& term, std::string_view meaning, std::size_t indent) {
  const std::string margin(std::min(indent, page_width() / 3), ' ');
  const std::string head = fmt::format("{:<{}}", "  " + term, margin.size());
  return head.ends_with("  ") ? wrap(head, meaning, margin)
                              : "  " + term + "\n" + wrap(margin, meaning, margin);
}

std::string examples_text(std::span<const Example> examples) {
  std::string text = "Examples:\n";
  for (const Example& example : examples)
    text += wrap("  # ", example.purpose, "  # ") + wrap("  ", example.command, "    ", " \\");
  return text;
}

}  // namespace amphib::cli
