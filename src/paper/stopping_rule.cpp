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
class StopAndStare : public StoppingRule {
 public:
  StopAndStare(const RRSetPool& pool, Accuracy accuracy) : pool_(pool), tolerance_(1 + accuracy.epsilon / 4) {
    const double check_error = accuracy.epsilon / 3;
    least_covered_ =
        tolerance_ * (1 + check_error) * hits_for(accuracy.epsilon / (3 * kGreedyRatio), accuracy);
    least_hits_ = 1 + (1 + check_error) * hits_for(check_error, accuracy);
  }

  double more_sets(const Solution& solution) override {
    const double sets = size_of(pool_);
    const double covered = solution.users.covered;
    if (covered < least_covered_) return sets * std::clamp(least_covered_ / (covered + 1), 2.0, 16.0);
    const Check fresh = check(pool_, solution, 2 * least_hits_ * sets / covered);
    const bool agrees = covered / pool_.terms() <= tolerance_ * fresh.covered / fresh.terms;
    return fresh.covered >= least_hits_ && agrees ? 0 : 2 * sets;
  }

 private:
  const RRSetPool& pool_;
  double tolerance_;      // 1 + ε_1
  double least_covered_;  // Λ_1
  double least_hits_;     // Λ_2
};

// D-SSA (Nguyen, Thai and Dinh 2016, with their correction of 2017): the solution is checked on as many sets
// again, and the three errors that SSA fixes beforehand are worked out from the two estimates.
class DynamicStopAndStare : public StoppingRule {
 public:
  DynamicStopAndStare(const RRSetPool& pool, Accuracy accuracy) : pool_(pool), accuracy_(accuracy) {}

  double more_sets(const Solution& solution) override {
    const double epsilon = accuracy_.epsilon;
    const double hits = (1 + epsilon) * hits_for(epsilon, accuracy_);  // (1 + ε) Λ
    const Check fresh = check(pool_, solution, size_of(pool_));
    if (fresh.covered < 1 + hits) return 2 * size_of(pool_);

    const double overfit = solution.users.covered / pool_.terms() / (fresh.covered / fresh.terms) - 1;  // ε_1
    const double check_error = epsilon * std::sqrt(hits / fresh.covered);                         // ε_2
    const double optimum_error = check_error * std::sqrt(accuracy_.ratio() / (1 + epsilon / 3));  // ε_3
    const double error =
        (overfit + check_error + overfit * check_error) * accuracy_.ratio() + kGreedyRatio * optimum_error;
    return error <= epsilon ? 0 : 2 * size_of(pool_);
  }

 private:
  const RRSetPool& pool_;
  Accuracy accuracy_;
};

// OPIM-C (Tang et al. 2018): stop when a lower bound from other sets is close enough to the upper bound.
class OnlineBounds : public StoppingRule {
 public:
  OnlineBounds(const RRSetPool& pool, Accuracy accuracy) : pool_(pool), accuracy_(accuracy) {}

  double more_sets(const Solution& solution) override {
    const HoeffdingBound tail{pool_.terms(), accuracy_.log_inverse_delta + std::log(2.0 * PoolSizes::kCount)};
    const double lower = tail.lower_mean(check(pool_, solution, size_of(pool_)).covered);
    return lower >= accuracy_.ratio() * tail.upper_mean(solution.users.bound) ? 0 : 2 * size_of(pool_);
  }

 private:
  const RRSetPool& pool_;
  Accuracy accuracy_;
};

// IMM (Tang, Shi and Xiao 2015). The optimum is bounded from below on a pool of its own, because the
// sets that decide the sample size may not be selected on (Chen 2018).
class Martingale : public StoppingRule {
 public:
  Martingale(const Instance& instance, const RRSetPool& pool, Accuracy accuracy)
      : instance_(instance), pool_(pool), accuracy_(accuracy) {}

  double more_sets(const Solution& solution) override {
    if (sized_for_ != solution.providers)
      needed_ = terms_needed(solution.providers) * size_of(pool_) / pool_.terms();
    sized_for_ = solution.providers;
    return needed_ > size_of(pool_) ? needed_ : 0;
  }

 private:
  double terms_needed(const Providers& providers) const {
    const double choices = log_choose(static_cast<double>(instance_.user_count()),
                                      std::min(static_cast<double>(instance_.users.budget()),
                                               static_cast<double>(instance_.user_count()) / 2));
    const double log_inverse_delta = accuracy_.log_inverse_delta + std::log(4.0);
    const double root =
        kGreedyRatio * std::sqrt(log_inverse_delta) + std::sqrt(kGreedyRatio * (choices + log_inverse_delta));
    return 2 * root * root / (accuracy_.epsilon * accuracy_.epsilon) / least_optimum(providers, choices);
  }

  // As a share of everyone. Guesses halve until one is confirmed.
  double least_optimum(const Providers& providers, double choices) const {
    constexpr int kGuesses = 32;
    const double error = std::numbers::sqrt2 * accuracy_.epsilon;
    const double hits = (2 + 2 * error / 3) *
                        (choices + accuracy_.log_inverse_delta + std::log(2.0 * kGuesses)) / (error * error);
    const SetSource& source = pool_.source();
    RRSetPool sizing(source, source.key(Stream::sizing), pool_.shortcuts());
    for (double guess = 0.5;; guess /= 2) {
      const bool grew = sizing.grow_to(hits / guess * size_of(pool_) / pool_.terms());
      const double share = choose_users(instance_, sizing, providers).users.covered / sizing.terms();
      if (grew && share >= (1 + error) * guess) return share / (1 + error);
      const bool hopeless = is_negligible(guess * source.diffusion.roots.total(), sizing.terms(),
                                          source.diffusion.roots.mean());
      if (!grew || hopeless || guess <= std::ldexp(1, -kGuesses)) return 1e-300;
    }
  }

  const Instance& instance_;
  const RRSetPool& pool_;
  Accuracy accuracy_;
  std::optional<Providers> sized_for_;
  double needed_ = 0;
};

}  // namespace

double Accuracy::ratio() const { return kGreedyRatio - epsilon; }

std::unique_ptr<StoppingRule> make_stopping_rule(SampleRule rule, const Instance& instance,
                                                 const RRSetPool& pool, Accuracy accuracy) {
  switch (rule) {
    case SampleRule::ssa:
      return std::make_unique<StopAndStare>(pool, accuracy);
    case SampleRule::imm:
      return std::make_unique<Martingale>(instance, pool, accuracy);
    case SampleRule::opim:
      return std::make_unique<OnlineBounds>(pool, accuracy);
    case SampleRule::dssa:
      return std::make_unique<DynamicStopAndStare>(pool, accuracy);
  }
  unknown_case();
}

}  // namespace amphib
