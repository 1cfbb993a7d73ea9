#include "coverage/solution.hpp"

#include <fmt/format.h>

#include "coverage/shortlist.hpp"
#include "options/option.hpp"

namespace amphib {

double ratio_of(double lower_spread, double optimum_bound) {
  if (lower_spread <= optimum_bound) return optimum_bound > 0 ? lower_spread / optimum_bound : 0;
  throw RunError(
      fmt::format("the samples contradict each other: the plan reaches at least {:g}, but no plan more than "
                  "{:g}. That happens with a chance below {}; lower it or change {}, and report it if it "
                  "happens again",
                  lower_spread, optimum_bound, Option::delta, Option::seed));
}

Solution choose_users(const Instance& instance, const RRSetPool& pool, Providers providers, Bound bound) {
  RunControl& control = pool.source().control;
  const RunControl::Phase phase(control, "selection");
  const auto candidates = [&, providers](Range among) {
    return instance.audience(providers, among, pool.sets().counts);
  };
  Coverage coverage(pool.sets());
  const BudgetConstraint<UserId> users = instance.users_beside(providers);
  Solution solution{std::move(providers), select_among(coverage, candidates, users, bound, &control)};
  control.drop_if_stopped();
  // An included user may be in no set, and so not among the candidates.
  std::ranges::copy(instance.activate(solution.providers, instance.users.included),
                    solution.users.seeds.begin());
  solution.spread = pool.spread_of(solution.users.covered);
  return solution;
}

Solution appraise_plan(const Instance& instance, const RRSetPool& pool, Providers providers,
                       std::span<const UserId> users) {
  Selection selection{instance.activate(providers, users)};
  selection.covered = Coverage(pool.sets()).reset_to(selection.seeds);
  const double spread = pool.spread_of(selection.covered);
  return {std::move(providers), std::move(selection), spread};
}

double price_of_a_seed(const Instance& instance, const Solution& plan) {
  const BudgetConstraint<UserId> users = instance.users_beside(plan.providers);
  return plan.users.price * users.money(users.budget()) /
         std::max(1.0, static_cast<double>(plan.users.seeds.size()));
}

double first_pool_size(const Instance& instance) {
  return std::max(16384.0, 16 * instance.typical_seed_count());
}

}  // namespace amphib
