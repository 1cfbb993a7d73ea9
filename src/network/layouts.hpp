// What code needs to serve both layouts alike.
#pragma once

#include <string_view>

#include "amphib/layout.hpp"
#include "network/network_data.hpp"

namespace amphib {

inline Layout layout_of(const Graph& graph) {
  return graph.slices ? Layout::partitioned : Layout::replicated;
}

/// What a whole network takes in memory, which is known before it is read.
struct Footprint {
  NetworkSize size;
  bool has_arc_values = false;
  std::uint64_t user_bytes = 0;  ///< offsets, links and ids
  std::uint64_t provider_bytes = 0;
};

/// This rank's share of the rows of a table, if `sharers` divide them by their entries.
Range share_by_entries(const Communicator& sharers, std::span<const std::uint64_t> offsets);
/// This rank's share of the users that it holds, if `sharers` divide them by their arcs.
Range share_by_arcs(const Communicator& sharers, const Graph& graph);

/// Throws InputError, which names the `task`, if the graph is divided.
void check_whole(const Graph& graph, std::string_view task);

/// The network with its Owners, for one call. Collective.
NetworkData in_use(const Communicator& ranks, NetworkData network);

/// This rank's slice of a whole network, of as many as there are ranks. Collective.
NetworkData slice_of(const Communicator& ranks, const NetworkData& network);

/// The arcs, from the `team` that holds them, in the slices of `model`. Collective.
Graph sliced_like(const Communicator& team, const Graph& graph, const Graph& model);

struct WeightedArc {
  UserId source;
  UserId target;
  double probability;
};

/// Brings all arcs to rank 0, some at a time, by target and then source. The other ranks visit empty runs.
/// Collective.
void for_each_run_of_arcs(const Communicator& ranks, const Graph& graph,
                          const std::function<void(std::span<const WeightedArc>)>& visit);

}  // namespace amphib
