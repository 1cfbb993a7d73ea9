// The steps of the certified algorithm on one pool at one size.
#pragma once

#include <memory>

#include "certified/bound/branching.hpp"
#include "certified/effort_policy.hpp"
#include "certified/search.hpp"
#include "coverage/estimate.hpp"

namespace amphib {

/// What a cell's rounds work with, apart from the pool.
struct Cell {
  std::uint32_t number;
  const Instance& instance;
  double strength;
  bool wants_runners_up;
  CellState& state;
  EffortPolicy& policy;
  ErrorBudget& errors;
  const Auditor& auditor;
};

/// Owns all that is built on the pool, which cannot grow while it lives. A resumed run builds the same again
/// from the state. No step chooses the next. All are collective.
class Round {
 public:
  Round(const Cell& cell, const RRSetPool& pool)
      : pin_(pool), cell_(cell), state_(cell.state), pool_(pool), control_(pool.source().control) {}

  /// Validates the last round's plan on the sets from `first` on.
  void validate_on_pool(std::uint64_t first, const Moments& expected);
  /// Chooses users for the providers in use.
  void select();
  /// Looks for better providers, and for rules of thumb that do better.
  void search();
  /// Estimates the round's plan on fresh sets.
  void validate();
  /// Narrows the standing plan's interval by more trials.
  void revalidate();
  /// Bounds the optimum without branching.
  void bound();
  /// Explores one wave of branches, and tries the providers that they suggest.
  void branch();

 private:
  void consider(Solution plan);
  void consider_providers(const Providers& providers);
  double rigour() const;
  void validate_roughly();
  void validate(const Solution& plan, double times = 1);
  void adopt(const Solution& plan, const Spread& spread, const OpenBets& bets);
  Scoring choose_scoring();
  Branching& branching();
  double score_of(const Solution& plan) const;
  void take_bound();
  std::vector<Providers> search_widely();
  void try_suggestions(std::vector<Providers> suggestions);

  RRSetPool::Pin pin_;
  const Cell& cell_;
  CellState& state_;
  const RRSetPool& pool_;
  RunControl& control_;
  std::unique_ptr<Search> search_;
  std::optional<Verifier> verifier_;
  std::optional<Branching> branching_;
};

}  // namespace amphib
