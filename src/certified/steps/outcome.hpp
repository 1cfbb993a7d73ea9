#pragma once

#include "certified/policy/step.hpp"

namespace amphib {

/// What a step found. What it leaves unset stays as it was.
struct Outcome {
  struct Validation {
    enum class Kind { rough, fine, extended };

    Kind kind;
    Solution plan;
    Spread spread;
    OpenBets bets;
    double covered;  ///< of the round's pool
  };
  struct Bounds {
    Tree tree;
    double plan_score;
    double optimum;
    double exact_optimum;
    std::vector<double> optimum_by_share;  ///< from a root
  };

  Stage stage = Stage::none;
  std::optional<RoundOrder> order;  ///< of a new round, with the size that its pool reached
  std::optional<Solution> plan;
  std::optional<std::vector<Providers>> starts;
  std::optional<Comparisons> comparisons;
  std::optional<PilotFindings> pilot;
  std::optional<Validation> validation;
  std::optional<Root> root;  ///< of a new tree
  std::optional<Bounds> bounds;
};

/// The one place that writes a cell's state.
CellState apply(CellState state, const Step& step, Outcome outcome);

}  // namespace amphib
