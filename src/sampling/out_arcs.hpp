#pragma once

#include "cluster/communicator.hpp"
#include "network/graph.hpp"
#include "network/provider_layer.hpp"
#include "problem/ranked_ids.hpp"

namespace amphib {

/// The arcs that a rank holds, by source. A target is given by its place among the held users. The order
/// within a row is left to chance.
class OutArcs {
 public:
  /// An arc's probability is divided by scale_into(graph, target). The ranks and threads that hold the same
  /// arcs divide the work. Collective.
  OutArcs(const Communicator& ranks, const Graph& graph, double (*scale_into)(const Graph&, UserId));

  std::span<const Link<UserId>> operator[](UserId source) const {
    return sources_.contains(source) ? rows_[UserId{sources_.place_of(source)}]
                                     : std::span<const Link<UserId>>();
  }

 private:
  RankedUsers sources_;
  LinkTable<UserId, UserId> rows_;
};

}  // namespace amphib
