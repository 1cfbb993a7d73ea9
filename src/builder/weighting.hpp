// From sorted rows to probabilities, for a whole layer or for a slice of its owners at a time.
#pragma once

#include <cstdint>
#include <functional>

#include "builder/adjacency.hpp"
#include "builder/probability_rule.hpp"
#include "network/graph.hpp"

namespace amphib {

/// The `hash_id` of the id at a position.
using IdHashes = std::function<std::uint64_t(std::size_t)>;

/// A random probability depends on the seed and the row's two ids alone, so that a row keeps it when the rest
/// of the file changes.
struct Weighting {
  ProbabilityRule rule;
  std::uint64_t seed = 0;
  int threads = 1;
  IdHashes users;  ///< for a random rule
  IdHashes providers;

  /// A graph without arcs that has this rule's kind of weights.
  Graph empty_graph() const;
  /// For a rule that reads values.
  Graph graph(Adjacency<Link<UserId>> arcs) const;
  /// For the other rules.
  Graph graph(Adjacency<UserId> arcs) const;
  /// The same arcs, of either layout, with their present probabilities for values.
  Graph reweighted(const Graph& graph) const;

  /// Turns the values of users' links into probabilities.
  void weigh(Adjacency<Link<ProviderId>>& links) const;
};

}  // namespace amphib
