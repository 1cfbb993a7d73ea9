#pragma once

#include "certified/bound/branching.hpp"
#include "certified/policy/policy.hpp"
#include "certified/search.hpp"
#include "certified/steps/outcome.hpp"

namespace amphib {

/// Performs the steps of one cell. They read its state, and neither write it nor choose the next. What they
/// build on the pool is kept until it grows, and a resumed run builds the same again. All are collective.
class Steps {
 public:
  struct Given {
    std::uint32_t cell;
    const Instance& instance;
    double strength;
    const Providers& warm_start;
    bool wants_runners_up;
    ErrorBudget& errors;
    const Auditor& auditor;
    const std::optional<Solution>& reference;
    const Tuning& tuning;
    double few_members;  ///< see `thin`
  };

  Steps(const Given& given, const CellState& state, RRSetPool& pool)
      : given_(given), instance_(given.instance), state_(state), round_(state.round), pool_(pool) {}

  /// Draws the pool of the round's proof again, if the step needs it and it is not there. False if it no
  /// longer fits.
  bool prepare(const Step& step);

  Outcome operator()(const step::Done& /*step*/) const { return {state_.stage}; }
  // plan_steps.cpp
  Outcome operator()(const step::Sample& step);
  Outcome operator()(const step::Select& step) const;
  Outcome operator()(const step::Search& step) const;
  Outcome operator()(const step::ValidatePilot& step) const;
  Outcome operator()(const step::Prove& step);
  Outcome operator()(const step::Revalidate& step) const;

  // bound_steps.cpp
  Outcome operator()(const step::Bound& step);
  Outcome operator()(const step::Branch& step);

 private:
  void start_proof(const ProofOrder& proof);
  const RRSetPool& bounded_pool() const { return proof_pool_ ? *proof_pool_ : pool_; }
  const Seeds& proved_seeds(const Solution& own) const {
    return (given_.reference ? *given_.reference : own).users.seeds;
  }
  Scoring choose_scoring(const Solution& around, double ratio) const;
  Solution plan_to_bound_around() const;
  Branching& build(const Root& root, const Solution& around);
  Outcome::Bounds bounds_of(Tree tree, double plan_score) const;

  std::optional<Solution> best_suggestion(std::vector<Providers> suggestions, double rigour);

  Given given_;
  const Instance& instance_;
  const CellState& state_;
  const RoundState& round_;
  RRSetPool& pool_;
  std::optional<Search> search_;
  std::optional<RRSetPool> proof_pool_;
  std::optional<Verifier> verifier_;
  std::optional<Branching> branching_;
};

}  // namespace amphib
