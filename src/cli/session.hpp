#pragma once

#include <functional>
#include <string>

#include "api/inputs.hpp"
#include "cli/console.hpp"
#include "support/stopwatch.hpp"

namespace amphib::cli {

/// What a command runs in: its inputs, the console and the clock.
struct Session : Inputs {
  /// Writes the text that rank 0 makes to standard output. Collective.
  void print(const std::function<std::string()>& text) const {
    ranks.on_coordinator([&] { console.print(text()); });
  }

  Console& console;
  const Stopwatch& since_start;
  std::string command_line;
};

/// Does what the request's command does, and prints the answer. Collective.
void run_command(Session& session);

}  // namespace amphib::cli
