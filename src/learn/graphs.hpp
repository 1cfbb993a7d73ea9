// The graph as the tests need it: by source, and rewired.
#pragma once

#include <cstdint>

#include "learn/lists.hpp"
#include "network/graph.hpp"

namespace amphib::learning {

/// For each user, value(target, arc) of the arcs out of them, by target. Collective.
template <class Value>
auto by_source(const Communicator& ranks, const Graph& graph, Value value) {
  Lists<decltype(value(UserId{}, 0))> lists;
  ranks.on_coordinator([&] {
    lists = lists.of(graph.user_count(), [&](const auto& add) {
      for (std::size_t user = 0; user < graph.user_count(); ++user) {
        for (auto arc = graph.offsets[user]; arc < graph.offsets[user + 1]; ++arc)
          add(index_of(graph.sources[arc]), value(id_at<UserId>(user), arc));
      }
    });
  });
  return lists.shared(ranks);
}

/// A random graph that has none of the arcs of `graph`, and in which each user has the same in-degree and
/// out-degree. Where that leaves no room, as for a user whom nearly all follow, arcs are left out.
Graph rewire(const Graph& graph, std::uint64_t key);

}  // namespace amphib::learning
