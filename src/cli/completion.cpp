#include "cli/completion.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/commands.hpp"
#include "options/record.hpp"

namespace amphib::cli {
namespace {

// Sets `options`, and `values` to what may follow the previous word: words, "FILE", "DIR" or nothing.
std::string completion_case(Command command) {
  std::string flags;
  std::string cases;
  for (const Record* record : records_for(command)) {
    flags += record->flag() + ' ';
    if (record->is_switch()) continue;
    cases += fmt::format("        {}{}) values='{}{}' ;;\n",
                         record->letter != 0 ? fmt::format("-{}|", record->letter) : "", record->flag(),
                         record->is_path() ? record->value : record->suggested,
                         fmt::join(record->field.words, " "));
  }
  return fmt::format(
      "    {})\n      options='{}--help'\n      case $previous in\n{}        *) values=ANY ;;\n      esac "
      ";;\n",
      name_of(command), flags, cases);
}

}  // namespace

std::string bash_completion() {
  std::vector<std::string_view> names;
  std::string cases;
  for (const Subcommand& command : subcommands()) {
    names.push_back(name_of(command.id));
    cases += completion_case(command.id);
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
                     cases, fmt::join(names, " "));
}

}  // namespace amphib::cli
