// The cascades of a campaign: under each scenario, against a rival, and after an earlier wave.
#pragma once

#include "api/campaign.hpp"

namespace amphib {

/// How many graphs with a value on each arc `diffusions_of` makes, or is given beside the network.
std::size_t extra_graphs(const Campaign& campaign);

/// One for each scenario, or one if there are none. `in_use` is of `network`. Collective.
std::vector<Diffusion> diffusions_of(const Network& network, const NetworkData& in_use,
                                     const Campaign& campaign, const MatchedCampaign& matched,
                                     std::uint64_t seed, const Context& context);

}  // namespace amphib
