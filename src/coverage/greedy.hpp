// The choice of seed users over a family of sets that may be divided among ranks: greedy, and under costs a
// search around it.
#pragma once

#include "control/run_control.hpp"
#include "coverage/coverage.hpp"
#include "problem/budget_constraint.hpp"

namespace amphib {

struct Selection {
  Seeds seeds;                ///< the included users, then the others as they were taken
  std::vector<double> gains;  ///< of each seed when it was taken, in sets
  double covered = 0;         ///< F: the sum of the gains
  double price = 0;           ///< the best gain for each unit of money that the budget left out
  /// With Bound::wanted: no allowed choice of these candidates covers more, even counting every large set.
  double bound = 0;
  /// Further candidates whose first yield is no more would have changed nothing above. It is not stored.
  double least_yield = 0;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, seeds, gains, covered, price, bound);
  }
};

/// The bound needs users that all cost the same.
enum class Bound { unwanted, wanted };

/// Picks seeds within the budget, leaving out any that would add nothing. `candidates` is ascending in user,
/// and the same on all ranks. `coverage` is cleared first and holds the seeds afterwards. With a `control`,
/// it gives up once that will drop the work. Collective over the family's ranks.
Selection select_users(Coverage& coverage, std::span<const Seed> candidates,
                       const BudgetConstraint<UserId>& users, Bound bound = Bound::unwanted,
                       const RunControl* control = nullptr);

}  // namespace amphib
