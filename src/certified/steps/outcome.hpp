#pragma once

#include "certified/policy/step.hpp"

namespace amphib {

/// What a step found. What it leaves unset stays as it was.
struct Outcome {
  struct Validation {
    ProofOrder proof;
    Interval interval;
  };
  struct Bounds {
    Tree tree;
    double plan_score;
    std::vector<double> optimum_by_share;  ///< from a root
  };

  Stage stage = Stage::none;
  std::optional<RoundOrder> order;  ///< of a new round, with the size that its pool reached
  std::optional<Solution> plan;
  std::optional<Solution> rival;
  std::optional<std::vector<Providers>> starts;
  std::optional<Comparisons> comparisons;
  std::optional<PilotFindings> pilot;
  std::optional<Validation> validation;
  std::optional<Root> root;  ///< of a new tree
  std::optional<Bounds> bounds;
};

/// The one place that writes a cell's state. No plan reaches more than `everyone`. Proofs are of `reference`,
/// if there is one.
CellState apply(CellState state, const Step& step, Outcome outcome, double everyone,
                const std::optional<Solution>& reference = {});

}  // namespace amphib
