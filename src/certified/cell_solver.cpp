#include "certified/cell_solver.hpp"

#include "certified/steps/steps.hpp"

namespace amphib {
namespace {

Summary summarize(const ProblemSummary& problem, const PoolSummary& pool, const CellState& cell) {
  const auto number = [](std::uint64_t count) { return static_cast<double>(count); };
  const RoundState& round = cell.round;
  const Certificate& proved = cell.certificate;
  return {.problem = problem,
          .pool = pool,
          .stage = cell.stage,
          .pilot = cell.pilot,
          .shared = cell.shared,
          .spent = cell.spent,
          .order = round.order,
          .providers = number(round.plan.providers.size()),
          .seeds = number(round.plan.users.seeds.size()),
          .covered = round.plan.users.covered,
          .rival_covered = round.rival.users.covered,
          .proof = round.proof,
          .interval = round.interval,
          .regret_offset = round.regret_offset(),
          .root = round.root,
          .tree = {round.tree.bound(), round.tree.closed, round.tree.work, number(round.tree.bytes())},
          .plan_score = round.plan_score,
          .cutoff = round.cutoff,
          .proofs = proved.proofs,
          .lower = proved.spread.lower,
          .optimum = proved.optimum,
          .ratio = proved.ratio()};
}

}  // namespace

void CellSolver::plan_shared_pool(std::span<CellState> cells) const {
  SharedPool shared;
  for (const CellState& cell : cells)
    shared.independent = std::max(shared.independent, static_cast<std::uint64_t>(cell.pilot.pool_size));
  for (CellState& cell : cells) {
    if (cell.pass != Pass::default_effort || !cell.round.order.is_pilot || cell.shared.sets > 0) continue;
    if (shared.sets == 0)
      std::tie(shared.shortcuts, shared.sets) =
          std::tie(cell.round.order.shortcuts, cell.round.order.pool_size);
    const PoolSummary pool{.shortcuts = shared.shortcuts,
                           .sets = static_cast<double>(shared.sets),
                           .most_sets = PoolSizes::kLargest};
    const RoundOrder order = sizes_after_pilot(summarize(problem(0, cell.pilot.strength), pool, cell),
                                               goal_of(cell.pass), job_.tuning)
                                 .order;
    shared.sets = std::max(order.pool_size, order.shortcuts == shared.shortcuts ? shared.sets : 0);
    shared.shortcuts = order.shortcuts;
    cell.shared = shared;
  }
}

void CellSolver::turn_to(std::uint32_t cell) {
  if (std::exchange(cell_, cell) == cell) return;
  if (pool_) spare_ = std::move(pool_);
  instance_ = job_.instance_of(cell);
  problem_ =
      instance_.has_possible_seed()
          ? std::optional(problem(first_pool_size(instance_), strength_of(instance_, control_.ranks())))
          : std::nullopt;
}

bool CellSolver::finish_pass(CellState& state, const Terms& terms, const AfterStep& after_step) {
  const bool has_its_pool =
      problem_ && (state.stage == Stage::none || pool(state).size() >= state.round.order.pool_size);
  if (!has_its_pool && problem_ && control_.stopped() && !terms.must_answer) return false;
  if (!problem_ || (!has_its_pool && state.certificate.exists())) {
    state.pass = Pass::done;
    return after_step({});
  }
  if (!has_its_pool) state.stage = Stage::none;
  pool(state);

  const ProblemSummary& problem = *problem_;
  const Pass pass = state.pass;
  const std::optional<Solution> reference =
      goal_of(pass).has_reference ? std::optional(job_.judged.value().solution) : std::nullopt;
  // A long run divides every bound, as its calls are few beside its work.
  const Steps::Given given{cell_.value(),
                           instance_,
                           problem.strength,
                           job_.warm_start,
                           job_.wants_runners_up && cell_ == 0U,
                           errors_,
                           job_.auditor,
                           reference,
                           job_.tuning,
                           job_.target_ratio || job_.cells > 1 ? 0 : kFewMembers};
  std::optional<Steps> steps(std::in_place, given, state, *pool_);
  while (state.pass <= job_.last_pass()) {
    const Step step = next_step(summarize(problem, pool_summary(), state), goal_of(state.pass),
                                resources(terms.seconds_kept), job_.tuning);
    const bool is_done = step.as<step::Done>() != nullptr;
    // A later pass that needs no step is ended now, while the pool is there.
    if (state.pass > pass && (!is_done || step.limit)) break;
    if (job_.only_searches && step.as<step::ValidatePilot>() != nullptr) return false;
    const auto perform = [&] {
      if (const auto* sample = step.as<step::Sample>()) {
        steps.reset();
        prepare_pool(sample->order, state);
        if (!sample->order.is_pilot) spare_.reset();
        steps.emplace(given, state, *pool_);
      }
      if (step.as<step::Search>() != nullptr) spare_.reset();
      const bool has_room = steps->prepare(step);
      if (has_room) {
        Outcome outcome = std::visit(*steps, step.action);
        state = apply(std::move(state), step, std::move(outcome), problem.total_value, reference);
      } else {
        control_.drop_if_stopped();
      }
      if (is_done || !has_room) state.pass = after(state.pass);
    };
    const auto must_go_on = [&] { return terms.must_answer && !state.certificate.exists(); };
    // Even a first answer can do without its search.
    if (is_done ||
        (must_go_on() && (step.as<step::Search>() == nullptr || state.round.plan.users.covered == 0))) {
      perform();
    } else if (!control_.attempt(perform) && !must_go_on()) {
      return false;
    }
    if (state.stage >= Stage::bounded) report(state.certificate);
    if (!after_step(step)) return false;
  }
  return true;
}

RRSetPool& CellSolver::pool(const CellState& state) {
  const RoundOrder& order = state.round.order;
  if (pool_ && (control_.stopped() || state.stage == Stage::none ||
                (pool_->shortcuts() == order.shortcuts && pool_->size() == order.pool_size)))
    return *pool_;
  pool_.reset();
  if (state.stage == Stage::none) {
    const SizeClasses sizes = probe_sizes(source_);
    const Shortcuts shortcuts = shortcuts_for_first_pool(sizes, first_pool_size(instance_), kFirstPoolSaving);
    source_.work_per_set = work_per_set(sizes, shortcuts);
    prepare_pool({true, shortcuts}, state);
  } else {
    source_.check_can_resume(order.shortcuts);
    prepare_pool(order, state);
    if (!order.is_pilot) spare_.reset();
    pool_->grow_to(static_cast<double>(order.pool_size));
  }
  return *pool_;
}

// Leaves the largest pool at hand whose sets are the first of those ordered.
void CellSolver::prepare_pool(const RoundOrder& order, const CellState& state) {
  // Only the pilot's bound rests on the pool that plans are chosen on.
  const std::uint64_t independent =
      state.pass == Pass::first_answers
          ? UINT64_MAX
          : std::max(state.shared.independent, static_cast<std::uint64_t>(state.pilot.pool_size));
  if (pool_ && pool_->size() > 0) source_.work_per_set = pool_->work_per_set();
  if (pool_ && pool_->shortcuts() != order.shortcuts) pool_.reset();
  const std::uint64_t sets = spare_ ? spare_->size() : 0;
  if (sets > (pool_ ? pool_->size() : 0) && sets <= order.pool_size &&
      spare_->shortcuts() == order.shortcuts &&
      std::min(sets, spare_->partition().stratified_from) == std::min(sets, independent))
    pool_ = std::move(spare_);
  if (!pool_) pool_ = std::make_unique<RRSetPool>(source_, source_.key(Stream::first_pool), order.shortcuts);
  pool_->stratify_from(independent);
}

std::optional<Spread> CellSolver::judged_spread() const {
  return job_.judged && job_.is_absolute ? std::optional(job_.judged->spread) : std::nullopt;
}

// A target above the default is worked towards only from where the default ends, so it never gives less.
Goal CellSolver::goal_of(Pass pass) const {
  const double target = job_.target_ratio.value_or(job_.default_ratio);
  const std::optional<Spread> judged = judged_spread();
  return {pass,
          pass == Pass::target ? target : std::min(target, job_.default_ratio),
          target,
          judged ? std::optional(judged->lower) : std::nullopt,
          job_.needed_spread,
          job_.share,
          job_.is_absolute,
          job_.judged && !job_.is_absolute};
}

ProblemSummary CellSolver::problem(double first_sets, double strength) const {
  const Roots& roots = source_.diffusion.roots;
  return {errors_.delta(), source_.network_size(), roots.total(), roots.mean(), first_sets, strength};
}

PoolSummary CellSolver::pool_summary() const {
  return {pool_->shortcuts(), static_cast<double>(pool_->size()), pool_->terms(), pool_->work_per_set(),
          pool_->largest_size()};
}

// With a checkpoint, time is better spent on the round that a resumed run will finish.
Resources CellSolver::resources(double seconds_kept) const {
  constexpr double kMostTreeBytes = 0x1p26;
  Resources left{.stopped = control_.stopped(),
                 .has_time_limit = control_.has_time_limit(),
                 .affordable_sets = pool_->affordable_sets(),
                 .tree_bytes = std::min(kMostTreeBytes, static_cast<double>(source_.pool_bytes) / 4)};
  if (left.has_time_limit && !control_.saves() && pool_->size() > 0) {
    left.seconds_left = control_.ranks().min(control_.seconds_left()) - seconds_kept;
    left.seconds_per_set = control_.ranks().max(pool_->seconds_per_set());
  }
  return left;
}

void CellSolver::report(const Certificate& certificate) const {
  const std::optional<Spread> judged = judged_spread();
  control_.report_bounds(judged.value_or(certificate.spread).estimate,
                         judged ? ratio_of(judged->lower, certificate.optimum) : certificate.ratio());
}

RoundSizes CellSolver::forecast(const CellState& state) const {
  return sizes_after_pilot(summarize(problem_.value(), pool_summary(), state), goal_of(job_.last_pass()),
                           job_.tuning);
}

}  // namespace amphib
