#pragma once

#include "api/campaign.hpp"
#include "api/memory_plan.hpp"

namespace amphib {

/// Those whom an earlier wave reached; nothing if there was none.
std::optional<UserMask> reached_users(const NetworkData& network, const Campaign& campaign);

/// How many graphs with a value on each arc `diffusions_of` makes, or is given beside the network.
std::size_t extra_graphs(const Campaign& campaign);

/// One for each of the campaign's scenarios, or else one for the network as it is. Collective.
std::vector<Diffusion> diffusions_of(const Network& network, const Campaign& campaign, std::uint64_t seed,
                                     const Communicator& ranks, const Context& context);

}  // namespace amphib
