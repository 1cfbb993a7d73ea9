// InfluenceUB (Algorithm 2): how much a set of providers could reach with any users at all.
#pragma once

#include <vector>

#include "coverage/solution.hpp"
#include "coverage/tail_bounds.hpp"

namespace amphib {

/// The most that a plan's coverage loses as each member's term is rounded to the pool's unit.
double rounded_off(const RRSetPool& pool);

/// A bound on the spread of one plan that is fixed in advance, such as the optimum, if that covers at most
/// `covered` of the pool with every large set counted. It holds at all the pool's sizes together.
double upper_spread(const RRSetPool& pool, double covered, double log_inverse_delta);

/// Turns what an audience covers on the pool, at the size that it has now, into a bound on a spread.
class InfluenceBound {
 public:
  InfluenceBound(const Instance& instance, const RRSetPool& pool, Pruning pruning, double log_inverse_delta);

  /// The pool size that the paper's rule is stated for.
  static double paper_sets(const Instance& instance) {
    return std::ceil(static_cast<double>(instance.user_count()) / 10);
  }

  /// Coverage under this gives a spread under `threshold`.
  double most_covered_below(double threshold) const;
  double spread(double covered) const;

 private:
  double total_;
  double unseen_;  // what any plan may cover beyond its sum: the large sets, and rounding
  Pruning pruning_;
  HoeffdingBound tail_;
  double paper_slack_;
};

/// The open providers, by the sum of their users' gains for each unit of cost. Collective.
Providers by_sum_of_gains(const Instance& instance, const SetFamily& sets);

/// The open providers, by descending bound on what each covers alone.
struct ProviderRanking {
  Providers order;
  std::vector<double> covered;  ///< beside `order`
  double included_covered = 0;  ///< the same for the included providers together
};

/// The paper's rule looks only at what a whole audience covers.  Every rank must hold all the links.
/// Collective.
ProviderRanking rank_providers(const Instance& instance, const RRSetPool& pool, Pruning pruning);

}  // namespace amphib
