#include "certified/certified.hpp"

#include "certified/dealing.hpp"
#include "certified/stored.hpp"

namespace amphib {

CertifiedSolver::CertifiedSolver(const SetSource& source, ErrorBudget& errors, CertifiedJob job,
                                 const std::optional<SavedState>& saved)
    : source_(source), control_(source.control), errors_(errors), job_(std::move(job)) {
  if (saved) state_ = read_state(*saved, source.seed);
  // Version 1 could hold false bounds, and version 3 validated a warm start on streams that it may have met.
  if (!saved || saved->version() <= (job_.warm_start.empty() ? 1 : 3)) {
    state_ = plans_of(state_);
    state_.cells.resize(job_.cells);
    state_.seed = seed_apart_from_given_plans();
  }
  source_.seed = state_.seed;
  solver_.emplace(source_, errors_, job_);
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

void CertifiedSolver::solve(Pass last) {
  bool goes_on = true;
  for (Pass pass = Pass::first_answers; goes_on && pass <= std::min(last, job_.last_pass());
       pass = after(pass)) {
    if (pass == Pass::default_effort && job_.cells > 1) solver_.value().plan_shared_pool(state_.cells);
    // Under a time limit, work towards a target is planned by the clock.
    if (pass != Pass::target || !control_.has_time_limit())
      deal_cells(source_, errors_, job_, pass, state_.cells,
                 [&] { control_.keep([&] { return packed(); }); });
    for (std::uint32_t cell = 0; goes_on && cell < job_.cells; ++cell)
      goes_on = state(cell).pass != pass || finish_pass(cell);
  }
  commit_state();
  for (const CellState& cell : state_.cells) {
    control_.info().branches += cell.branches;
    if (cell.certificate.ratio() < job_.target_ratio.value_or(kDefaultRatio) && !cell.limits.empty())
      control_.mark_incomplete(cell.limits.back());
  }
}

CellSolver& CertifiedSolver::solver_of(std::uint32_t cell) {
  solver_.value().turn_to(cell);
  return solver_.value();
}

bool CertifiedSolver::finish_pass(std::uint32_t cell) {
  CellState& state = state_.cells[cell];
  const bool must_answer = cell == 0 && !state.certificate.exists();
  if (!must_answer && control_.should_stop()) return false;
  // Cells share the time for a target equally.
  double seconds_kept = 0;
  if (state.pass == Pass::target && control_.has_time_limit()) {
    const auto left = static_cast<double>(std::ranges::count(state_.cells, Pass::target, &CellState::pass));
    seconds_kept = std::max(0.0, control_.ranks().min(control_.seconds_left())) * (left - 1) / left;
  }
  return solver_of(cell).finish_pass(state, {must_answer, seconds_kept}, [&](const Step& /*step*/) {
    commit_state();
    return true;
  });
}

RRSetPool& CertifiedSolver::pool() {
  const std::uint32_t cell = control_.stopped() ? solver_.value().cell().value_or(0) : 0;
  return solver_of(cell).pool(state(cell));
}

std::string CertifiedSolver::packed() const {
  return job_.enclose ? job_.enclose(packed_state(state_)) : packed_state(state_);
}

void CertifiedSolver::commit_state() {
  if (!job_.only_searches) control_.commit([&] { return packed(); });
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

}  // namespace amphib
