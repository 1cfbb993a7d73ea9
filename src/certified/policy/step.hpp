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
};
/// Chooses users for the providers in use.
struct Select {};
/// Looks for better providers, and for rules of thumb that do better.
struct Search {
  std::size_t width;   ///< times the additions that are tried at each move
  bool is_brief;       ///< it swaps out fewer providers at each move
  std::size_t starts;  ///< new ones
  double rigour;       ///< times the sets that they are tried on
  bool tries_users_first;
};
/// Estimates the pilot's plan on whole sets, which also shows how the later pools should be drawn.
struct ValidatePilot {};
/// Draws or grows a proof's pool, and estimates the plan on it. A new proof is of the round's rival, if it
/// has one.
struct Prove {
  ProofOrder proof;
  double ratio;
  double miss_error;  ///< in spread, for what the plan misses of the large sets
};
/// Starts a tree: bounds the optimum without branching.
struct Bound {
  double ratio;
  double enough;  ///< a bound on the excess that meets the goal
  Reduction reduction;
  double most_regret;  ///< if the sample alone leaves more, the step ends once it has scored the plan
};
/// Explores one wave of branches, and tries the providers that they suggest.
struct Branch {
  double cutoff;
  double enough;
  double rigour;
};
/// Narrows the plan's interval, by `times` as many trials. A relative proof needs only those of the misses.
struct Revalidate {
  double times;
};

}  // namespace step

struct Step {
  using Action = std::variant<step::Done, step::Sample, step::Select, step::Search, step::ValidatePilot,
                              step::Prove, step::Bound, step::Branch, step::Revalidate>;

  Action action;
  double spent = 0;            ///< CellState::spent, with this step
  std::optional<Limit> limit;  ///< that made it smaller than was wanted

  template <class Kind>
  const Kind* as() const {
    return std::get_if<Kind>(&action);
  }
};

}  // namespace amphib
