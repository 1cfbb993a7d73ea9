// How the policy shares the allowed gap among more sets, more trials and more branches.
#pragma once

#include "certified/policy/forecasts.hpp"

namespace amphib {

/// A way on from a tree.
struct EffortChoice {
  double sets = 1;            ///< times as many, in a new round
  double trials = 1;          ///< times as many, for the estimate of the same plan
  double lacking = HUGE_VAL;  ///< of the goal, when the work is done
  double work = HUGE_VAL;
};

/// Which are weighed.
enum class Choices { any, same_pool, new_tree };

struct Effort {
  const Summary& now;
  const Goal& goal;
  const Tuning& tuning;

  struct Aim {
    double sets;
    double gap;
  };

  /// That the certificate's own plan must be proved.
  double ratio() const;
  SampleForecast forecast(PoolKind kind) const { return {now, kind, tuning}; }
  double most_sets(PoolKind kind) const;
  /// The kind of pool to have when this one is to grow `times`.
  PoolKind kind_for(double times) const;

  /// The pool that is cheapest for a ratio, as far as the pilot shows, and its sample gap.
  Aim aim_from_pilot(PoolKind kind, double wanted_ratio) const;
  step::PlanPools plan_pools() const;
  /// The choice that gets furthest within `work`, and of those that reach the goal the cheapest. Work beyond
  /// `usual_work` must pay for itself.
  EffortChoice best_choice(Choices choices, double work, double usual_work = HUGE_VAL) const;
};

}  // namespace amphib
