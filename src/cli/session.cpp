#include "cli/session.hpp"

#include <utility>

namespace amphib::cli {

Session::Session(Context context, Console& console, const Stopwatch& since_start, std::string command_line)
    : console_(console),
      context_(std::move(context)),
      ranks_(context_),
      since_start_(since_start),
      command_line_(std::move(command_line)) {}

void Session::print(const std::function<std::string()>& text) const {
  ranks_.on_coordinator([&] { console_.print(text()); });
}

}  // namespace amphib::cli
