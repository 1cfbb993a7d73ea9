#pragma once

#include <functional>

#include "builder/builder.hpp"

namespace amphib {

/// Rank 0 alone makes the draft and builds it, since only it can see a pipe or standard input. Collective.
Network build_and_share(const NetworkRules& rules, const Context& context,
                        const std::function<NetworkDraft(int threads, const Notify&)>& make_draft);

}  // namespace amphib
