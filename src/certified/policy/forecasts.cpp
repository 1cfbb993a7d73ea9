#include "certified/policy/forecasts.hpp"

namespace amphib {
namespace {

// How often a tree doubles before it has closed the whole of its root's gap.
double usual_doublings(const ProblemSummary& problem, const Tuning& tuning) {
  const double rivals = std::min(tuning.rival_providers, problem.open_providers);
  return 1 + tuning.doublings_per_choice * log_choose(rivals, std::min(problem.provider_slots, rivals / 2));
}

double branches(double from, double to, double step) {
  return from > to ? 2 * std::exp2(std::min(60.0, (from - to) / step)) - 1 : 0;
}

}  // namespace

double SampleForecast::work_of_set(const Shortcuts& shortcuts) const {
  return tuning_.work_per_draw * work_per_set(now_.pilot.sizes, shortcuts);
}

double SampleForecast::fit(double sets) const {
  return now_.pilot.fit * std::pow(sets / now_.pilot.pool_size, -0.75);
}

double SampleForecast::sets_to_choose_on(double allowed) const {
  if (goal_.has_reference) return now_.pilot.pool_size;
  const double hits_per_set = now_.pilot.rate / now_.problem.strength;
  return sets_for(1, now_.pilot.pool_size, [&](double sets) {
    // Where a spread must be reached, what the plan loses to noise is paid for in money.
    const double most_fit = tuning_.most_fit * allowed / (goal_.needed_spread ? 4 : 1);
    const double worth_more = goal_.ratio_suffices() ? 0 : 1 / (tuning_.fit_per_hit * sets * hits_per_set);
    return fit(sets) * std::max(1 / most_fit, worth_more);
  });
}

double SampleForecast::sets_to_estimate_on() const {
  const Moments& trials = now_.pilot.trials;
  const double variance = trials.squares / trials.terms - trials.mean() * trials.mean();
  return variance / std::pow(tuning_.estimate_error * now_.pilot.rate, 2);
}

// Those whose noise the upper bound pays for.
Moments SampleForecast::terms(double sets) const {
  const double mean = goal_.is_absolute
                          ? now_.pilot.trials.mean()
                          : (goal_.has_reference ? 3 : 1) * tuning_.differing * now_.pilot.fragility;
  return now_.pilot.terms(sets, mean * sets, now_.problem.strength);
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
                             {sets, gap, odds, now_.seeds, 1.1, kSeedsSpared * pilot.seed_share,
                              now_.pool.shortcuts, 0, work_on_misses}),
          odds,
          terms(sets).mean(),
          !goal_.is_absolute};
}

// The odds are those of a bound on this pool, for want of a better measure of what its heavy sets can show.
Shortcuts SampleForecast::shortcuts_to_choose_on(double sets, double allowed) const {
  const double odds = std::sqrt(16 / (now_.pilot.rate * sets * now_.problem.strength));
  return shortcuts_for_pool(
      now_.pilot.sizes, now_.pilot.missed,
      {sets, 0.7 * allowed, odds, now_.seeds, 1.1, HUGE_VAL, now_.pool.shortcuts, now_.pool.sets});
}

double sets_for(double wanted, double from, const std::function<double(double)>& gap) {
  double sets = from;
  while (sets < 0x1p40 && gap(2 * sets) > wanted) sets *= 2;
  for (int step = 0; step < 12 && gap(sets) > wanted; ++step) sets *= 1.06;
  return sets;
}

TreeForecast::TreeForecast(const Summary& now, const Tuning& tuning, double root_height)
    : tuning_(tuning),
      root_(root_height),
      step_(std::max(1e-4, root_height / usual_doublings(now.problem, tuning))),
      root_work_(now.root.work),
      branch_work_(tuning.branch_per_root * root_work_) {}

TreeForecast::TreeForecast(const Summary& now, const Tuning& tuning)
    : TreeForecast(now, tuning, std::max(now.root.bound, now.tree.bound()) / now.plan_score - 1) {
  const TreeSummary& tree = now.tree;
  const auto height_of = [&](double bound) { return bound / now.plan_score - 1; };
  std::ranges::transform(tree.open, std::back_inserter(open_), height_of);
  closed_ = height_of(tree.closed);
  if (tree.closed > now.cutoff) floor_ = closed_;
  if (tree.solved == 0) return;
  branch_work_ = (tree.work - root_work_ + branch_work_) / (tree.solved + 1);

  // Among alike users each split peels one off, so few branches are open though the bound stays at the
  // root's.
  if (tree.solved > tuning.branches_to_trust && height_of(tree.bound()) > 0.99 * root_)
    least_work_ = tree.work;

  // The root's subtree is what was solved and the subtrees of the open branches. A young tree says little.
  const double cutoff = std::max(closed_, height_of(now.cutoff));
  double too_short = step_ / 2;
  double too_long = step_ * 8;
  for (int halving = 0; halving < 12; ++halving) {
    const double step = std::sqrt(too_short * too_long);
    double parts = tree.solved;
    for (const double height : open_) parts += branches(height, cutoff, step);
    (branches(root_, cutoff, step) > parts ? too_short : too_long) = step;
  }
  step_ *= std::pow(too_long / step_, tree.solved / (tree.solved + tuning.branches_to_trust));
}

double TreeForecast::work_to(double height) const {
  if (height < closed_) return HUGE_VAL;
  double count = 0;
  for (const double from : open_) count += branches(from, height, step_);
  return count > 0 ? std::max(least_work_, count * branch_work_) : 0;
}

double TreeForecast::work_anew(double height, double times) const {
  if (height < std::max(floor_, std::min(root_, 2 * tuning_.least_gap))) return HUGE_VAL;
  return (root_work_ + branches(root_, height, step_) * branch_work_) * times;
}

}  // namespace amphib
