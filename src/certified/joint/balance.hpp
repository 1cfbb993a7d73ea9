// The choice of users for several criteria at once, each on a pool of its own.
//
// A pass is greedy on a weighted sum of the criteria, each bent so that it gains less as it nears its target.
// That is submodular, so gains only fall. Between passes, the weight of a criterion that fell short rises.
// The slopes at which the passes settle are the multipliers of the Lagrangian bound.
#pragma once

#include "certified/joint/criteria.hpp"
#include "coverage/solution.hpp"

namespace amphib {

/// What one pass found. Its lists lie beside the criteria.
struct Balance {
  Solution plan;
  std::vector<double> spreads;  ///< on the pools
  std::vector<double> weights;  ///< that it was given
  std::vector<double> slopes;   ///< what a unit of each spread was worth at its end
  double of_floors = 0;         ///< the least share of a floor that it meets, up to 1
  double of_goals = 0;          ///< the least share of a goal, and a trace of their mean

  auto merit() const { return std::pair(of_floors, of_goals); }
  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, plan, spreads, weights, slopes, of_floors, of_goals);
  }
};

struct BalanceOrder {
  std::vector<Providers> providers;  ///< each gets passes of its own
  std::vector<double> scales;        ///< of the criteria
  int passes = 1;
  std::optional<Balance> from;  ///< whose weights and spreads they start at
  std::vector<Solution> given;  ///< plans that are only measured
};

/// Every pass and given plan, the best first. Collective.
std::vector<Balance> balance(const Instance& instance, std::span<const Criterion> criteria,
                             std::span<const std::unique_ptr<RRSetPool>> pools, const BalanceOrder& order);

/// Of the passes' slopes, those under which the best plan of all is least above the Lagrangian's other terms.
std::vector<double> best_multipliers(std::span<const Criterion> criteria, std::span<const double> scales,
                                     std::span<const Balance> passes);

}  // namespace amphib
