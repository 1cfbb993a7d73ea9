#pragma once

#include <string>
#include <variant>
#include <vector>

#include "options/request.hpp"

namespace amphib::cli {

/// A text to print, or a request. Throws InputError for anything that is not a valid command line.
std::variant<std::string, Request> parse_command_line(const std::vector<std::string>& arguments);

/// `amphib ARGUMENTS`, quoted so that a shell runs it again.
std::string shell_command(const std::vector<std::string>& arguments);

}  // namespace amphib::cli
