// The basic algorithm (Algorithm 2): the best users for each α-subset of providers that might win.
//
// Subsets go in waves whose sizes do not depend on the ranks. They are dealt out (audience_rows.hpp), and the
// pruning threshold is shared between waves. Only a wave's winner faces the stopping rule: a pool that is
// enough for the winner is enough to show that the others lose.
#pragma once

#include <functional>
#include <map>

#include "heuristics/influence_bound.hpp"
#include "paper/find_users.hpp"
#include "paper/subsets.hpp"
#include "support/fields.hpp"

namespace amphib {

/// SDG counts the points of its net in `examined`, and has a bound on the optimum itself.
struct Enumeration {
  SubsetCursor cursor;
  Solution best;             ///< the basic solution
  double optimum_bound = 0;  ///< on OPT_α, once the enumeration has returned
  std::uint64_t examined = 0;
  std::uint64_t solved = 0;
  /// For each place in the ranking, the best spread of a solved subset that holds it.
  std::map<std::uint32_t, double> best_with;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, cursor, best, optimum_bound, examined, solved, best_with);
  }
};

/// How subsets are ruled out unsolved.
struct PruningRule {
  Pruning kind;
  Accuracy accuracy;
  const ProviderRanking& ranking;
  InfluenceBound at_ranking;  ///< for the pool as it was when that was made
};

/// Carries `state` on to the end, or to a stop, calling `commit` after each wave. Collective.
void enumerate_subsets(const Instance& instance, const RRSetPool& pool, UserFinder& finder,
                       const PruningRule& pruning, Enumeration& state, const std::function<void()>& commit);

}  // namespace amphib
