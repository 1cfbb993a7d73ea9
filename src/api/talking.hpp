// How the library's calls pass notices and phases to their Context.
#pragma once

#include "cluster/communicator.hpp"
#include "support/notify.hpp"

namespace amphib {

inline Notify notices_of(const Context& context) { return spelling_for(context.on_notice, context.spelling); }

/// For notices that belong in a result too.
inline Notify notices_kept_in(std::vector<std::string>& kept, const Communicator& ranks, Spelling spelling) {
  return [&kept, &ranks, spelling](const std::string& message) {
    kept.push_back(spelled(message, spelling));
    ranks.notice(message);
  };
}

/// Collective.
inline void begin_phase(const Communicator& ranks, const Context& context, const char* phase) {
  ranks.on_coordinator([&] {
    if (context.on_progress) context.on_progress({phase});
  });
}

}  // namespace amphib
