// The policy's two models: how far chance in the samples will keep the ratio from 1, and how much work a
// tree needs to bring its bound down.
#pragma once

#include "certified/policy/policy.hpp"

namespace amphib {

/// As the pilot round shows it.
class SampleForecast {
 public:
  SampleForecast(const Summary& now, const Goal& goal, const Tuning& tuning)
      : now_(now), goal_(goal), tuning_(tuning) {}

  double work_of_set(const Shortcuts& shortcuts) const;
  /// Of a plan on a whole set.
  double work_of_trial() const { return tuning_.work_per_draw / 2 * (now_.pilot.work_per_trial + 3); }
  /// How much a plan chosen on this many sets loses, and seems to gain, by fitting them: about half each.
  double fit(double sets) const;
  /// The same for the plan that is proved.
  double loss(double chosen_on) const { return goal_.has_reference ? 0 : fit(chosen_on); }
  /// How many to choose a plan on, if the ratio may be `allowed` from 1.
  double sets_to_choose_on(double allowed) const;
  /// The fewest for a proof, whose sets also give the spread that is reported.
  double sets_to_estimate_on() const;
  /// Of a proof on `sets`, for a plan that was chosen on `chosen_on` others.
  double gap(double sets, double chosen_on) const;
  /// A proof of that size, if its sample may cost `gap`. It has no number yet.
  ProofOrder proof_of(double sets, double gap) const;
  /// For a pool to choose on. They are those of the pool that is there, if growing that is cheapest.
  Shortcuts shortcuts_to_choose_on(double sets, double allowed) const;

 private:
  Moments terms(double sets) const;
  double log_inverse_delta(ErrorBudget::Event event) const;
  BetLadder ladder(double sets) const;

  const Summary& now_;
  const Goal& goal_;
  const Tuning& tuning_;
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
  /// For a new tree, whose bounds each take `times` the work.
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
