// The policy's two models: how far chance in the samples will keep the ratio from 1, and how much work a
// tree needs to bring its bound down.
#pragma once

#include "certified/policy/policy.hpp"

namespace amphib {

/// For a pool of some kind, as the pilot round shows it.
class SampleForecast {
 public:
  SampleForecast(const Summary& now, PoolKind kind, const Tuning& tuning);

  /// For each set of the pool, and for each fresh set that validates a plan.
  double work_of_set;
  double work_of_trial;

  /// How many sets to validate on, for each set of the pool. Fewer are drawn if the pool's own can serve.
  double trials_per_set(bool on_pool) const;
  /// How much a plan chosen on this many sets loses, and seems to gain, by fitting them.
  double fit(double sets) const;
  /// The best bets for the upper bound on this many sets.
  BetLadder ladder(double sets) const;
  /// On a pool of `sets`, with a plan chosen on the first `chosen_on` of them.
  double gap(double sets, double chosen_on) const;

 private:
  Moments pool_terms(double sets) const;

  const Summary& now_;
  PoolKind kind_;
};

/// The least of `from`, a little more, and so on, at which `gap` is at most `wanted`.
double sets_for(double wanted, double from, const std::function<double(double)>& gap);

/// Heights are shares of the plan's score, above it. A branch's subtree is taken to double for each equal
/// step that its bound must fall.
class TreeForecast {
 public:
  /// Before there is a tree, by what is usual for so many providers.
  TreeForecast(const Summary& now, const Tuning& tuning, double root_height);
  /// With the step at which the model explains the tree so far.
  TreeForecast(const Summary& now, const Tuning& tuning);

  /// For what is open of the tree. Infinite below what it has closed.
  double work_to(double height) const;
  /// For a new tree, on `times` as many sets.
  double work_anew(double height, double times) const;

 private:
  const Tuning& tuning_;
  double root_;
  double step_;
  double root_work_;
  double branch_work_;
  double closed_ = 0;
  double least_work_ = 0;  // of a tree that has not moved
  double floor_ = 0;       // of branches that cannot be split
  std::vector<double> open_;
};

}  // namespace amphib
