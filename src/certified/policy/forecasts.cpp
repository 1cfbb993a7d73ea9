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

SampleForecast::SampleForecast(const Summary& now, PoolKind kind, const Tuning& tuning)
    : work_of_set(tuning.work_per_draw * work_per_set(now.pilot.sizes, now.pilot.plan_of(kind).shortcuts)),
      work_of_trial(std::min(tuning.work_per_draw / 2 * (now.pilot.work_per_trial + 3), work_of_set)),
      now_(now),
      kind_(kind) {}

Moments SampleForecast::pool_terms(double sets) const {
  return now_.pilot.terms(sets * (now_.pool.terms / now_.pool.sets), now_.pilot.rate * sets,
                          now_.problem.strength);
}

// Fresh sets are cheaper than the pool's, which are also indexed and searched. Both errors fall with the
// square root of the sets, so the best split goes with the 2/3 power of the costs.
double SampleForecast::trials_per_set(bool on_pool) const {
  return std::clamp(std::pow((on_pool ? 0.6 : 1) * work_of_set / work_of_trial, 2.0 / 3), 0.85, 4.0);
}

double SampleForecast::fit(double sets) const {
  return now_.pilot.fit * std::pow(sets / now_.pilot.pool_size, -0.75);
}

BetLadder SampleForecast::ladder(double sets) const {
  return BetLadder::planned_for(pool_terms(sets),
                                ErrorBudget(now_.problem.delta).log_inverse_delta(optimum_event(kind_)));
}

double SampleForecast::gap(double sets, double chosen_on) const {
  const Moments terms = pool_terms(sets);
  const double above = ladder(sets).upper_mean(terms) / terms.mean();
  const Moments fresh = now_.pilot.trials.scaled_to(trials_per_set(chosen_on < sets) * sets);
  const double share = ErrorBudget(now_.problem.delta).log_inverse_delta(ErrorBudget::Event::fine_estimate);
  const double below =
      (fresh.mean() - BetLadder::planned_for(fresh, share).lower_mean(fresh)) / now_.pilot.rate;
  return 1 - (1 - below) * (1 - fit(chosen_on)) / above;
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
  return (root_work_ + branches(root_, height, step_) * branch_work_) *
         std::pow(times, tuning_.branch_growth);
}

}  // namespace amphib
