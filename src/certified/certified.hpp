// The certified algorithm: search for a plan, bound its spread from below on fresh sets, and bound the
// optimum from above by duality.
//
// It goes in rounds of growing pools. A small pilot gives a first answer and shows how to draw the main pool.
// The last round may go on to branch. The cells of a sweep share the pools.
#pragma once

#include "certified/round.hpp"
#include "control/saved_state.hpp"

namespace amphib {

struct CertifiedJob {
  std::uint32_t cells = 1;
  /// The same on every call for a cell. Cells with larger budgets come first: they need the smallest pool.
  std::function<Instance(std::uint32_t cell)> instance_of;
  std::optional<double> target_ratio;
  /// The lower end of another plan, if the target is meant for that one.
  std::optional<double> judged_spread;
  Providers warm_start;
  /// For the first cell.
  bool wants_runners_up = false;
  Auditor auditor;
  /// Is worked towards with the default's patience.
  double default_ratio = tuning::kDefaultRatio;
  /// The solve ends once a plan is proved to reach this, or that none does.
  std::optional<double> needed_spread;
  /// For a solve that is a part of a larger run: turns its packed state into that run's.
  std::function<std::string(std::string)> enclose;
};

Answer answer_of(const Standing& standing, const Instance& instance, double confidence);

/// Members are collective.
class CertifiedSolver {
 public:
  CertifiedSolver(const SetSource& source, ErrorBudget& errors, CertifiedJob job,
                  const std::optional<SavedState>& saved = std::nullopt);

  /// Carries on to the end of a pass, or to a stop, committing wherever it could resume.
  void solve(Pass last = Pass::target);

  Answer answer(std::uint32_t cell, const Instance& instance) const;
  const CellState& state(std::uint32_t cell) const { return state_.cells[cell]; }
  /// The last one used.
  RRSetPool& pool() { return *pool_; }
  /// After the first pass: the size that the pilot suggests for the first cell's last pool.
  double forecast_sets();

 private:
  void resume(const SavedState& saved);
  void start_pool(PoolKind kind, Shortcuts shortcuts);
  Goal goal_of(Pass pass) const;
  void solve_cell(const Goal& goal);
  void perform(Step step, const Cell& cell, std::optional<Round>& round);
  void sample(const Cell& cell, std::optional<Round>& round);
  void commit_state();
  void mark_limits();

  const SetSource& source_;
  RunControl& control_;
  ErrorBudget& errors_;
  CertifiedJob job_;
  CertifiedState state_;
  std::unique_ptr<RRSetPool> pool_;
};

}  // namespace amphib
