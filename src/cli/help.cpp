#include "cli/help.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <sstream>
#include <utility>

#include "text/words.hpp"

namespace amphib::cli {
namespace {

constexpr std::size_t narrowest_page = 50;
constexpr std::size_t usual_page = 80;
constexpr std::size_t widest_page = 100;

// A terminal cuts a longer line wherever it ends, in mid-word too. Behind a pager or mpirun its width is
// hidden.
std::size_t page_width() {
  winsize terminal{};
  const bool is_terminal = ioctl(STDOUT_FILENO, TIOCGWINSZ, &terminal) == 0 && terminal.ws_col > 0;
  const char* stated = std::getenv("COLUMNS");
  const std::size_t columns =
      parse_count(stated == nullptr ? "" : stated).value_or(is_terminal ? terminal.ws_col : usual_page);
  return std::clamp(columns, narrowest_page, widest_page);
}

// Continues `line` with the words of `text`. Further lines begin with `margin`, and those before end in
// `joint`.
std::string wrap(std::string line, const std::string& text, const std::string& margin,
                 const std::string& joint = "") {
  if (line.size() + text.size() <= page_width()) return line + text + "\n";
  const std::size_t width = page_width() - joint.size();
  std::string done;
  std::istringstream words(text);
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

std::string paragraph(const std::string& text) { return wrap("", text, ""); }

std::string entry(const std::string& term, const std::string& text, std::size_t indent) {
  const std::string margin(std::min(indent, page_width() / 3), ' ');
  const std::string head = fmt::format("{:<{}}", "  " + term, margin.size());
  return head.ends_with("  ") ? wrap(head, text, margin) : "  " + term + "\n" + wrap(margin, text, margin);
}

std::string examples_text(const std::vector<Example>& examples) {
  std::string text = examples.empty() ? "" : "\nExamples:\n";
  for (const Example& example : examples)
    text += wrap("  # ", example.purpose, "  # ") + wrap("  ", example.command, "    ", " \\");
  return text;
}

}  // namespace

std::string option_term(const Option& option) {
  std::string term = option.names;
  if (const std::size_t comma = term.find(','); comma != std::string::npos) term.insert(comma + 1, " ");
  return option.is_flag() || option.is_positional() ? term : term + " " + option.value_name;
}

std::string program_help(const std::vector<Syntax>& commands) {
  std::string text =
      paragraph(program_purpose) + "\nUsage: [mpirun -n RANKS] amphib COMMAND [OPTIONS]\n\nCommands:\n";
  std::vector<Example> examples;
  for (const Syntax& command : commands) {
    text += entry(command.name, command.summary, 18);
    if (!command.examples.empty()) examples.push_back(command.examples.front());
  }
  return text + examples_text(examples) + "\n" +
         paragraph(
             "'amphib COMMAND --help' lists a command's options. Also: --version, --man-page, "
             "--bash-completion.");
}

std::string command_help(const Syntax& command) {
  std::string usage = "amphib " + command.name;
  std::string options;
  std::string heading;
  for (const Option& option : command.options()) {
    const std::string term = option_term(option);
    if (option.is_required) usage += " " + term.substr(term.find(", ") == 2 ? 4 : 0);
    if (option.is_positional() && !option.is_required) usage += " [" + term + "]";
    if (option.heading != heading) options += "\n" + (heading = option.heading) + ":\n";
    options += entry(term, option.help, 30);
  }
  const std::string description = command.description.empty() ? "" : "\n" + paragraph(command.description);
  return paragraph(command.summary + ".") + "\n" + wrap("Usage: ", usage + " [OPTIONS]", "         ") +
         description + options + examples_text(command.examples);
}

}  // namespace amphib::cli
