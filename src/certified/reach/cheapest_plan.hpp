// The cheapest plan that is proved to reach a target, and a cost below which no plan reaches it.
//
// Each budget that is tried gets a certified solve with samples and a share of δ of its own, so it may be
// chosen in the light of the trials before it. Most trials end with their pilot.
#pragma once

#include "certified/certified.hpp"

namespace amphib {

struct ReachJob {
  const Instance& widest;  ///< with the largest sum that may be spent
  double provider_limit;   ///< these three may be infinite
  double user_limit;
  double sum;
  double target;
  std::optional<double> least_ratio;  ///< for each full solve
  Providers warm_start;
  Auditor auditor;
};

struct CheapestPlan {
  /// Where no plan is proved to reach the target, the one that comes nearest. Its guarantee has no least
  /// cost if it is proved that none does.
  Answer answer;
  Instance instance;  ///< that it was chosen for
  Comparisons comparisons;
};

/// Commits wherever it could resume. Collective.
CheapestPlan find_cheapest_plan(const SetSource& source, ErrorBudget& errors, const ReachJob& job,
                                const std::optional<SavedState>& saved);

}  // namespace amphib
