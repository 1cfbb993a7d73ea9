#pragma once

#include "amphib/result.hpp"
#include "coverage/greedy.hpp"
#include "problem/instance.hpp"
#include "sampling/rr_set_pool.hpp"

namespace amphib {

/// Providers and the users chosen for them.
struct Solution {
  Providers providers;
  Selection users;
  double spread = 0;  ///< σ̂: as estimated on the sets that the users were chosen on, so a little high

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, providers, users, spread);
  }
};

/// What an algorithm returns.
struct Answer {
  Solution solution;
  Spread spread;
  std::optional<Guarantee> guarantee;
};

/// The share of the optimum that a spread is proved to reach; 0 if no plan reaches anybody. Throws RunError
/// if the bounds contradict each other.
double ratio_of(double lower_spread, double optimum_bound);

/// Greedy users for these providers, on the pool as it is. Collective.
Solution choose_users(const Instance& instance, const RRSetPool& pool, Providers providers,
                      Bound bound = Bound::unwanted);

/// Whether its users are greedy's, from a pool of this size.
inline bool is_chosen_on(const Solution& plan, const RRSetPool& pool) {
  return !plan.users.gains.empty() && plan.spread == pool.spread_of(plan.users.covered);
}

/// A given plan, with its coverage of the pool as it is. Collective.
Solution appraise_plan(const Instance& instance, const RRSetPool& pool, Providers providers,
                       std::span<const UserId> users);

/// What the money for one more seed would cover.
double price_of_a_seed(const Instance& instance, const Solution& plan);

/// A pool size below which choosing users would only chase noise.
double first_pool_size(const Instance& instance);

/// Whether more sets are pointless: there are millions, and no plan under `optimum` reaches one user.
inline bool is_negligible(double optimum, double terms, double mean_value) {
  return terms >= (1 << 22) && optimum < mean_value;
}

}  // namespace amphib
