#pragma once

#include <string>

#include "cluster/communicator.hpp"
#include "network/layouts.hpp"
#include "network/network_data.hpp"

namespace amphib::network_file {

/// Loads a network file, and checks all that the rest of Amphib relies on. `count_slices` is asked first, on
/// every rank, and gives none for the replicated layout. Collective: a fault that any rank meets is the same
/// InputError on all.
NetworkData read(const Communicator& ranks, const std::string& path,
                 const std::function<std::optional<int>(const Footprint&)>& count_slices);

}  // namespace amphib::network_file
