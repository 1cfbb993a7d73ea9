#include "certified/policy/forecasts.hpp"

namespace amphib {
namespace {

// The least size of a pool, from `from` on, that is enough.
double least_sets(double from, const std::function<bool(double)>& is_enough) {
  auto sets = static_cast<double>(PoolSizes::at_least(from));
  while (sets < PoolSizes::kLargest && !is_enough(2 * sets)) sets *= 2;
  while (sets < PoolSizes::kLargest && !is_enough(sets))
    sets = static_cast<double>(PoolSizes::at_least(sets + 1));
  return sets;
}

}  // namespace

double SampleForecast::work_of_set(const Shortcuts& shortcuts) const {
  return tuning_.work_per_draw * work_per_set(now_.pilot.sizes, shortcuts);
}

double SampleForecast::work_of_trial() const {
  return tuning_.work_per_tried_draw * (now_.pilot.work_per_trial + kWorkPerRoot);
}

double SampleForecast::fit(double sets) const {
  return now_.pilot.fit * std::pow(now_.pilot.pool_size / sets, tuning_.fit_decay);
}

double SampleForecast::sets_to_choose_on(double allowed) const {
  if (goal_.has_reference) return now_.pilot.pool_size;
  // Sets that every plan covers, as in a giant component, say nothing on which is best. With providers,
  // making up for them slows the search too, and gains less than a fifth of a percent.
  const double telling = std::min(now_.pilot.rate, now_.providers > 0 ? 1 : now_.pilot.fragility);
  const double hits_per_set = telling / now_.problem.strength;
  return least_sets(now_.pilot.pool_size, [&](double sets) {
    return fit(sets) <= tuning_.most_fit * affordable(allowed) &&
           (goal_.ratio_suffices() || fit(sets) <= tuning_.fit_per_hit * sets * hits_per_set);
  });
}

double SampleForecast::sets_to_prove_on(double gap, double chosen_on) const {
  const Moments& trials = now_.pilot.trials;
  const double variance = trials.squares / trials.terms - trials.mean() * trials.mean();
  const double to_estimate_on =
      goal_.ratio_suffices() ? 0 : variance / std::pow(tuning_.estimate_error * now_.pilot.rate, 2);
  // No proof mends what the plan has lost, so the rest of the gap gets as much as that.
  return least_sets(std::max(to_estimate_on, now_.pilot.pool_size), [&](double sets) {
    return this->gap(sets, chosen_on) <= std::max(gap, loss(chosen_on));
  });
}

// Those whose noise the upper bound pays for.
Moments SampleForecast::terms(double sets) const {
  const double mean = goal_.is_absolute ? now_.pilot.trials.mean() : tuning_.differing * now_.pilot.fragility;
  return now_.pilot.terms(sets, mean * sets);
}

double SampleForecast::log_inverse_delta(ErrorBudget::Event event) const {
  return ErrorBudget(now_.problem.delta).log_inverse_delta(event, now_.proofs + 1);
}

BetLadder SampleForecast::ladder(double sets) const {
  return BetLadder::planned_for(terms(sets), log_inverse_delta(ErrorBudget::Event::optimum_on_proof_pool));
}

double SampleForecast::gap(double sets, double chosen_on) const {
  double noise = ladder(sets).upper_mean(terms(sets)) - terms(sets).mean();
  if (goal_.is_absolute) {
    const Moments own = now_.pilot.trials.scaled_to(sets);
    noise +=
        own.mean() -
        BetLadder::planned_for(own, log_inverse_delta(ErrorBudget::Event::fine_estimate)).lower_mean(own);
  }
  const double regret = noise / now_.pilot.rate + (fit(sets) + loss(chosen_on)) / 2;
  return regret / (1 + regret);
}

ProofOrder SampleForecast::proof_of(double sets, double gap) const {
  const PilotFindings& pilot = now_.pilot;
  const double odds = ladder(sets).planned_odds();
  const double error = tuning_.miss_error * gap;
  const double trials = (log_inverse_delta(ErrorBudget::Event::fine_estimate) + 1) / pilot.rate / sets;
  const auto work_on_misses = [&](double missed) {
    return trials * (1.2 / error + 2 * missed / (error * error)) * work_of_trial() / tuning_.work_per_draw;
  };
  return {0,
          PoolSizes::at_most(sets),
          shortcuts_for_pool(pilot.sizes, pilot.missed,
                             {sets, gap, odds, now_.seeds, 1, kSeedsSpared * pilot.seed_share,
                              now_.pool.shortcuts, 0, work_on_misses}),
          odds,
          terms(sets).mean(),
          !goal_.is_absolute};
}

Shortcuts SampleForecast::shortcuts_to_choose_on(double sets, double allowed) const {
  const double odds = tuning_.choosing_odds / std::sqrt(now_.pilot.rate * sets * now_.problem.strength);
  // The pilot's plan saw the sets just above a lower cap. One that does not see them misses more of them.
  MissedBySize missed = now_.pilot.missed;
  for (std::size_t j = 0; j + 1 < missed.size(); ++j)
    missed[j] += tuning_.unseen_misses * share_in_class(now_.pilot.sizes, j + 1) / now_.pilot.trials.mean();
  return shortcuts_for_pool(
      now_.pilot.sizes, missed,
      {sets, allowed, odds, now_.seeds, 1, HUGE_VAL, now_.pool.shortcuts, now_.pool.sets});
}

}  // namespace amphib
