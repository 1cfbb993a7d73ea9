#pragma once

#include <functional>
#include <string>

#include "amphib/network.hpp"
#include "builder/scratch.hpp"
#include "cluster/communicator.hpp"

namespace amphib {

/// Writes the network file that `build_network` and the Writer would make of these text files, on all ranks
/// and within each one's `scratch`. Rank 0 alone writes, and calls `on_progress`. Collective.
NetworkSize convert_network(const Communicator& ranks, const NetworkFiles& files, const NetworkRules& rules,
                            const std::string& path, Scratch& scratch,
                            const std::function<void(const Progress&)>& on_progress);

}  // namespace amphib
