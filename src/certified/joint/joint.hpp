// A certified plan for several criteria. Each is estimated on its own, or proved against its own optimum, and
// the best plan is bounded by a plain solve of one weighted sum of them.
#pragma once

#include "certified/bound/verifier.hpp"
#include "certified/joint/criteria.hpp"
#include "control/saved_state.hpp"
#include "coverage/error_budget.hpp"

namespace amphib {

/// What is worked towards if no ratio is asked for.
constexpr double kDefaultJointRatio = 0.9;

struct JointJob {
  Instance instance;
  std::vector<Criterion> criteria;  ///< with at least one goal
  double ratio;                     ///< that is worked towards
  Providers warm_start;
  /// The plan to certify, in place of the one that is found.
  std::optional<Solution> judged;
  Auditor auditor;
};

/// Its lists lie beside the criteria.
struct JointAnswer {
  Solution plan;
  std::vector<Spread> spreads;
  std::vector<double> optima;  ///< upper bounds, for the goals without a scale; 0 for the rest
  bool meets_floors = true;    ///< by its lower ends

  /// The plan's least share of a goal is at least `share`, and that of no allowed plan that meets the floors
  /// is above `most`. If the search met no such plan, they are shares of the floors, and of any allowed plan.
  double share = 0;
  double most = 0;
  bool bounds_floors = false;
};

/// Collective.
JointAnswer solve_jointly(const SetSource& source, ErrorBudget& errors, const JointJob& job,
                          const std::optional<SavedState>& saved);

/// An interval that takes one trial's share of δ. Collective.
Spread estimate_trial(const SetSource& source, const Diffusion& diffusion, const Seeds& seeds,
                      ErrorBudget& errors, std::uint32_t trial, double relative_error);

}  // namespace amphib
