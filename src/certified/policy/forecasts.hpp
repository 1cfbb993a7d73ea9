// How far chance in the samples will keep the ratio from 1, and what more sets cost, as the pilot shows it.
#pragma once

#include "certified/policy/policy.hpp"

namespace amphib {

class SampleForecast {
 public:
  SampleForecast(const Summary& now, const Goal& goal, const Tuning& tuning)
      : now_(now), goal_(goal), tuning_(tuning) {}

  double work_of_set(const Shortcuts& shortcuts) const;
  /// Of a plan on a whole set.
  double work_of_trial() const;
  /// How much a plan chosen on this many sets loses, and seems to gain, by fitting them: about half each.
  double fit(double sets) const;

  /// What the samples may have of an allowed gap.
  double affordable(double allowed) const {
    return (goal_.needed_spread ? tuning_.needed_share : 1) * allowed;
  }
  /// How many to choose a plan on, if the ratio may be `allowed` from 1.
  double sets_to_choose_on(double allowed) const;
  /// For a pool to choose on. They are those of the pool that is there, if growing that is cheapest.
  Shortcuts shortcuts_to_choose_on(double sets, double allowed) const;

  /// The sample gap of a proof on `sets`, for a plan that was chosen on `chosen_on` others.
  double gap(double sets, double chosen_on) const;
  /// The fewest with at most that gap, which also estimate the spread well enough.
  double sets_to_prove_on(double gap, double chosen_on) const;
  /// A proof of that size, if its sample may cost `gap`. It has no number yet.
  ProofOrder proof_of(double sets, double gap) const;

 private:
  double loss(double chosen_on) const { return goal_.has_reference ? 0 : fit(chosen_on); }
  Moments terms(double sets) const;
  double log_inverse_delta(ErrorBudget::Event event) const;
  BetLadder ladder(double sets) const;

  const Summary& now_;
  const Goal& goal_;
  const Tuning& tuning_;
};

}  // namespace amphib
