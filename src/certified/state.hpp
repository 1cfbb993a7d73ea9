// What the certified algorithm knows about one cell, divided by how long it lasts. Only `apply` writes it,
// and stored.hpp has its form in a checkpoint.
#pragma once

#include "certified/bound/score.hpp"
#include "certified/bound/thinned_sets.hpp"
#include "certified/bound/tree.hpp"
#include "coverage/estimate.hpp"
#include "coverage/pilot.hpp"
#include "heuristics/comparisons.hpp"

namespace amphib {

// The values of these three are stored.

/// The last step that was done.
enum class Stage { none, sampled, selected, searched, validated, bounded, branched, revalidated };
/// A run makes three passes over its cells, so that each has an answer before any takes long.
enum class Pass { first_answers, default_effort, target, done };
/// A run's pools, each from a stream of its own. The last is for a target that needs many more sets.
enum class PoolKind { pilot = 1, main = 0, target = 2 };

/// Whose share of δ a bound on the optimum takes.
inline ErrorBudget::Event optimum_event(PoolKind pool) {
  using enum ErrorBudget::Event;
  if (pool == PoolKind::pilot) return optimum_on_pilot;
  return pool == PoolKind::main ? optimum_on_main_pool : optimum_on_target_pool;
}

/// How a pool is drawn, and what is bet on it.
struct PoolPlan {
  Shortcuts shortcuts;
  double odds = 0;

  bool exists() const { return odds > 0; }
};

/// Fixed by the first pass. The later pools are planned from this alone.
struct PilotFindings {
  Moments trials;   ///< of its plan
  double rate = 0;  ///< its spread, lone sets included, over the value of the drawn sets
  double work_per_trial = 0;
  double pool_size = 0;
  double fit = 0;  ///< how much better the plan looked on the pool that it was chosen on
  SizeClasses sizes;
  MissedBySize missed{};
  double relaxation = 0;  ///< how far its root was above its plan, as a share
  PoolPlan main;
  PoolPlan target;

  const PoolPlan& plan_of(PoolKind pool) const { return pool == PoolKind::target ? target : main; }
  /// What the terms of a bound come to, if they sum to `sum`. The coins add their noise to that of the sets.
  Moments terms(double count, double sum, double strength) const {
    return {count, sum, sum * std::min(1.0, (trials.sum > 0 ? trials.squares / trials.sum : 1) + strength)};
  }
};

/// What the policy wants of a round.
struct RoundOrder {
  PoolKind pool = PoolKind::pilot;
  std::uint64_t pool_size = 0;
  double ratio = 0;  ///< that it works towards
  /// The new sets validate the plan of the round before, which has not seen them.
  bool validates_on_pool = false;
  /// It only chooses a plan, for the next round to validate on a pool of this size.
  std::uint64_t drafts_for = 0;

  bool is_pilot() const { return pool == PoolKind::pilot; }
};

/// How a tree's root was bounded. A resumed run builds the same again from this.
struct Root {
  Scoring scoring;
  Reduction reduction = Reduction::around_plan;
  double plan_score = 0;
  double cutoff = 0;
  double bound = 0;
  double work = 0;
  double decided = 0;  ///< the score of the sets that the reduction counted as covered
  bool fits = true;    ///< there is memory for a dive
};

/// Of one pool at one size.
struct RoundState {
  RoundOrder order;
  Solution plan;
  double validated_covered = 0;  ///< by the certificate's plan, if this round has validated it
  Root root;
  Tree tree;
  double plan_score = 0;   ///< the best that is known
  double cutoff = 0;       ///< the last that the tree was given
  double next_review = 0;  ///< the tree's work at which the policy next weighs its choices
};

/// The best that has been proved. The ratio never falls: a plan is replaced only by one with a higher lower
/// end, and a bound only by a lower one.
struct Certificate {
  Solution plan;
  Spread spread;
  OpenBets bets;  ///< none if the estimate is the pilot's
  std::uint32_t rough_estimates = 0;
  std::uint32_t fine_estimates = 0;
  double optimum = 0;                    ///< 0 before the first bound
  double exact_optimum = 0;              ///< what that bound would be if the relaxation lost nothing
  std::vector<double> optimum_by_share;  ///< at 1, 2, ... kCurvePoints parts of the user budget

  bool exists() const { return optimum > 0; }
  double ratio() const { return exists() ? ratio_of(spread.lower, optimum) : 0; }
};

/// For one pair of budgets.
struct CellState {
  Stage stage = Stage::none;
  PilotFindings pilot;
  RoundState round;
  Certificate certificate;
  std::vector<Providers> starts;        ///< for the search; the last is the one in use
  std::vector<Solution> earlier_plans;  ///< from a checkpoint whose bounds could not be carried on
  Comparisons comparisons;
  double spent = 0;  ///< the work of earlier trees, pools and estimates towards the round's ratio
  std::uint64_t branches = 0;
  std::vector<Limit> limits;  ///< that kept a pool or a tree smaller than wanted
};

struct CertifiedState {
  Pass pass = Pass::first_answers;
  std::uint32_t cell = 0;
  PoolKind pool = PoolKind::pilot;
  Shortcuts shortcuts;
  std::uint64_t pool_size = 0;
  std::vector<CellState> cells;
  /// Of all its streams. It is the run's own, unless the run was given a plan.
  std::uint64_t seed = 0;
};

}  // namespace amphib
