#pragma once

#include <functional>

#include "amphib/network.hpp"
#include "builder/draft.hpp"
#include "cluster/communicator.hpp"

namespace amphib {

/// Rank 0 alone makes the draft and builds it, since only it can see a pipe or standard input. Collective.
Network build_and_share(const NetworkRules& rules, const Context& context,
                        const std::function<NetworkDraft(int threads, const Notify&)>& make_draft);

/// Writes the network file of these text files, on all ranks and within each one's `scratch`. Rank 0 alone
/// calls back. Collective.
NetworkSize convert_network(const Communicator& ranks, const NetworkFiles& files, const NetworkRules& rules,
                            const std::string& path, Scratch& scratch, const Context& context);

}  // namespace amphib
