// How far chance in the samples will keep the ratio from 1, as the pilot round shows it. It guides effort,
// and bears on no bound's truth.
#pragma once

#include "certified/state.hpp"
#include "coverage/error_budget.hpp"

namespace amphib {

/// Whose share of δ a bound on the optimum takes.
ErrorBudget::Event optimum_event(PoolKind pool);

class SampleForecast {
 public:
  /// `terms_per_set` is as for RRSetPool::terms.
  SampleForecast(const PilotFindings& pilot, PoolKind pool, double strength, double terms_per_set,
                 const ErrorBudget& errors);

  /// In nanoseconds, for each set of a round's pool, and for each fresh set that validates a plan.
  double work_of_set() const;
  double work_of_trial() const;

  /// What the terms of the upper bound will be on a pool of this size.
  Moments pool_terms(double sets) const;
  /// How many sets to validate on, for each set of the pool. Fewer are drawn if the pool's own can serve.
  double trials_per_set(bool on_pool) const;
  /// How much a plan chosen on this many sets loses, and seems to gain, by fitting them.
  double fit(double sets) const;

  /// On a pool of `sets`, with a plan chosen on the first `chosen_on` of them.
  double gap(double sets, double chosen_on) const;

 private:
  const PilotFindings& pilot_;
  const Shortcuts& shortcuts_;
  double strength_;
  double terms_per_set_;
  double for_optimum_;
  double for_estimate_;
};

/// The least of `from`, a little more, and so on, at which `gap` is at most `wanted`.
double sets_for(double wanted, double from, const std::function<double(double)>& gap);

}  // namespace amphib
