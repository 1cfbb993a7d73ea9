#include "certified/certified.hpp"

#include "certified/steps/steps.hpp"
#include "certified/stored.hpp"

namespace amphib {

void CertifiedSolver::solve(Pass last) {
  while (state_.pass <= last) {
    if (state_.cell == job_.cells || (state_.pass == Pass::target && !job_.target_ratio)) {
      state_.pass = Pass{static_cast<int>(state_.pass) + 1};
      state_.cell = 0;
    } else if (solve_cell()) {
      ++state_.cell;
    } else {
      break;
    }
  }
  commit_state();
  for (const CellState& cell : state_.cells) {
    control_.info().branches += cell.branches;
    if (cell.certificate.ratio() < job_.target_ratio.value_or(kDefaultRatio) && !cell.limits.empty())
      control_.mark_incomplete(cell.limits.back());
  }
}

// False at a stop. That drops the step under way, except that a run's first answer is always finished: its
// steps cut corners instead.
bool CertifiedSolver::solve_cell() {
  CellState& state = state_.cells[state_.cell];
  const auto has_an_answer = [&] { return state_.cell > 0 || state.certificate.exists(); };
  if (has_an_answer() && control_.should_stop()) return false;
  const Instance instance = job_.instance_of(state_.cell);
  if (!instance.has_possible_seed()) return true;
  const ProblemSummary problem = summarize(instance);
  const Goal goal = goal_of(state_.pass);
  const std::optional<Solution> reference =
      goal.has_reference ? std::optional(job_.judged.value().solution) : std::nullopt;
  // A long run divides every bound, as its calls are few beside its work.
  const Steps::Given given{state_.cell,
                           instance,
                           problem.strength,
                           job_.warm_start,
                           job_.wants_runners_up && state_.cell == 0,
                           errors_,
                           job_.auditor,
                           reference,
                           job_.tuning,
                           job_.target_ratio || job_.cells > 1 ? 0 : kFewMembers};
  const double seconds_kept = seconds_for_later_cells();

  std::optional<Steps> steps(std::in_place, given, state, *pool_);
  for (bool has_room = true; has_room;) {
    const Step step = next_step(summarize(problem, state), goal, resources(seconds_kept), job_.tuning);
    if (job_.only_searches && step.as<step::ValidatePilot>() != nullptr) return false;
    const auto perform = [&] {
      if (const auto* sample = step.as<step::Sample>()) {
        steps.reset();
        if (sample->order.shortcuts != pool_->shortcuts()) start_pool(sample->order.shortcuts);
        pool_->stratify_from(independent_sets());
        steps.emplace(given, state, *pool_);
      }
      has_room = steps->prepare(step);
      if (!has_room) return control_.drop_if_stopped();
      Outcome outcome = std::visit(*steps, step.action);
      state = apply(std::move(state), step, std::move(outcome), problem.total_value, reference);
    };
    if (step.as<step::Done>() != nullptr) {
      perform();
      return true;
    }
    // Even a first answer can do without its search.
    if (!has_an_answer() && (step.as<step::Search>() == nullptr || state.round.plan.users.covered == 0)) {
      perform();
    } else if (!control_.attempt(perform) && has_an_answer()) {
      return false;
    }

    if (state.stage >= Stage::bounded) report(state.certificate);
    commit_state();
  }
  return true;
}

CertifiedSolver::CertifiedSolver(const SetSource& source, ErrorBudget& errors, CertifiedJob job,
                                 const std::optional<SavedState>& saved)
    : source_(source), control_(source.control), errors_(errors), job_(std::move(job)) {
  if (saved) state_ = read_state(*saved, source.seed);
  // Version 1 could hold false bounds, and version 3 validated a warm start on streams that it may have met.
  if (saved && saved->version() > (job_.warm_start.empty() ? 1 : 3)) {
    resume();
    return;
  }
  state_ = plans_of(state_);
  state_.cells.resize(job_.cells);
  source_.seed = state_.seed = seed_apart_from_given_plans();

  const SizeClasses sizes = probe_sizes(source_);
  const Shortcuts shortcuts =
      shortcuts_for_first_pool(sizes, first_pool_size(job_.instance_of(0)), kFirstPoolSaving);
  source_.work_per_set = work_per_set(sizes, shortcuts);
  start_pool(shortcuts);
  if (!saved) commit_state();
}

// A plan that the run is given may come from a run with the same seed, and must not meet the sets that it was
// chosen or validated on.
std::uint64_t CertifiedSolver::seed_apart_from_given_plans() const {
  std::uint64_t seed = source_.seed;
  const auto mix_in = [&](const Solution& plan) {
    for (const ProviderId provider : plan.providers) seed = draw(seed, index_of(provider));
    for (const Seed& user : plan.users.seeds) seed = draw(seed, ~index_of(user.user));
  };
  mix_in({job_.warm_start});
  if (job_.judged) mix_in(job_.judged->solution);
  for (const CellState& cell : state_.cells) std::ranges::for_each(cell.earlier_plans, mix_in);
  return seed;
}

void CertifiedSolver::resume() {
  source_.seed = state_.seed;
  source_.check_can_resume(state_.shortcuts);
  start_pool(state_.shortcuts);
  pool_->stratify_from(independent_sets());
  if (state_.pool_size == 0 || pool_->grow_to(static_cast<double>(state_.pool_size))) return;

  // The round that was under way has lost its pool. What was proved stands.
  if (state_.pass > Pass::first_answers) {
    state_.pass = Pass::done;
  } else if (state_.cell < job_.cells && !state_.cells[state_.cell].certificate.exists()) {
    state_.cells[state_.cell].stage = Stage::none;
  }
}

void CertifiedSolver::start_pool(Shortcuts shortcuts) {
  if (pool_ && pool_->size() > 0) source_.work_per_set = pool_->work_per_set();
  pool_.reset();
  pool_ = std::make_unique<RRSetPool>(source_, source_.key(Stream::first_pool), shortcuts);
}

// Only the pilots' bounds rest on the pool that plans are chosen on.
std::uint64_t CertifiedSolver::independent_sets() const {
  if (state_.pass == Pass::first_answers) return UINT64_MAX;
  double most = 0;
  for (const CellState& cell : state_.cells) most = std::max(most, cell.pilot.pool_size);
  return static_cast<std::uint64_t>(most);
}

std::optional<Spread> CertifiedSolver::judged_spread() const {
  return job_.judged && job_.is_absolute ? std::optional(job_.judged->spread) : std::nullopt;
}

// A target above the default is worked towards only from where the default ends, so it never gives less.
Goal CertifiedSolver::goal_of(Pass pass) const {
  const double target = job_.target_ratio.value_or(job_.default_ratio);
  const std::optional<Spread> judged = judged_spread();
  return {pass,
          pass == Pass::target ? target : std::min(target, job_.default_ratio),
          target,
          judged ? std::optional(judged->lower) : std::nullopt,
          job_.needed_spread,
          1.0 / (job_.needed_spread ? kCellsSharingPatience : std::min(job_.cells, kCellsSharingPatience)),
          job_.is_absolute,
          job_.judged && !job_.is_absolute};
}

ProblemSummary CertifiedSolver::summarize(const Instance& instance) const {
  const Roots& roots = source_.diffusion.roots;
  return {errors_.delta(), source_.network_size(),    roots.total(),
          roots.mean(),    first_pool_size(instance), strength_of(instance, control_.ranks())};
}

Summary CertifiedSolver::summarize(const ProblemSummary& problem, const CellState& cell) const {
  const auto number = [](std::uint64_t count) { return static_cast<double>(count); };
  const RoundState& round = cell.round;
  const Certificate& proved = cell.certificate;
  return {.problem = problem,
          .pool = {pool_->shortcuts(), number(pool_->size()), pool_->terms(), pool_->work_per_set(),
                   pool_->largest_size()},
          .stage = cell.stage,
          .pilot = cell.pilot,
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

// Cells share the time for a target equally.
double CertifiedSolver::seconds_for_later_cells() const {
  if (state_.pass != Pass::target || !control_.has_time_limit()) return 0;
  const double cells_left = job_.cells - state_.cell;
  return std::max(0.0, control_.ranks().min(control_.seconds_left())) * (cells_left - 1) / cells_left;
}

// With a checkpoint, time is better spent on the round that a resumed run will finish.
Resources CertifiedSolver::resources(double seconds_kept) const {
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

void CertifiedSolver::report(const Certificate& certificate) const {
  const std::optional<Spread> judged = judged_spread();
  control_.report_bounds(judged.value_or(certificate.spread).estimate,
                         judged ? ratio_of(judged->lower, certificate.optimum) : certificate.ratio());
}

void CertifiedSolver::commit_state() {
  if (job_.only_searches) return;
  state_.shortcuts = pool_->shortcuts();
  state_.pool_size = pool_->size();
  control_.commit([&] { return job_.enclose ? job_.enclose(packed_state(state_)) : packed_state(state_); });
}

std::uint32_t CertifiedSolver::answered() const {
  if (state_.pass > Pass::first_answers || state_.cell == job_.cells) return job_.cells;
  return state_.cell + (state(state_.cell).certificate.exists() ? 1 : 0);
}

Answer answer_of(const Certificate& certificate, const Instance& instance, double confidence) {
  if (!certificate.exists()) {
    ensure(!instance.has_possible_seed(), "a cell that is reported has an answer");
    const Providers& included = instance.providers.included;
    return {
        {included, {instance.activate(included, instance.users.included)}}, {}, Guarantee{0, confidence, 0}};
  }
  Solution plan = certificate.plan;
  plan.providers = instance.without_idle(plan.providers, users_of(plan.users.seeds));
  ensure(instance.allows(plan.providers, users_of(plan.users.seeds)), "the plan is allowed");
  const double sampling =
      1 - ratio_of(certificate.spread.lower, certificate.spread.lower + certificate.exact_regret);
  return {std::move(plan), certificate.spread,
          Guarantee{certificate.ratio(), confidence, certificate.optimum, std::nullopt,
                    Gap{sampling, 1 - certificate.ratio() - sampling}}};
}

RoundSizes CertifiedSolver::forecast() const {
  return sizes_after_pilot(summarize(summarize(job_.instance_of(0)), state(0)),
                           goal_of(job_.target_ratio ? Pass::target : Pass::default_effort), job_.tuning);
}

}  // namespace amphib
