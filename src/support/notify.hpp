#pragma once

#include <functional>
#include <string>

#include "support/spelling.hpp"

namespace amphib {

/// Takes a message for the user about something that is no error but may not be what they meant.
using Notify = std::function<void(const std::string&)>;

inline void ignore_notice(const std::string& /*message*/) {}

/// Spells each message for a caller's `on_notice`, which may be empty.
inline Notify spelling_for(const Notify& on_notice, Spelling spelling) {
  if (!on_notice) return ignore_notice;
  return [=](const std::string& message) { on_notice(spelled(message, spelling)); };
}

}  // namespace amphib
