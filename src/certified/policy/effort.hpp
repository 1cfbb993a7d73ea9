// How the policy shares the allowed gap among more sets, more trials and more branches.
#pragma once

#include "certified/policy/forecasts.hpp"

namespace amphib {

/// A way on from a tree.
struct EffortChoice {
  double sets = 1;            ///< times as many for the proof, with a new tree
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
    double chosen_on;
    double sets;
    double gap;
  };

  /// That the certificate's own plan must be proved.
  double ratio() const;
  SampleForecast forecast() const { return {now, goal, tuning}; }
  double most_sets(const Shortcuts& shortcuts) const;
  /// What the round's ratio is measured against, if no plan scores more than `score`.
  double ceiling_at(double score) const {
    return now.interval.spread.lower + now.root.scale.excess(score) + now.regret_offset;
  }
  /// How far the ratio would be from 1 if the relaxation were exact.
  double sample_gap() const {
    return std::max(0.0, 1 - now.interval.spread.lower / ceiling_at(now.plan_score));
  }
  /// Of a bound on so many sets, over that of one on none.
  double dearer_bound(double sets) const { return 1 + sets / (tuning.pilot_leverage * now.pilot.pool_size); }
  /// That of the trials that Revalidate multiplies.
  double work_of_trials() const;

  /// The proof that is cheapest for a ratio, as far as the pilot shows, and its sample gap.
  Aim aim_from_pilot(double wanted_ratio) const;

  /// The choice that gets furthest within `work`, and of those that reach the goal the cheapest. Work beyond
  /// `usual_work` must pay for itself.
  EffortChoice best_choice(Choices choices, double work, double usual_work = HUGE_VAL) const;
};

}  // namespace amphib
