#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/commands.hpp"

namespace amphib::cli {

/// A command with its request or, without one, a text to print.
struct CommandLine {
  const Subcommand* command = nullptr;
  std::optional<Request> request;
  std::string text;
};

/// Throws InputError for anything that is not a valid command line.
CommandLine parse_command_line(const std::vector<std::string>& arguments);

/// `amphib ARGUMENTS`, quoted so that a shell runs it again.
std::string shell_command(const std::vector<std::string>& arguments);

}  // namespace amphib::cli
