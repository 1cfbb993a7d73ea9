#pragma once

#include "certified/job.hpp"
#include "certified/policy/policy.hpp"

namespace amphib {

/// Takes a cell at a time through the steps that the policy asks for, on the ranks of its source. It keeps
/// the pool that the cell chooses on, which the cell's state is enough to draw again. Members are collective.
class CellSolver {
 public:
  struct Terms {
    /// At a stop the step under way is dropped. With this, those up to a first answer cut corners instead.
    bool must_answer = false;
    double seconds_kept = 0;  ///< of a time limit, for other cells
  };
  /// Returns whether to go on.
  using AfterStep = std::function<bool(const Step&)>;

  CellSolver(const SetSource& source, ErrorBudget& errors, const CertifiedJob& job)
      : source_(source), control_(source.control), errors_(errors), job_(job) {}

  /// Once every cell has its first answer: gives those that have no SharedPool theirs. It makes no call.
  void plan_shared_pool(std::span<CellState> cells) const;

  /// The other members are about this cell from now on.
  void turn_to(std::uint32_t cell);
  std::optional<std::uint32_t> cell() const { return cell_; }
  /// False if it was stopped before the end of the state's pass. If the pool no longer fits, what was proved
  /// stands, and the cell is done.
  bool finish_pass(CellState& state, const Terms& terms, const AfterStep& after_step);
  /// It is drawn if it is not there, as far as limits allow. After a stop, any that is there will do.
  RRSetPool& pool(const CellState& state);
  /// After the first pass.
  RoundSizes forecast(const CellState& state) const;

 private:
  std::optional<Spread> judged_spread() const;
  void prepare_pool(const RoundOrder& order, const CellState& state);
  Goal goal_of(Pass pass) const;
  ProblemSummary problem(double first_sets, double strength) const;
  PoolSummary pool_summary() const;
  Resources resources(double seconds_kept) const;
  void report(const Certificate& certificate) const;

  SetSource source_;
  RunControl& control_;
  ErrorBudget& errors_;
  const CertifiedJob& job_;
  std::optional<std::uint32_t> cell_;
  Instance instance_;
  std::optional<ProblemSummary> problem_;  // unless no plan has a seed
  std::unique_ptr<RRSetPool> pool_;
  std::unique_ptr<RRSetPool> spare_;  // of the cell before, while this one may come to want its sets
};

}  // namespace amphib
