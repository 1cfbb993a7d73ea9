#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "api/inputs.hpp"
#include "cli/session.hpp"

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
  /// Runs on every rank, once the request is settled.
  void (*run)(Request&, Origin&, const Session&);
};

/// In the order in which help lists them.
std::span<const Subcommand> subcommands();

}  // namespace amphib::cli
