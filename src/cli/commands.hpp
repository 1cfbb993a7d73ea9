// The commands, as help describes them, as they are typed and as they run.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "cli/console.hpp"
#include "options/request.hpp"

namespace amphib::cli {

struct Example {
  std::string_view purpose;
  std::string_view command;
};

/// One `amphib NAME`. Its options are the records that name it.
struct Subcommand {
  Command id;
  std::string_view summary;  ///< one line, for the list of commands
  std::string_view description;
  std::vector<Example> examples;
};

/// In the order in which help lists them.
std::span<const Subcommand> subcommands();

/// A script that completes commands, options, choices and paths.
std::string bash_completion();

/// A text to print, or a request. Throws InputError for anything that is not a valid command line.
std::variant<std::string, Request> parse_command_line(const std::vector<std::string>& arguments);

/// `amphib ARGUMENTS`, quoted so that a shell runs it again.
std::string shell_command(const std::vector<std::string>& arguments);

/// Does what the request's command does, and prints the answer. Collective.
void run_command(const Request& request, Context context, Console& console, const std::string& command_line);

}  // namespace amphib::cli
