// Everything that the certified algorithm needs to resume, and its answers so far.
#pragma once

#include <boost/serialization/array.hpp>
#include <boost/serialization/version.hpp>

#include "certified/bound/score.hpp"
#include "certified/bound/thinned_sets.hpp"
#include "certified/bound/tree.hpp"
#include "coverage/estimate.hpp"
#include "coverage/pilot.hpp"
#include "heuristics/comparisons.hpp"

namespace amphib {

enum class Step { none, sample, select, search, validate, bound, branch, revalidate };

/// A run's pools, each from a stream of its own. The values are stored.
enum class PoolKind {
  pilot = 1,
  main = 0,
  target = 2,  ///< for a target that needs many more sets, and a milder cap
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

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, pool, pool_size, ratio, validates_on_pool, drafts_for);
  }
};

/// How a pool is drawn, and what is bet on it.
struct PoolPlan {
  Shortcuts shortcuts;
  double odds = 0;
};

/// What the pilot round found out. The later pools are planned from this alone.
struct PilotFindings {
  Moments trials;   ///< of its plan
  double rate = 0;  ///< its spread, lone sets included, over the value of the drawn sets
  double work_per_trial = 0;
  double pool_size = 0;
  double fit = 0;  ///< how much better the plan looked on the pool that it was chosen on
  double relaxation = 0;
  SizeClasses sizes;
  PoolPlan main;
  PoolPlan target;
  /// What its plan missed of the sets of each size, as a share of what it covered.
  MissedBySize missed{};

  bool has_target_pool() const { return target.odds > 0; }
  const PoolPlan& plan_of(PoolKind pool) const { return pool == PoolKind::target ? target : main; }

  template <class Archive>
  void serialize(Archive& archive, unsigned version) {
    each_field(archive, trials, rate, work_per_trial, pool_size, fit, relaxation, sizes.sets, sizes.work,
               main.shortcuts, main.odds, missed);
    if (version > 0) each_field(archive, target.shortcuts, target.odds);
  }
};

/// The best that has been proved. The ratio never falls: a plan is replaced only by one with a higher lower
/// end, and a bound only by a lower one.
struct Standing {
  Solution plan;
  Spread spread;
  std::uint32_t rough_estimates = 0;
  std::uint32_t fine_estimates = 0;
  double optimum = 0;                    ///< 0 before the first bound
  double exact_optimum = 0;              ///< what that bound would be if the relaxation lost nothing
  std::vector<double> optimum_by_share;  ///< at 1, 2, ... kCurvePoints parts of the user budget

  bool is_certified() const { return optimum > 0; }
  double ratio() const { return is_certified() ? ratio_of(spread.lower, optimum) : 0; }

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, plan, spread.estimate, spread.lower, spread.upper, rough_estimates, fine_estimates,
               optimum, exact_optimum, optimum_by_share);
  }
};

/// For one pair of budgets.
struct CellState {
  Step last = Step::none;
  RoundOrder order;
  PilotFindings pilot;
  std::vector<Providers> starts;        ///< for the search; the last is the one in use
  std::vector<Solution> earlier_plans;  ///< from an old checkpoint
  Comparisons comparisons;

  // Of this round, on a pool of order.pool_size.
  Solution round_plan;
  double validated_covered = 0;  ///< by the standing plan, if this round has validated it
  Scoring scoring;
  double plan_score = 0;
  double root_cutoff = 0;
  Tree tree;
  bool tree_fits = true;
  Reduction reduction = Reduction::around_plan;
  double decided = 0;     ///< the score of the sets that it counted as covered
  double cutoff = 0;      ///< the last that the tree was given
  double root_score = 0;  ///< `plan_score` when the root was bounded
  double root_bound = 0;
  double root_work = 0;
  double next_review = 0;  ///< the tree's work at which the policy next weighs other ways

  OpenBets bets;           ///< on the standing plan; none if its estimate is the pilot's
  double more_trials = 1;  ///< how many times as many a `revalidate` is to have
  double spent = 0;        ///< on this pass's earlier rounds and estimates, as Dual counts work
  Standing standing;
  std::uint64_t branches = 0;
  std::vector<Limit> limits;  ///< that kept a pool or a tree smaller than wanted

  template <class Archive>
  void serialize(Archive& archive, unsigned version) {
    each_field(archive, last, order, pilot, starts, earlier_plans, comparisons, round_plan, validated_covered,
               scoring, plan_score, root_cutoff, tree, tree_fits, reduction, decided, root_work, root_bound,
               next_review, standing, branches, limits);
    if (version > 0) each_field(archive, cutoff, root_score, bets, more_trials, spent);
  }
};

/// A run makes three passes over its cells, so that each has an answer before any takes long.
enum class Pass { first_answers, default_effort, target, done };

struct CertifiedState {
  Pass pass = Pass::first_answers;
  std::uint32_t cell = 0;
  PoolKind pool = PoolKind::pilot;
  Shortcuts shortcuts;
  std::uint64_t pool_size = 0;
  std::vector<CellState> cells;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, pass, cell, pool, shortcuts, pool_size, cells);
  }
};

}  // namespace amphib

// These have more fields than in a state of version 2. Such a state goes on without a target pool, whose
// share of δ it has spent on its pilot.
BOOST_CLASS_VERSION(amphib::PilotFindings, 1)
BOOST_CLASS_VERSION(amphib::CellState, 1)
