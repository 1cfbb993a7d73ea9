// The constants of the policy and of its steps. Those without a reason of their own were chosen for the least
// time to the default ratio on `tests/benchmarks/run.sh regimes`. No bound's truth rests on any.
#pragma once

namespace amphib {

constexpr double kDefaultRatio = 0.95;

/// Work is in nanoseconds, unless it is said to be in draws. The allowed gap is 1 less the ratio that is
/// worked towards.
struct Tuning {
  /// For each root and arc draw of a pool, and of a trial.
  double work_per_draw = 26;
  double work_per_tried_draw = 13;

  /// Sets that the pilot's plan covers.
  double pilot_hits = 2500;
  /// The most for a pilot: so many, or this many for each user and arc if that is more.
  double most_pilot_draws = 6e6;
  double pilot_draws_per_arc = 0.25;
  /// The same for a later pool. Beyond it the gap would take hours to close.
  double most_pool_draws = 0x1p28;
  double pool_draws_per_arc = 16;
  /// For the pilot and for a later pool: on a small network, a better plan is free.
  double least_pilot_work = 5e6;
  double least_pool_work = 1.2e7;
  /// Times the work of the pilot's root: the least for a proof, if that root was so far above its plan.
  double proof_per_root = 4;
  double full_looseness = 0.12;
  /// Times a pool's size. A pool further off than the most cannot be aimed at.
  double least_growth = 1.5;
  double most_growth = 64;
  /// A round takes at least this many times as long as its sampling.
  double round_per_sampling = 3;

  /// A plan's fit to its pool falls with the sets to this power.
  double fit_decay = 0.75;
  /// Of the allowed gap: how far a plan may fit the pool that it is chosen on.
  double most_fit = 0.36;
  /// That pool also grows while its fit is above this for each set that the plan covers.
  double fit_per_hit = 2e-7;
  /// Over the root of those sets: the odds by which its heavy sets are weighed, as if a bound rested on them.
  double choosing_odds = 2;
  /// Of the sets in the size class above its cap: how many more a plan misses than the pilot's did.
  double unseen_misses = 0.3;
  /// The standard error of the spread that is reported, as a share of it.
  double estimate_error = 0.01;
  /// Of the pilot's fragile sets: those on which a plan and its best rivals differ.
  double differing = 0.6;
  /// Of a proof's sample gap: the error in what its plan misses of the large sets.
  double miss_error = 0.6;

  /// Of the allowed gap: what a proof's sample is aimed at, and below what it grows no more.
  double sample_share = 0.7;
  double least_share = 0.3;
  /// Times the fit and the sample's aim, where a spread must be reached: both are then paid for in money.
  double needed_share = 0.5;
  /// Times a proof's work: what its tree gets before the sample gap is halved.
  double tree_before_growth = 2;
  /// Of the allowed gap: what a rival or more trials must promise.
  double least_gain = 0.1;

  /// Over the seeds: how many times the usual number of additions the search tries.
  double search_width = 100;
  /// Plans of few providers and users have many local optima, and are cheap to try. This over the product of
  /// their numbers is how many starts the pilot's search gets.
  double search_starts = 500;
  /// A trial of the search takes as long as if the plan had this many more seeds.
  double seeds_per_trial = 20;

  /// What trees may spend on a goal: this much, or so many times a root's work if that is more.
  double patience = 2.2e9;
  double roots_of_patience = 10;
  /// Times the patience and the largest pool, when a ratio is asked for.
  double target_effort = 10;
  /// Times what a tree may spend, and what it takes to replace it, once it is halfway to the goal. The first
  /// grows at an even rate from the start, up to the most.
  double halfway_effort = 4;
  double most_effort = 5;
  /// Below this ratio, it is the goal that counts for patience.
  double least_ratio = 0.9;
  /// No bound lifts a given plan to its target if the best plan would have to be proved this well.
  double highest_ratio = 0.995;
  /// Of the sample gap: no branch is lowered nearer to the plan.
  double least_height = 0.125;

  /// In seconds: how long the groups of a sweep work apart. A save, or a signal to one of them, waits for
  /// that.
  double longest_spell = 32;
};

/// Of a lone solve's patience: what each has, where a run makes many.
constexpr double kLeastShare = 0.25;
/// Times the work of whole sets: what a cap must save for a first pool to have one.
constexpr double kFirstPoolSaving = 1.5;
/// Best for a plan that covers about a thousand sets.
constexpr double kPilotOdds = 0.125;
/// Of the sets that a plan covers: however often it does, so many are taken to be fragile.
constexpr double kLeastFragility = 0.05;
/// The fit that real networks show, if a plan has as many seeds as fragile sets. One that is measured is held
/// to within a factor of it.
constexpr double kUsualFit = 0.6;
constexpr double kFitFactor = 2;
/// Of the allowed gap: what a bound may give away by counting the heavy sets as covered.
constexpr double kMostSpared = 0.06;

}  // namespace amphib
