#pragma once

#include <functional>

#include "amphib/network.hpp"
#include "builder/draft.hpp"
#include "cluster/communicator.hpp"

namespace amphib {

/// Writes the network file of these text files, on all ranks and within each one's `scratch`. Rank 0 alone
/// calls back. Collective.
NetworkSize convert_network(const Communicator& ranks, const NetworkFiles& files, const NetworkRules& rules,
                            const std::string& path, Scratch& scratch, const Context& context);

}  // namespace amphib
