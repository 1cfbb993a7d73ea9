#pragma once

#include <cstddef>

namespace amphib {

constexpr double kDefaultRatio = 0.95;

/// The policy's constants. Those without a reason of their own were chosen for the least time to the default
/// ratio on `tests/benchmarks/run.sh regimes`. Work is in nanoseconds, unless it is said to be in draws.
struct Tuning {
  /// For each root and arc draw of a pool. One of a trial takes half.
  double work_per_draw = 26;

  /// Sets that the pilot's plan covers: a thirtieth of what a default run needs.
  double pilot_hits = 2500;
  /// Or a quarter of the network's size.
  double most_pilot_draws = 6e6;
  /// For the main pool: on a small network, a better plan is free.
  double least_pool_work = 1.2e7;
  /// Or 16 times the network's size. Beyond it the gap would take hours to close. A target may have the most
  /// growth of that.
  double most_pool_draws = 0x1p28;
  /// Times a pool's size, or a plan's trials. A pool further off than the most cannot be aimed at.
  double least_growth = 1.5;
  double most_growth = 64;
  /// A growth that is worth a pool with a cap of its own, and the most that is added to a plan's trials at
  /// once.
  double large_growth = 4;
  /// Sampling beyond this moves nothing that is printed, and no tree is expected within twice this of its
  /// plan.
  double least_gap = 0.001;
  /// Of the allowed gap: how far a plan may fit the pool that it is chosen on.
  double most_fit = 0.36;
  /// That pool also grows while its fit is above this for each set that the plan covers.
  double fit_per_hit = 2e-7;
  /// The standard error of the spread that is reported, as a share of it.
  double estimate_error = 0.01;
  /// Of the pilot's fragile sets: those on which a plan and its best rivals differ.
  double differing = 0.6;
  /// Of a proof's sample gap: the error in what its plan misses of the large sets.
  double miss_error = 0.25;
  /// Of the allowed gap: the bound's sampling error below which no pool grows.
  double least_share_above = 0.17;
  /// Of the allowed gap: how much better a rival must be to get a proof of its own, while that costs little.
  double least_gain = 0.06;
  /// Over 20 more than the seeds: how many times the usual number of additions the search tries.
  double search_width = 100;
  /// Plans of few providers and users have many local optima, and are cheap to try. This over the product of
  /// their numbers is how many starts the pilot's search gets.
  double search_starts = 500;

  /// What may be spent on reaching the default ratio, and on getting nearer if that is out of reach.
  double patience = 1e10;
  double fallback_work = 2.5e9;
  /// A run gets all its patience for this, too.
  double least_ratio = 0.9;
  /// Times both, when a ratio is asked for.
  double target_effort = 10;
  /// Of the allowed gap: what each doubling of the fallback's work must close.
  double gain_per_doubling = 0.08;
  /// Of the work of a larger pool and its tree: what the tree on the smaller one gets first.
  double tree_before_growth = 0.2;
  /// Times the forecast for a tree that replaces another, as starting over should be clearly better.
  double reluctance = 1.6;
  /// A tree doubles this often for each unit of the log of the number of choices among the providers.
  double doublings_per_choice = 0.6;
  /// A branch's work over the root's.
  double branch_per_root = 0.25;
  /// A pilot's root above this mostly falls at its first few splits.
  double highest_root = 0.09;
  /// What is left of a pilot's relaxation gap after more rounds of the dual, and how many times the work they
  /// take.
  double relaxation_share = 0.85;
  double root_per_pilot = 2.3;
  /// On this many times the pilot's sets, a bound spends as long on the sets as on the users.
  double pilot_leverage = 16;
  /// Of a proof's sample gap: no tree is expected to get nearer to its plan, as other providers fit it too.
  double least_height = 0.25;
  /// No more providers than this are rivals for a place.
  double rival_providers = 200;
  /// After this many, a tree's own growth counts as much as the usual. It is not judged before a fifth of
  /// them.
  double branches_to_trust = 30;
  /// Times a forecast sample gap: a later round has smaller shares of δ.
  double later_estimate = 1.07;
};

}  // namespace amphib
