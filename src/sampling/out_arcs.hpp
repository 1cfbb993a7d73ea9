#pragma once

#include "network/graph.hpp"
#include "network/provider_layer.hpp"

namespace amphib {

/// The arcs that leave the users whom this rank holds, each with its probability over scale_into(graph,
/// target). The order within a row is left to chance. Collective.
LinkTable<UserId, UserId> out_arcs(const Owners& owners, const Graph& graph,
                                   double (*scale_into)(const Graph&, UserId));

}  // namespace amphib
