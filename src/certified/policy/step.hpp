// What the policy may ask for. Each step carries all that the policy decided about it.
#pragma once

#include <variant>

#include "certified/state.hpp"

namespace amphib {
namespace step {

struct Done {};
/// Starts a round, and grows its pool.
struct Sample {
  RoundOrder order;
  double trials = 0;  ///< for the last round's plan, if the new sets validate it
};
/// Chooses users for the providers in use.
struct Select {};
/// Looks for better providers, and for rules of thumb that do better.
struct Search {
  std::size_t width;   ///< times the additions that are tried at each move
  bool is_brief;       ///< it swaps out fewer providers at each move
  std::size_t starts;  ///< new ones
  double rigour;       ///< times the sets that they are tried on
};
/// Estimates the pilot's plan on whole sets, which also shows how the later pools should be drawn.
struct ValidatePilot {};
/// Estimates the round's plan on fresh sets.
struct Validate {
  double sets;
};
/// Starts a tree: bounds the optimum without branching.
struct Bound {
  double ratio;
  double enough;  ///< a bound on the optimum that meets the goal
  Reduction reduction;
};
/// Ends the pilot round.
struct PlanPools {
  double relaxation;
  PoolPlan main;
  PoolPlan target;
};
/// When a plan that a step comes across is validated, and on how many sets.
struct Challenge {
  double covered;  ///< it must cover more than this
  double sets;
};
/// Explores one wave of branches, and tries the providers that they suggest.
struct Branch {
  double cutoff;
  double enough;
  double next_review;
  double rigour;
  Challenge challenge;
};
/// Narrows the certificate's interval, by `times` as many trials.
struct Revalidate {
  double times;
  Challenge challenge;
};

}  // namespace step

struct Step {
  using Action = std::variant<step::Done, step::Sample, step::Select, step::Search, step::ValidatePilot,
                              step::Validate, step::Bound, step::PlanPools, step::Branch, step::Revalidate>;

  Action action;
  double spent = 0;            ///< CellState::spent, with this step
  std::optional<Limit> limit;  ///< that made it smaller than was wanted

  template <class Kind>
  const Kind* as() const {
    return std::get_if<Kind>(&action);
  }
};

}  // namespace amphib
