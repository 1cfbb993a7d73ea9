#include "certified/reach/cheapest_plan.hpp"

#include <cmath>

#include "certified/reach/budget_search.hpp"
#include "options/option.hpp"

namespace amphib {
namespace {

struct ReachState {
  std::vector<BudgetTrial> trials;
  std::uint32_t best = 0;  // among them
  Standing standing;       // of that one
  Comparisons comparisons;

  // Of the trial that is under way.
  bool is_past_pilot = false;
  std::string solver;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, trials, best, standing, comparisons, is_past_pilot, solver);
  }
};

class TrialRunner {
 public:
  TrialRunner(const SetSource& source, ErrorBudget& errors, const ReachJob& job, ReachState& state)
      : source_(source), errors_(errors), job_(job), state_(state) {}

  void run(const BudgetSearch::Order& order) {
    const auto number = static_cast<std::uint32_t>(state_.trials.size() + 1);
    const Instance instance = job_.widest.with_sum(order.budget);
    SetSource source = source_;
    source.seed = draw(source_.seed, number);
    ErrorBudget errors = errors_.for_trial(number);
    // The widest budget may have to give the most that can be reached.
    const bool ratio_matters = job_.least_ratio || order.budget == job_.widest.sum;
    const CertifiedJob job{.instance_of = [&](std::uint32_t /*cell*/) { return Instance(instance); },
                           .warm_start = warm_start_for(order.budget),
                           .auditor = job_.auditor,
                           .default_ratio = std::max(order.ratio, job_.least_ratio.value_or(0)),
                           .needed_spread = ratio_matters ? std::nullopt : std::optional(job_.target),
                           .enclose =
                               [&](std::string solver) {
                                 state_.solver = std::move(solver);
                                 return packed(state_);
                               }};
    CertifiedSolver solver(source, errors, job,
                           state_.solver.empty() ? std::nullopt : std::optional(SavedState(state_.solver)));
    solver.solve(Pass::first_answers);
    state_.is_past_pilot = state_.is_past_pilot || !pilot_decides(order, solver.state(0).standing);
    if (state_.is_past_pilot) solver.solve();
    record(order, instance, solver.state(0));
  }

 private:
  // The providers of the best plan so far suit only a budget near its own.
  Providers warm_start_for(Cost budget) const {
    if (state_.trials.empty()) return job_.warm_start;
    const Cost near = state_.trials[state_.best].budget;
    return 3 * budget > 2 * near && 2 * budget < 3 * near ? state_.standing.plan.providers : job_.warm_start;
  }

  // The widest budget may have to give the answer.
  bool pilot_decides(const BudgetSearch::Order& order, const Standing& pilot) const {
    return pilot.spread.lower >= tuning::kClearlyEnough * job_.target ||
           (pilot.optimum < job_.target && order.budget < job_.widest.sum);
  }

  void record(const BudgetSearch::Order& order, const Instance& instance, const CellState& cell) {
    const Standing& standing = cell.standing;
    const Solution plan = answer_of(standing, instance, 0).solution;
    const Cost spent =
        instance.providers.spent_on(plan.providers) + instance.users.spent_on(users_of(plan.users.seeds));
    const double elasticity =
        plan.users.covered > 0 ? plan.users.price * instance.users.money(spent) / plan.users.covered : 0;
    const BudgetTrial trial{order.budget,
                            order.aim,
                            !state_.is_past_pilot,
                            spent,
                            standing.spread.estimate,
                            standing.spread.lower,
                            standing.optimum,
                            elasticity};
    if (state_.trials.empty() || rank_of(trial) > rank_of(state_.trials[state_.best])) {
      state_.best = static_cast<std::uint32_t>(state_.trials.size());
      state_.standing = standing;
      state_.comparisons = cell.comparisons;
    }
    state_.trials.push_back(trial);
    state_.is_past_pilot = false;
    state_.solver.clear();
    commit(source_.control, state_);
  }

  // Of those that reach the target the cheapest is best. Of the others, the one with the largest budget, as
  // its bound holds for all.
  std::tuple<bool, Cost, double> rank_of(const BudgetTrial& trial) const {
    const bool reaches = trial.lower >= job_.target;
    return {reaches, reaches ? -trial.spent : trial.budget, trial.lower};
  }

  const SetSource& source_;
  ErrorBudget& errors_;
  const ReachJob& job_;
  ReachState& state_;
};

}  // namespace

CheapestPlan find_cheapest_plan(const SetSource& source, ErrorBudget& errors, const ReachJob& job,
                                const std::optional<SavedState>& saved) {
  const BudgetSearch search(job.widest, job.target, source.diffusion.roots.total());
  ReachState state = saved ? saved->read<ReachState>() : ReachState();
  TrialRunner trials(source, errors, job, state);
  for (;;) {
    std::optional<BudgetSearch::Order> order = search.next(state.trials);
    // The ranks must go on alike, whatever their mathematics libraries round differently.
    if (!source.ranks().broadcast_value(order.has_value())) break;
    if (!state.trials.empty() && source.control.should_stop()) break;
    trials.run(source.ranks().broadcast_value(order.value_or(BudgetSearch::Order())));
  }

  const BudgetTrial& best = state.trials[state.best];
  const Instance instance = job.widest.with_sum(best.budget);
  Answer answer = answer_of(state.standing, instance, 1 - errors.delta());
  const Cost least = search.least_cost(state.trials);
  if (best.lower >= job.target && best.spent < least) {
    throw RunError(fmt::format(
        "the samples contradict each other: a plan reaches the target for less than any plan can. "
        "That happens with a chance below {}; lower it or change {}, and report it if it happens "
        "again",
        Option::delta, Option::seed));
  }
  if (answer.guarantee && least <= job.widest.sum)
    answer.guarantee->least_cost = in_decimals(instance.included_price() + instance.users.money(least));
  return {std::move(answer), instance, std::move(state.comparisons)};
}

}  // namespace amphib
