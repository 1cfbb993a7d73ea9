// What the certified algorithm does next: how much it samples and branches, and when it gives up. All of it
// is pure functions of plain numbers, and none of it bears on whether a bound is true.
//
// Two gaps keep the ratio from 1. The sample gap (confidence intervals, and a plan fitted to its pool) closes
// with more sets, and can be forecast and then measured. The relaxation gap closes by branching, at a pace
// that nothing foretells. So the sample is aimed at a share of the allowed gap and the tree gets the rest. A
// tree that has cost as much as a smaller sample gap would makes way for one. Work is in units of about a
// nanosecond, which do not depend on the machine.
#pragma once

#include "certified/policy/step.hpp"
#include "certified/policy/tuning.hpp"

namespace amphib {

/// What does not change while a cell is solved.
struct ProblemSummary {
  double delta = 0;
  double network_size = 0;
  double total_value = 0;
  double mean_value = 0;  ///< of a user who has one
  double first_sets = 0;  ///< below which choosing users would only chase noise
  double strength = 1;
};

/// The pool that the cell chooses on.
struct PoolSummary {
  Shortcuts shortcuts;
  double sets = 0;
  double terms = 0;
  double work_per_set = 0;  ///< in roots and arc draws
  double most_sets = 0;
};

struct TreeSummary {
  double bound = 0;
  double closed = 0;
  double work = 0;
  double bytes = 0;
};

/// A cell's state without its ids.
struct Summary {
  ProblemSummary problem;
  PoolSummary pool;
  Stage stage = Stage::none;
  PilotFindings pilot;
  SharedPool shared;
  double spent = 0;

  // As in RoundState.
  RoundOrder order;
  double providers = 0;
  double seeds = 0;
  double covered = 0;
  double rival_covered = 0;
  ProofOrder proof;
  Interval interval;

  double regret_offset = 0;
  Root root;
  TreeSummary tree;
  double plan_score = 0;
  double cutoff = 0;

  // As in Certificate.
  std::uint32_t proofs = 0;
  double lower = 0;
  double optimum = 0;
  double ratio = 0;
};

/// What one pass wants for one cell.
struct Goal {
  Pass pass = Pass::first_answers;
  double ratio = kDefaultRatio;
  double final_ratio = kDefaultRatio;  ///< of the last pass
  /// The lower end of another plan, if the ratio is meant for that one.
  std::optional<double> judged_spread;
  /// Set if all that matters is whether a plan reaches this.
  std::optional<double> needed_spread;
  double share = 1;  ///< of a lone solve's patience

  /// The bound on the optimum matters in itself, and not only its distance from the plan.
  bool is_absolute = false;
  /// Proofs are of a plan that was given, so the one that is found need only show the providers.
  bool has_reference = false;

  /// The user asked for less than the default, so the plan need be no better either.
  bool ratio_suffices() const { return final_ratio < kDefaultRatio; }
};

/// Of the memory for pools: what a proof has, however much the other pool takes.
constexpr double kLeastRoomOfProof = 0.25;

/// The same on all ranks.
struct Resources {
  bool stopped = false;
  bool has_time_limit = false;
  double seconds_left = HUGE_VAL;  ///< for this cell
  double seconds_per_set = 0;
  double affordable_sets = HUGE_VAL;
  double tree_bytes = HUGE_VAL;
};

Step next_step(const Summary& now, const Goal& goal, const Resources& resources, const Tuning& tuning);

/// Plans that score no more than this need no closer look, if `enough` is a good enough bound on the excess.
double cutoff_for(const ScoreScale& scale, double plan_score, double regret_offset, double enough,
                  const Tuning& tuning);

/// The two pools of a round.
struct RoundSizes {
  RoundOrder order;
  ProofOrder proof;
};
/// After the first pass: those that the next would start with, if nothing limited it.
RoundSizes sizes_after_pilot(const Summary& now, const Goal& goal, const Tuning& tuning);

}  // namespace amphib
