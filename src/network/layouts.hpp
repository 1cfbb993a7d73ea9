// What code needs to serve both layouts alike.
#pragma once

#include <string_view>

#include "amphib/layout.hpp"
#include "cluster/host_array.hpp"
#include "network/graph.hpp"

namespace amphib {

inline Layout layout_of(const Graph& graph) {
  return graph.slices ? Layout::partitioned : Layout::replicated;
}

/// What a network takes in memory, which is known before it is read.
struct Footprint {
  NetworkSize size;
  bool has_arc_values = false;
  std::uint64_t other_bytes = 0;  ///< all but the arcs' sources and probabilities: held whole in any layout
};

/// The users whose in-arcs this rank goes through when all ranks make one pass over the graph.
Range own_users(const Communicator& ranks, const Graph& graph);

/// `count` values about the arcs that this rank holds, shared with the ranks that hold the same. Collective.
template <class T>
HostArray<T> array_beside_arcs(const Communicator& ranks, const Graph& graph, std::size_t count) {
  return graph.slices ? HostArray<T>::unshared(ranks, count) : HostArray<T>(ranks, count);
}

/// Throws InputError if the graph is divided among other ranks than these.
void check_ranks(const Communicator& ranks, const Graph& graph);
/// Throws InputError, which names the `task`, if the graph is divided.
void check_whole(const Graph& graph, std::string_view task);

/// This rank's slice of a whole graph.
Graph slice_of(const Graph& graph, int rank, int ranks);

/// Calls visit(source, target, probability) on rank 0 for every arc, by target and then source. If it
/// throws, all ranks do. Collective.
void for_each_arc(const Communicator& ranks, const Graph& graph,
                  const std::function<void(UserId, UserId, double)>& visit);

}  // namespace amphib
