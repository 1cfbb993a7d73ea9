#include "certified/sample_forecast.hpp"

#include "certified/tuning.hpp"
#include "coverage/pilot.hpp"

namespace amphib {

ErrorBudget::Event optimum_event(PoolKind pool) {
  switch (pool) {
    case PoolKind::pilot:
      return ErrorBudget::Event::optimum_on_pilot;
    case PoolKind::main:
      return ErrorBudget::Event::optimum_on_main_pool;
    case PoolKind::target:
      return ErrorBudget::Event::optimum_on_target_pool;
  }
  unknown_case();
}

SampleForecast::SampleForecast(const PilotFindings& pilot, PoolKind pool, double strength,
                               double terms_per_set, const ErrorBudget& errors)
    : pilot_(pilot),
      shortcuts_(pilot.plan_of(pool).shortcuts),
      strength_(strength),
      terms_per_set_(terms_per_set),
      for_optimum_(errors.log_inverse_delta(optimum_event(pool))),
      for_estimate_(errors.log_inverse_delta(ErrorBudget::Event::fine_estimate)) {}

double SampleForecast::work_of_set() const {
  return tuning::kNanosecondsInPool * work_per_set(pilot_.sizes, shortcuts_);
}

double SampleForecast::work_of_trial() const {
  return tuning::kNanosecondsInTrials *
         std::min(pilot_.work_per_trial + 3, 2 * work_per_set(pilot_.sizes, shortcuts_));
}

// The coins add their own noise to that of the sets.
Moments SampleForecast::pool_terms(double sets) const {
  const double sum = pilot_.rate * sets;
  const double typical_term = pilot_.trials.sum > 0 ? pilot_.trials.squares / pilot_.trials.sum : 1;
  return {sets * terms_per_set_, sum, sum * std::min(1.0, typical_term + strength_)};
}

// Fresh sets are cheaper than the pool's, which are also indexed and searched. Both errors fall with the
// square root of the sets, so the best split goes with the 2/3 power of the costs.
double SampleForecast::trials_per_set(bool on_pool) const {
  return std::clamp(std::pow((on_pool ? 0.6 : 1) * work_of_set() / work_of_trial(), 2.0 / 3), 0.85, 4.0);
}

double SampleForecast::fit(double sets) const {
  return pilot_.fit * std::pow(sets / pilot_.pool_size, -0.75);
}

double SampleForecast::gap(double sets, double chosen_on) const {
  const Moments terms = pool_terms(sets);
  const double above = BetLadder::planned_for(terms, for_optimum_).upper_mean(terms) / terms.mean();
  const Moments fresh = pilot_.trials.scaled_to(trials_per_set(chosen_on < sets) * sets);
  const double below =
      (fresh.mean() - BetLadder::planned_for(fresh, for_estimate_).lower_mean(fresh)) / pilot_.rate;
  return 1 - (1 - below) * (1 - fit(chosen_on)) / above;
}

double sets_for(double wanted, double from, const std::function<double(double)>& gap) {
  double sets = from;
  while (sets < 0x1p40 && gap(2 * sets) > wanted) sets *= 2;
  for (int step = 0; step < 12 && gap(sets) > wanted; ++step) sets *= 1.06;
  return sets;
}

}  // namespace amphib
