#include "certified/certified.hpp"

#include "certified/earlier_states.hpp"
#include "coverage/pilot.hpp"

namespace amphib {

void CertifiedSolver::solve(Pass last) {
  for (; state_.pass <= last; state_.pass = Pass{static_cast<int>(state_.pass) + 1}, state_.cell = 0) {
    if (state_.pass == Pass::target && !job_.target_ratio) continue;
    for (; state_.cell < job_.cells; ++state_.cell) solve_cell(goal_of(state_.pass));
  }
  commit_state();
  mark_limits();
}

void CertifiedSolver::solve_cell(const Goal& goal) {
  CellState& state = state_.cells[state_.cell];
  if (state.standing.is_certified() && control_.should_stop()) return;
  const Instance instance = job_.instance_of(state_.cell);
  if (!instance.has_possible_seed()) return;
  const double strength = strength_of(instance, control_.ranks());
  EffortPolicy policy(instance, strength, errors_, goal, state);
  const Cell cell{state_.cell, instance, strength, job_.wants_runners_up && state_.cell == 0,
                  state,       policy,   errors_,  job_.auditor};

  std::optional<Round> round;
  for (Step step = Step::none; (step = policy.next(*pool_, state_.pool)) != Step::none; commit_state()) {
    // A stop drops a step that has an answer behind it. Before the first answer, steps cut corners instead.
    if (!state.standing.is_certified()) {
      perform(step, cell, round);
    } else if (!control_.attempt([&] { perform(step, cell, round); })) {
      return;
    }
    state.last = step;
  }
}

void CertifiedSolver::perform(Step step, const Cell& cell, std::optional<Round>& round) {
  const auto on_pool = [&]() -> Round& { return round ? *round : round.emplace(cell, *pool_); };
  switch (step) {
    case Step::sample:
      return sample(cell, round);
    case Step::select:
      return on_pool().select();
    case Step::search:
      return on_pool().search();
    case Step::validate:
      return on_pool().validate();
    case Step::bound:
      on_pool().bound();
      break;
    case Step::branch:
      on_pool().branch();
      break;
    case Step::revalidate:
      on_pool().revalidate();
      break;
    case Step::none:
      return;
  }
  const Standing& standing = cell.state.standing;
  if (job_.judged_spread)
    return control_.report_bounds(*job_.judged_spread, ratio_of(*job_.judged_spread, standing.optimum));
  control_.report_bounds(standing.spread.estimate, standing.ratio());
}

void CertifiedSolver::sample(const Cell& cell, std::optional<Round>& round) {
  CellState& state = cell.state;
  round.reset();
  if (state.last == Step::none && !job_.warm_start.empty())
    state.starts.push_back(cell.instance.fill(cell.instance.providers.included, job_.warm_start));
  if (const PoolKind kind = state.order.pool; kind != state_.pool && kind != PoolKind::pilot) {
    // The cells share the pool, so it is cut no more than any of them allows.
    Shortcuts shortcuts{0, UINT32_MAX};
    for (const CellState& other : state_.cells) {
      if (!other.standing.is_certified()) continue;
      const Shortcuts& planned = other.pilot.plan_of(kind).shortcuts;
      shortcuts.cap = std::max(shortcuts.cap, planned.cap);
      shortcuts.finish_one_in = std::min(shortcuts.finish_one_in, planned.finish_one_in);
    }
    start_pool(kind, shortcuts);
  }

  const std::uint64_t before = pool_->size();
  const double trials = state.order.validates_on_pool ? cell.policy.forecast(*pool_).trials_per_set(true) *
                                                            static_cast<double>(state.order.pool_size)
                                                      : 0;
  if (!pool_->grow_to(static_cast<double>(state.order.pool_size))) state.order.drafts_for = 0;
  control_.drop_if_stopped();
  state.order.pool_size = pool_->size();
  state.validated_covered = 0;
  if (state.order.validates_on_pool && pool_->size() > before)
    round.emplace(cell, *pool_).validate_on_pool(before, state.pilot.trials.scaled_to(trials));
}

CertifiedSolver::CertifiedSolver(const SetSource& source, ErrorBudget& errors, CertifiedJob job,
                                 const std::optional<SavedState>& saved)
    : source_(source), control_(source.control), errors_(errors), job_(std::move(job)) {
  if (saved && can_go_on_from(*saved, source.diffusion.graph)) {
    resume(*saved);
    return;
  }
  if (saved) state_ = plans_of(*saved);
  state_.cells.resize(job_.cells);
  constexpr double kLeastSaving = 1.5;
  start_pool(PoolKind::pilot,
             shortcuts_for_first_pool(source, 2 * first_pool_size(job_.instance_of(0)), kLeastSaving));
  if (!saved) commit_state();
}

void CertifiedSolver::resume(const SavedState& saved) {
  state_ = saved.read<CertifiedState>();
  source_.check_can_resume(state_.shortcuts);
  start_pool(state_.pool, state_.shortcuts);
  if (state_.pool_size == 0 || pool_->grow_to(static_cast<double>(state_.pool_size))) return;

  // The round that was under way has lost its pool. What was proved stands.
  if (state_.pass > Pass::first_answers) state_.pass = Pass::done;
  if (state_.cell < job_.cells && !state_.cells[state_.cell].standing.is_certified())
    state_.cells[state_.cell].last = Step::none;
}

// A warm start may come from a run with the same seed, and must not meet the sets that it was chosen on.
void CertifiedSolver::start_pool(PoolKind kind, Shortcuts shortcuts) {
  std::uint64_t part = kind == PoolKind::target ? 1 : 0;
  for (const ProviderId provider : job_.warm_start) part = draw(part, index_of(provider));
  pool_.reset();
  pool_ = std::make_unique<RRSetPool>(
      source_, source_.key(kind == PoolKind::pilot ? Stream::first_pool : Stream::second_pool, part),
      shortcuts);
  state_.pool = kind;
}

// A target above the default is worked towards only from where the default ends, so it never gives less.
Goal CertifiedSolver::goal_of(Pass pass) const {
  const double target = job_.target_ratio.value_or(job_.default_ratio);
  Goal goal{pass, pass == Pass::target ? target : std::min(target, job_.default_ratio),
            target < tuning::kDefaultRatio, job_.judged_spread};
  goal.needed_spread = job_.needed_spread;
  goal.final_ratio = target;
  goal.share_of_patience = 1.0 / std::min(job_.cells, 4U);
  if (pass == Pass::target && control_.has_time_limit()) {
    const double cells_left = job_.cells - state_.cell;
    goal.seconds_kept =
        std::max(0.0, control_.ranks().min(control_.seconds_left())) * (cells_left - 1) / cells_left;
  }
  return goal;
}

void CertifiedSolver::commit_state() {
  state_.shortcuts = pool_->shortcuts();
  state_.pool_size = pool_->size();
  control_.commit([&] { return job_.enclose ? job_.enclose(packed(state_)) : packed(state_); });
}

void CertifiedSolver::mark_limits() {
  for (const CellState& cell : state_.cells) {
    control_.info().branches += cell.branches;
    if (cell.standing.ratio() < job_.target_ratio.value_or(tuning::kDefaultRatio) && !cell.limits.empty())
      control_.mark_incomplete(cell.limits.back());
  }
}

Answer CertifiedSolver::answer(std::uint32_t cell, const Instance& instance) const {
  return answer_of(state_.cells[cell].standing, instance, 1 - errors_.delta());
}

Answer answer_of(const Standing& standing, const Instance& instance, double confidence) {
  if (!standing.is_certified()) {
    ensure(!instance.has_possible_seed(), "every cell has an answer");
    const Providers& included = instance.providers.included;
    return {
        {included, {instance.activate(included, instance.users.included)}}, {}, Guarantee{0, confidence, 0}};
  }
  Solution plan = standing.plan;
  plan.providers = instance.without_idle(plan.providers, users_of(plan.users.seeds));
  ensure(instance.allows(plan.providers, users_of(plan.users.seeds)), "the plan is allowed");
  const double sampling = 1 - standing.spread.lower / standing.exact_optimum;
  return {std::move(plan), standing.spread,
          Guarantee{standing.ratio(), confidence, standing.optimum, std::nullopt,
                    Gap{sampling, 1 - standing.ratio() - sampling}}};
}

double CertifiedSolver::forecast_sets() {
  CellState& state = state_.cells.front();
  if (!state.standing.is_certified()) return 0;
  const Instance instance = job_.instance_of(0);
  const Goal goal = goal_of(job_.target_ratio ? Pass::target : Pass::default_effort);
  return EffortPolicy(instance, state.scoring.strength, errors_, goal, state).final_sets(*pool_);
}

}  // namespace amphib
