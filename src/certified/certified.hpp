// The certified algorithm: search for a plan on one pool, and then on a fresh one estimate its spread and
// bound by duality how far the optimum is above it.
//
// It goes in rounds. A small pilot gives a first answer and shows how to draw the later pools. A round may go
// on to branch. Each cell of a sweep is solved on its own.
#pragma once

#include "certified/cell_solver.hpp"
#include "control/saved_state.hpp"

namespace amphib {

Answer answer_of(const Certificate& certificate, const Instance& instance, double confidence);

/// Members are collective.
class CertifiedSolver {
 public:
  CertifiedSolver(const SetSource& source, ErrorBudget& errors, CertifiedJob job,
                  const std::optional<SavedState>& saved = std::nullopt);
  CertifiedSolver(const CertifiedSolver&) = delete;
  CertifiedSolver& operator=(const CertifiedSolver&) = delete;

  /// Carries on to the end of a pass, or to a stop, committing wherever it could resume.
  void solve(Pass last = Pass::target);

  /// After a stop, only the first cell is sure to.
  bool has_answer(std::uint32_t cell) const {
    return state(cell).pass > Pass::first_answers || state(cell).certificate.exists();
  }
  const CellState& state(std::uint32_t cell) const { return state_.cells[cell]; }
  /// The one that the first cell chose on, or after a stop whichever is at hand.
  RRSetPool& pool();
  /// After the first pass: what the pilot suggests for the first cell.
  RoundSizes forecast() { return solver_of(0).forecast(state(0)); }

 private:
  std::uint64_t seed_apart_from_given_plans() const;
  CellSolver& solver_of(std::uint32_t cell);
  bool finish_pass(std::uint32_t cell);
  std::string packed() const;
  void commit_state();

  SetSource source_;
  RunControl& control_;
  ErrorBudget& errors_;
  CertifiedJob job_;
  CertifiedState state_;
  std::optional<CellSolver> solver_;
};

}  // namespace amphib
