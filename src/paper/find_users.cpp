#include "paper/find_users.hpp"

#include "heuristics/influence_bound.hpp"

namespace amphib {

UserFinder::UserFinder(const Instance& instance, RRSetPool& pool, SampleRule rule, Accuracy accuracy,
                       double optimum_log_inverse_delta)
    : instance_(instance),
      pool_(pool),
      more_sets_(stopping_rule(rule, instance, pool, accuracy)),
      log_inverse_delta_(optimum_log_inverse_delta) {}

double UserFinder::optimum_bound(double covered) const {
  return upper_spread(pool_, covered, log_inverse_delta_);
}

bool UserFinder::grow_for(const Solution& solution) {
  RunControl& control = pool_.source().control;
  if (control.should_stop()) return false;
  double wanted = more_sets_(solution);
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

Solution UserFinder::choose(const Providers& providers) {
  if (std::exchange(chosen_on_, pool_.size()) != pool_.size()) chosen_.clear();
  const auto known = std::ranges::find(chosen_, providers, &Solution::providers);
  return known != chosen_.end()
             ? *known
             : chosen_.emplace_back(choose_users(instance_, pool_, providers, Bound::wanted));
}

std::pair<Solution, double> UserFinder::find(const Providers& providers) {
  const auto with_bound = [&] {
    const Solution solution = choose(providers);
    return std::pair(solution, optimum_bound(solution.users.bound));
  };
  auto found = with_bound();
  pool_.source().control.attempt([&] {
    while (grow_for(found.first)) found = with_bound();
  });
  return found;
}

}  // namespace amphib
