#include "cli/manual.hpp"

#include <fmt/format.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/replace.hpp>

#include "cli/help.hpp"
#include "support/version.hpp"

namespace amphib::cli {
namespace {

// Text that roff prints as it is, and that can be pasted into a shell.
std::string roff(std::string text) {
  const std::pair<const char*, const char*> escapes[] = {
      {"\\", "\\e"}, {"-", "\\-"}, {"'", "\\(aq"}, {"α", "\\(*a"}, {"∅", "\\(es"}};
  for (const auto& [plain, escaped] : escapes) boost::replace_all(text, plain, escaped);
  return text.starts_with('.') ? "\\&" + text : text;
}

std::string man_section(const Syntax& command) {
  std::string text =
      fmt::format(".SH AMPHIB {}\n{}.\n", roff(boost::to_upper_copy(command.name)), roff(command.summary));
  if (!command.description.empty()) text += roff(command.description) + "\n";
  std::string heading;
  for (const Option& option : command.options()) {
    if (option.heading != heading) text += ".SS " + roff(heading = option.heading) + "\n";
    text += fmt::format(".TP\n\\fB{}\\fR\n{}{}\n", roff(option_term(option)), roff(option.help),
                        option.is_required ? " (required)" : "");
  }
  if (!command.examples.empty()) text += ".SS Examples\n";
  for (const Example& example : command.examples) {
    text += fmt::format(".TP\n{}:\n\\fB{}\\fR\n", roff(example.purpose), roff(example.command));
  }
  return text;
}

// Sets `options`, and `values` to what may follow the previous word: words, "FILE", "DIR" or nothing.
std::string completion_case(const Syntax& command) {
  std::vector<std::string> names;
  std::string cases;
  for (const Option& option : command.options()) {
    if (option.is_positional()) continue;
    names.push_back(option.long_name());
    if (option.is_flag()) continue;
    const bool is_path = option.value_name == "FILE" || option.value_name == "DIR";
    cases += fmt::format("        {}) values='{}' ;;\n", boost::replace_all_copy(option.names, ",", "|"),
                         is_path ? option.value_name : join(option.words, " "));
  }
  return fmt::format(
      "    {})\n      options='{}'\n      case $previous in\n{}        *) values=ANY ;;\n      esac ;;\n",
      command.name, join(names, " "), cases);
}

}  // namespace

std::string man_page(const std::vector<Syntax>& commands) {
  std::string list;
  std::string sections;
  for (const Syntax& command : commands) {
    list += fmt::format(".TP\n.B {}\n{}\n", roff(command.name), roff(command.summary));
    sections += man_section(command);
  }
  return fmt::format(R"(.TH AMPHIB 1 "" "Amphib {}" "User Commands"
.nh
.ad l
.SH NAME
amphib \- two-layer influence maximization with a guarantee
.SH SYNOPSIS
[\fBmpirun \-n\fR \fIRANKS\fR] \fBamphib\fR \fICOMMAND\fR [\fIOPTIONS\fR]
.SH DESCRIPTION
{}
.SH COMMANDS
{}{}.SH EXIT STATUS
.TP
.B 0
Done. If a limit ended the work early, the result says so.
.TP
.B 1
The run failed: memory, disk or MPI.
.TP
.B 2
Bad options or input.
.TP
.B 75
Stopped by a signal with a checkpoint saved: run the same command again.
.SH SEE ALSO
.BR mpirun (1),
and the manual in share/doc/amphib under the installation prefix.
)",
                     AMPHIB_VERSION, roff(program_purpose), list, sections);
}

std::string bash_completion(const std::vector<Syntax>& commands) {
  std::vector<std::string> names;
  std::string cases;
  for (const Syntax& command : commands) {
    names.push_back(command.name);
    cases += completion_case(command);
  }
  return fmt::format(R"sh(# Completion for amphib in bash. Written by 'amphib --bash-completion'.
_amphib() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}} options='' values=''
  case ${{COMP_WORDS[1]}} in
{}  esac
  if ((COMP_CWORD == 1)) || [[ $previous == help ]]; then values='{} --help --version'; fi
  if [[ $values == ANY ]]; then
    if [[ $word == -* ]]; then values=$options; else values=FILE; fi
  fi
  case $values in
    FILE | DIR)
      compopt -o filenames 2>/dev/null
      mapfile -t COMPREPLY < <(compgen -A "$([[ $values == DIR ]] && echo directory || echo file)" -- "$word") ;;
    *) mapfile -t COMPREPLY < <(compgen -W "$values" -- "$word") ;;
  esac
}}
complete -F _amphib amphib
)sh",
                     cases, join(names, " "));
}

}  // namespace amphib::cli
