// The graph as the tests need it: by source, and rewired.
#pragma once

#include <cstdint>
#include <span>

#include "network/graph.hpp"

namespace amphib::learning {

struct Follower {
  UserId user;
  std::uint32_t place;  ///< of the arc, among those into the user
};

/// A graph by source. Each user's followers ascend.
struct Followers {
  std::span<const Follower> of(UserId user) const {
    const std::size_t at = index_of(user);
    return followers.subspan(offsets[at], offsets[at + 1] - offsets[at]);
  }

  Array<std::uint64_t> offsets;
  Array<Follower> followers;
};

inline std::uint64_t arc_to(const Graph& graph, Follower follower) {
  return graph.offsets[index_of(follower.user)] + follower.place;
}

Followers followers_in(const Graph& graph);

/// A random graph that has none of the arcs of `graph`, and in which each user has the same in-degree and
/// out-degree. Where that leaves no room, as for a user whom nearly all follow, arcs are left out.
Graph rewire(const Graph& graph, std::uint64_t key);

}  // namespace amphib::learning
