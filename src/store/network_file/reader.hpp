#pragma once

#include <string>

#include "cluster/communicator.hpp"
#include "network/layouts.hpp"
#include "network/network_data.hpp"

namespace amphib::network_file {

/// Loads a network file, and checks all that the rest of Amphib relies on. `choose` is asked first, on every
/// rank. Collective: a fault that any rank meets is the same InputError on all.
NetworkData read(const Communicator& ranks, const std::string& path,
                 const std::function<Layout(const Footprint&)>& choose);

}  // namespace amphib::network_file
