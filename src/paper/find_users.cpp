#include "paper/find_users.hpp"

#include "heuristics/influence_bound.hpp"

namespace amphib {

UserFinder::UserFinder(const Instance& instance, RRSetPool& pool, SampleRule rule, Accuracy accuracy,
                       double optimum_log_inverse_delta)
    : instance_(instance),
      pool_(pool),
      rule_(make_stopping_rule(rule, instance, pool, accuracy)),
      log_inverse_delta_(optimum_log_inverse_delta) {}

double UserFinder::optimum_bound(double covered) const {
  return upper_spread(pool_, covered, log_inverse_delta_);
}

UserFinder::Found UserFinder::choose(const Providers& providers) const {
  Solution solution = choose_users(instance_, pool_, providers, Bound::wanted);
  const double bound = optimum_bound(solution.users.bound);
  return {std::move(solution), bound};
}

bool UserFinder::grow_for(const Solution& solution) {
  RunControl& control = pool_.source().control;
  if (control.should_stop()) return false;
  double wanted = rule_->more_sets(solution);
  if (wanted == 0 || control.stopped()) return false;
  const auto before = static_cast<double>(pool_.size());
  if (before >= pool_.largest_size() || is_negligible(optimum_bound(solution.users.bound), pool_.terms(),
                                                      pool_.source().diffusion.roots.mean())) {
    control.mark_incomplete(Limit::samples);
    return false;
  }
  if (wanted > pool_.largest_size()) wanted = 4 * before;  // it may yet prove hopeless
  pool_.grow_to(wanted);
  return static_cast<double>(pool_.size()) > before;
}

UserFinder::Found UserFinder::find(const Providers& providers) {
  Found found = choose(providers);
  pool_.source().control.attempt([&] {
    while (grow_for(found.solution)) found = choose(providers);
  });
  return found;
}

}  // namespace amphib
