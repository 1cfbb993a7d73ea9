// The one place that decides what the certified algorithm does next: how much it samples and branches, and
// when it gives up. None of this bears on whether a bound is true.
//
// Two gaps keep the ratio from 1. The sample gap (confidence intervals, and a plan fitted to its pool) closes
// with more sets. The relaxation gap closes by branching. The policy forecasts the work of each way of
// sharing the allowed gap between them, and takes the cheapest.
#pragma once

#include "certified/sample_forecast.hpp"
#include "certified/tree_forecast.hpp"

namespace amphib {

/// What one pass wants for one cell.
struct Goal {
  Pass pass = Pass::first_answers;
  double ratio = 0;
  /// The user asked for no more than `ratio`, so the plan need be no better either.
  bool ratio_suffices = false;
  /// The lower end of another plan, if the ratio is meant for that one.
  std::optional<double> judged_spread;
  /// What is left of the time limit when this cell has had its share.
  double seconds_kept = 0;
  /// Set if all that matters is whether a plan reaches this.
  std::optional<double> needed_spread;
  /// Of the last pass.
  double final_ratio = 0;
  /// Of a lone cell's. In a sweep, a pool that one cell grows slows all the others.
  double share_of_patience = 1;
};

/// Members are collective.
class EffortPolicy {
 public:
  EffortPolicy(const Instance& instance, double strength, const ErrorBudget& errors, const Goal& goal,
               CellState& state)
      : instance_(instance), strength_(strength), errors_(errors), goal_(goal), state_(state) {}

  /// The next step, or none. For a `sample`, it has set the round's order. `pool` is the run's, whichever
  /// cell grew it last.
  Step next(const RRSetPool& pool, PoolKind kind);

  bool goal_is_met() const;
  /// Plans that score no more than this need no closer look.
  double cutoff(const RRSetPool& pool) const;
  /// By what share a plan must beat the standing one to be worth a new estimate.
  double least_improvement() const;
  /// The same, where the trials are to be multiplied by `more_trials` in any case.
  double least_improvement(double more_trials) const;
  /// Fixes the later pools' shortcuts and bets, once the pilot has been bounded.
  void plan_pools(const RRSetPool& pilot);
  /// For the round's pool, or after the pilot for the main one.
  SampleForecast forecast(const RRSetPool& pool) const;
  /// The size of the last pool, as far as the pilot shows.
  double final_sets(const RRSetPool& pool) const;

 private:
  /// A way on from a tree.
  struct Way {
    double sets = 1;            // times as many, in a new round
    double trials = 1;          // times as many, for a new estimate of the same plan
    double lacking = HUGE_VAL;  // of the goal, when the effort is spent
    double work = HUGE_VAL;

    bool is_worth_starting(const Tree& tree) const {
      return lacking == 0 || (work > tree.work / 4 && !std::isinf(work));
    }
  };
  /// Which are weighed.
  enum class Ways { any, same_pool, new_tree };
  struct Aim {
    double sets;
    double gap;
  };

  double ratio() const;
  double sample_gap(const RRSetPool& pool) const;
  SampleForecast forecast(const RRSetPool& pool, PoolKind kind) const;
  Aim aim_from_pilot(const RRSetPool& pool, PoolKind kind, double wanted_ratio) const;
  void plan_pool(const RRSetPool& pilot, PoolKind kind, double wanted_ratio);
  bool uses_its_time(const RRSetPool& pool) const;
  double seconds_left(const RRSetPool& pool) const;
  double most_sets(const RRSetPool& pool, PoolKind kind) const;
  double affordable_sets(const RRSetPool& pool, PoolKind kind) const;
  double within_limits(const RRSetPool& pool, PoolKind kind, double sets);
  void note(Limit limit);

  Step order(RoundOrder round);
  Step after_select(const RRSetPool& pool);
  Step after_search(const RRSetPool& pool);
  Step after_bound(const RRSetPool& pool, PoolKind kind);
  Step leave_pilot(const RRSetPool& pool, PoolKind kind);
  PoolKind kind_for(PoolKind now, double times) const;
  Way best_way(const RRSetPool& pool, PoolKind kind, Ways ways, double effort,
               double usual_work = HUGE_VAL) const;
  Way choose_way(const RRSetPool& pool, PoolKind kind, Ways ways);
  Step grow(const RRSetPool& pool, PoolKind kind, double times);
  Step start_over(const RRSetPool& pool, PoolKind kind);
  bool reduction_is_to_blame(const RRSetPool& pool, const Way& way) const;
  Step review_tree(const RRSetPool& pool, PoolKind kind);

  const Instance& instance_;
  double strength_;
  const ErrorBudget& errors_;
  const Goal& goal_;
  CellState& state_;
};

}  // namespace amphib
