// Where to cut large RR-sets short, judged from small samples. None of this bears on whether a bound is true.
//
// Large sets take most of the work. Where a good plan nearly always covers them they also say little, and a
// few can stand for the rest. Where it often misses them, they are drawn whole.
#pragma once

#include "sampling/reverse_trials.hpp"

namespace amphib {

/// What starting a set costs, in draws.
constexpr double kWorkPerRoot = 3;

double share_in_class(const SizeClasses& sizes, std::size_t size_class);
/// What a set would take under `shortcuts`, given the sizes of whole ones.
double work_per_set(const SizeClasses& sizes, const Shortcuts& shortcuts);

/// Of a few whole sets. Collective.
SizeClasses probe_sizes(const SetSource& source);
/// For a first pool of `sets`, before there is any plan: a cap wherever one saves `least_saving` times the
/// work.
Shortcuts shortcuts_for_first_pool(const SizeClasses& sizes, double sets, double least_saving);

/// For each size class, what a plan misses of the sets above it, as a share of what it covers.
using MissedBySize = std::array<double, SizeClasses::kCount>;
MissedBySize missed_by_size(const Trials& plan);

/// How many seeds a bound may spare a plan by counting all large sets as covered.
constexpr double kSeedsSpared = 1.5;

struct PoolAim {
  double sets;
  double gap;  ///< as a share of the spread: what the bounds may lose in all
  /// The odds of the upper bound's bet, which limit how much a finished set can stand for. Infinite if the
  /// bound counts all large sets as covered.
  double odds;
  double seeds;  ///< the fewer, the more each matters to the large sets, and the more of those are needed to
                 ///< choose them
  double least_saving = 1.1;  ///< times the work, for a cap to be worth its other costs
  /// As a share of the spread: what is lost besides if too few large sets are finished. Infinite forbids
  /// that.
  double loss_without_heavy = HUGE_VAL;
  /// A pool that is there already, and may be grown.
  Shortcuts present;
  double present_sets = 0;
  /// The work, for each set of the pool, of measuring that a plan misses this share of its spread in large
  /// sets. Unset if that is not measured.
  std::function<double(double missed)> work_on_misses;
};

/// For a pool with sets of these sizes, given what a good plan misses.
Shortcuts shortcuts_for_pool(const SizeClasses& sizes, const MissedBySize& missed, const PoolAim& aim);

struct TrialCap {
  std::int64_t cap;
  double work;  ///< that the trials are expected to take under it
};

/// The cap for `sets` trials of the seeds that `pilot` tried, if what they miss above it is measured on
/// another sample to within `error` for each set.
TrialCap cap_for_trials(const Trials& pilot, double sets, double error, double log_inverse_delta);

}  // namespace amphib
