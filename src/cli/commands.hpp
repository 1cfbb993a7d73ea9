// What help and the shell say of each command.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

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

}  // namespace amphib::cli
