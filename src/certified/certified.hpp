// The certified algorithm: search for a plan on one pool, and then on a fresh one estimate its spread and
// bound by duality how far the optimum is above it.
//
// It goes in rounds. A small pilot gives a first answer and shows how to draw the later pools. A round may go
// on to branch. The cells of a sweep share the pool that they choose on.
#pragma once

#include "certified/bound/verifier.hpp"
#include "certified/policy/policy.hpp"
#include "control/saved_state.hpp"

namespace amphib {

struct CertifiedJob {
  std::uint32_t cells = 1;
  /// The same on every call for a cell. Cells with larger budgets come first: they need the smallest pool.
  std::function<Instance(std::uint32_t cell)> instance_of;
  std::optional<double> target_ratio;
  /// A plan that the ratio is meant for, in place of the one that is found. An absolute bound is set against
  /// the interval that it comes with. Otherwise the proofs estimate it and bound its regret, its certificate
  /// replaces the pilot's, and the ratio to work towards is that of the best plan.
  std::optional<Answer> judged;
  Providers warm_start;
  /// For the first cell.
  bool wants_runners_up = false;
  Auditor auditor;
  /// Is worked towards with the default's patience.
  double default_ratio = kDefaultRatio;
  /// The solve ends once a plan is proved to reach this, or that none does.
  std::optional<double> needed_spread;
  /// The bound on the optimum is wanted in itself, and not only for the ratio. That takes more samples.
  bool is_absolute = false;
  /// It ends with the pilot's search, and saves and claims nothing. The plan is that of the first cell's
  /// round.
  bool only_searches = false;
  /// For a solve that is a part of a larger run: turns its packed state into that run's.
  std::function<std::string(std::string)> enclose;
  Tuning tuning;
};

Answer answer_of(const Certificate& certificate, const Instance& instance, double confidence);

/// Members are collective.
class CertifiedSolver {
 public:
  CertifiedSolver(const SetSource& source, ErrorBudget& errors, CertifiedJob job,
                  const std::optional<SavedState>& saved = std::nullopt);

  /// Carries on to the end of a pass, or to a stop, committing wherever it could resume.
  void solve(Pass last = Pass::target);

  /// How many of the first cells have an answer: all, or after a stop at least one.
  std::uint32_t answered() const;
  const CellState& state(std::uint32_t cell) const { return state_.cells[cell]; }
  /// The last one used.
  RRSetPool& pool() { return *pool_; }
  /// After the first pass: what the pilot suggests for the first cell.
  RoundSizes forecast() const;

 private:
  void resume();
  std::uint64_t seed_apart_from_given_plans() const;
  std::uint64_t independent_sets() const;
  std::optional<Spread> judged_spread() const;
  void start_pool(Shortcuts shortcuts);
  bool solve_cell();
  Goal goal_of(Pass pass) const;
  ProblemSummary summarize(const Instance& instance) const;
  Summary summarize(const ProblemSummary& problem, const CellState& cell) const;
  double seconds_for_later_cells() const;
  Resources resources(double seconds_kept) const;
  void report(const Certificate& certificate) const;
  void commit_state();

  SetSource source_;
  RunControl& control_;
  ErrorBudget& errors_;
  CertifiedJob job_;
  CertifiedState state_;
  std::unique_ptr<RRSetPool> pool_;
};

}  // namespace amphib
