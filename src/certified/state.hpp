// What the certified algorithm knows about one cell, divided by how long it lasts. Only `apply` writes what
// a step found, and stored.hpp has its form in a checkpoint.
#pragma once

#include "certified/bound/score.hpp"
#include "certified/bound/thinned_sets.hpp"
#include "certified/bound/tree.hpp"
#include "coverage/estimate.hpp"
#include "coverage/pilot.hpp"
#include "heuristics/comparisons.hpp"

namespace amphib {

// The values of these two are stored.

/// The last step that was done.
enum class Stage { none, sampled, selected, searched, validated, scored, bounded, branched, revalidated };
/// A run makes three passes over its cells, so that each has an answer before any takes long.
enum class Pass { first_answers, default_effort, target, done };

inline Pass after(Pass pass) { return Pass{static_cast<int>(pass) + 1}; }

/// Fixed by the first pass. The later pools are planned from this alone.
struct PilotFindings {
  Moments trials;   ///< of its plan
  double rate = 0;  ///< its spread, lone sets included, over the value of the drawn sets
  double work_per_trial = 0;
  double pool_size = 0;
  double fit = 0;  ///< how much better the plan looked on the pool that it was chosen on
  SizeClasses sizes;
  MissedBySize missed{};
  double tree_bytes = 0;  ///< what each rank would hold to branch on its pool
  /// Of `rate`: what would be lost at the margin if the seeds were weaker, less the lone sets. Two good plans
  /// differ on about so many sets.
  double fragility = 0;
  double seed_share = 0;  ///< of its spread: what the money for one more seed would add
  double strength = 1;
  double root_work = 0;
  double looseness = 0;  ///< how far its root's bound was above the plan, as a share of that

  /// What the terms of a bound come to, if they sum to `sum`. The coins add their noise to that of the sets.
  Moments terms(double count, double sum) const {
    return {count, sum, sum * std::min(1.0, (trials.sum > 0 ? trials.squares / trials.sum : 1) + strength)};
  }
};

/// What the policy wants of a round.
struct RoundOrder {
  bool is_pilot = true;
  Shortcuts shortcuts;  ///< of the pool to choose on, which starts again if it has others
  std::uint64_t pool_size = 0;
  double proof_sets = 0;  ///< for its plan; 0 leaves that to the forecast
  double ratio = 0;       ///< that it works towards
};

/// In a sweep, the first pool after the pilot. It is planned from all the pilots, so that a cell can often
/// use the pool of the one before, and yet does not depend on whether that was drawn.
struct SharedPool {
  Shortcuts shortcuts;
  std::uint64_t sets = 0;         ///< 0 if there is no such plan
  std::uint64_t independent = 0;  ///< see Partition::stratified_from
};

/// A pool that is drawn once a plan is fixed, to estimate it and to bound the optimum. The pilot has none.
struct ProofOrder {
  std::uint32_t number = 0;  ///< among the cell's, from 1; it picks the stream and the shares of δ
  std::uint64_t sets = 0;
  Shortcuts shortcuts;
  double odds = 0;
  double differing = 0;      ///< the share of the sets on which good plans are expected to differ
  bool is_relative = false;  ///< the plan is the bound's reference
};

/// What is known of one plan's spread.
struct Interval {
  Spread spread;
  OpenBets bets;    ///< none if the estimate is the pilot's
  Moments on_pool;  ///< the part of their terms that the proof's pool gave
  /// What the plan misses of the large sets: the estimate, and the upper end.
  double missed = 0;
  double most_missed = 0;
};

/// How a tree's root was bounded. A resumed run builds the same again from this.
struct Root {
  Scoring scoring;
  ScoreScale scale;
  Reduction reduction = Reduction::around_plan;
  double plan_score = 0;
  double cutoff = 0;
  double bound = 0;
  double work = 0;

  bool fits = true;  ///< there is memory for a dive
};

/// Of one plan.
struct RoundState {
  RoundOrder order;
  Solution plan;
  Solution rival;  ///< the best that its tree has suggested since
  ProofOrder proof;
  Interval interval;
  double excess = HUGE_VAL;  ///< the lowest bound so far on the optimum less the reference
  double exact_excess = 0;   ///< what that bound would be if the relaxation lost nothing
  Root root;
  Tree tree;
  double plan_score = 0;  ///< the best that is known
  double cutoff = 0;      ///< the last that the tree was given

  /// Turns a bound on the excess into one on the optimum, and into one on the optimum less the plan's spread.
  double optimum_offset() const {
    return proof.is_relative ? interval.spread.upper + interval.most_missed : 0;
  }
  double regret_offset() const { return proof.is_relative ? interval.most_missed : -interval.spread.lower; }
};

/// The best that has been proved. The ratio never falls: a plan is replaced only by one with a higher ratio.
struct Certificate {
  Solution plan;
  Spread spread;
  std::uint32_t rough_estimates = 0;
  std::uint32_t proofs = 0;
  double optimum = 0;                    ///< 0 before the first bound
  double regret = 0;                     ///< the optimum is at most this above the plan's spread
  double exact_regret = 0;               ///< what that bound would be if the relaxation lost nothing
  std::vector<double> optimum_by_share;  ///< at 1, 2, ... kCurvePoints parts of the user budget

  bool exists() const { return optimum > 0; }
  double ratio() const { return exists() ? ratio_of(spread.lower, spread.lower + regret) : 0; }
};

/// For one pair of budgets.
struct CellState {
  Pass pass = Pass::first_answers;  ///< that it has yet to end
  Stage stage = Stage::none;
  PilotFindings pilot;
  SharedPool shared;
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
  std::vector<CellState> cells;
  /// Of all its streams. It is the run's own, unless the run was given a plan.
  std::uint64_t seed = 0;
};

}  // namespace amphib
