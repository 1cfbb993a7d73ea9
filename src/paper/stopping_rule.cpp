#include "paper/stopping_rule.hpp"

#include <cmath>
#include <numbers>

#include "coverage/tail_bounds.hpp"

namespace amphib {
namespace {

double size_of(const RRSetPool& pool) { return static_cast<double>(pool.size()); }

// A solution's coverage of other sets, in the pool's terms.
struct Check {
  double terms;
  double covered;
};

// A check draws its own sets for each pool size and set of providers.
Check check(const RRSetPool& pool, const Solution& solution, double sets) {
  std::uint64_t part = pool.size();
  for (const ProviderId provider : solution.providers) part = draw(part, index_of(provider));
  const SetSource& source = pool.source();
  const Trials trials = run_reverse_trials(source, solution.users.seeds, source.key(Stream::stopping, part),
                                           {sets, pool.shortcuts()});
  const double terms = trials.covered.terms * pool.terms() / size_of(pool);
  return {terms, terms * trials.spread() / source.diffusion.roots.total()};
}

// The covered sets that bring an estimate within `error`, with a third of δ, at any of the pool's sizes.
double hits_for(double error, Accuracy accuracy) {
  const double log_inverse_delta = accuracy.log_inverse_delta + std::log(3.0 * PoolSizes::kCount);
  return (2 + 2 * error / 3) * log_inverse_delta / (error * error);
}

// Stop-and-stare (Nguyen, Thai and Dinh 2016) with the repairs of Huang et al. (2017): δ is split over
// the rounds, the check uses sets of its own, and a check that runs out of sets fails.
double stop_and_stare(const RRSetPool& pool, Accuracy accuracy, const Solution& solution) {
  const double tolerance = 1 + accuracy.epsilon / 4;  // 1 + ε_1
  const double check_error = accuracy.epsilon / 3;
  const double least_covered =  // Λ_1
      tolerance * (1 + check_error) * hits_for(accuracy.epsilon / (3 * kGreedyRatio), accuracy);
  const double least_hits = 1 + (1 + check_error) * hits_for(check_error, accuracy);  // Λ_2

  const double sets = size_of(pool);
  const double covered = solution.users.covered;
  if (covered < least_covered) return sets * std::clamp(least_covered / (covered + 1), 2.0, 16.0);
  const Check fresh = check(pool, solution, 2 * least_hits * sets / covered);
  const bool agrees = covered / pool.terms() <= tolerance * fresh.covered / fresh.terms;
  return fresh.covered >= least_hits && agrees ? 0 : 2 * sets;
}

// D-SSA (Nguyen, Thai and Dinh 2016, with their correction of 2017): the solution is checked on as many sets
// again, and the three errors that SSA fixes beforehand are worked out from the two estimates.
double dynamic_stop_and_stare(const RRSetPool& pool, Accuracy accuracy, const Solution& solution) {
  const double epsilon = accuracy.epsilon;
  const double hits = (1 + epsilon) * hits_for(epsilon, accuracy);  // (1 + ε) Λ
  const Check fresh = check(pool, solution, size_of(pool));
  if (fresh.covered < 1 + hits) return 2 * size_of(pool);

  const double overfit = solution.users.covered / pool.terms() / (fresh.covered / fresh.terms) - 1;  // ε_1
  const double check_error = epsilon * std::sqrt(hits / fresh.covered);                              // ε_2
  const double optimum_error = check_error * std::sqrt(accuracy.ratio() / (1 + epsilon / 3));        // ε_3
  const double error =
      (overfit + check_error + overfit * check_error) * accuracy.ratio() + kGreedyRatio * optimum_error;
  return error <= epsilon ? 0 : 2 * size_of(pool);
}

// OPIM-C (Tang et al. 2018): stop when a lower bound from other sets is close enough to the upper bound.
double online_bounds(const RRSetPool& pool, Accuracy accuracy, const Solution& solution) {
  const HoeffdingBound tail{pool.terms(), accuracy.log_inverse_delta + std::log(2.0 * PoolSizes::kCount)};
  const double lower = tail.lower_mean(check(pool, solution, size_of(pool)).covered);
  return lower >= accuracy.ratio() * tail.upper_mean(solution.users.bound) ? 0 : 2 * size_of(pool);
}

// IMM (Tang, Shi and Xiao 2015). The optimum is bounded from below on a pool of its own, because the
// sets that decide the sample size may not be selected on (Chen 2018).
struct Martingale {
  double operator()(const Solution& solution) {
    if (sized_for != solution.providers)
      needed = terms_needed(solution.providers) * size_of(pool) / pool.terms();
    sized_for = solution.providers;
    return needed > size_of(pool) ? needed : 0;
  }

  double terms_needed(const Providers& providers) const {
    const auto users = static_cast<double>(instance.user_count());
    const double choices =
        log_choose(users, std::min(static_cast<double>(instance.users.budget()), users / 2));
    const double log_inverse_delta = accuracy.log_inverse_delta + std::log(4.0);
    const double root =
        kGreedyRatio * std::sqrt(log_inverse_delta) + std::sqrt(kGreedyRatio * (choices + log_inverse_delta));
    return 2 * root * root / (accuracy.epsilon * accuracy.epsilon) / least_optimum(providers, choices);
  }

  // As a share of everyone. Guesses halve until one is confirmed.
  double least_optimum(const Providers& providers, double choices) const {
    constexpr int kGuesses = 32;
    const double error = std::numbers::sqrt2 * accuracy.epsilon;
    const double hits = (2 + 2 * error / 3) *
                        (choices + accuracy.log_inverse_delta + std::log(2.0 * kGuesses)) / (error * error);
    const SetSource& source = pool.source();
    const Roots& roots = source.diffusion.roots;
    RRSetPool sizing(source, source.key(Stream::sizing), pool.shortcuts());
    for (double guess = 0.5;; guess /= 2) {
      const bool grew = sizing.grow_to(hits / guess * size_of(pool) / pool.terms());
      const double share = choose_users(instance, sizing, providers).users.covered / sizing.terms();
      if (grew && share >= (1 + error) * guess) return share / (1 + error);
      const bool hopeless = is_negligible(guess * roots.total(), sizing.terms(), roots.mean());
      if (!grew || hopeless || guess <= std::ldexp(1, -kGuesses)) return 1e-300;
    }
  }

  const Instance& instance;
  const RRSetPool& pool;
  Accuracy accuracy;
  std::optional<Providers> sized_for;
  double needed = 0;
};

}  // namespace

StoppingRule stopping_rule(SampleRule rule, const Instance& instance, const RRSetPool& pool,
                           Accuracy accuracy) {
  switch (rule) {
    case SampleRule::ssa:
      return std::bind_front(stop_and_stare, std::cref(pool), accuracy);
    case SampleRule::imm:
      return Martingale{instance, pool, accuracy};
    case SampleRule::opim:
      return std::bind_front(online_bounds, std::cref(pool), accuracy);
    case SampleRule::dssa:
      return std::bind_front(dynamic_stop_and_stare, std::cref(pool), accuracy);
  }
  unknown_case();
}

}  // namespace amphib
