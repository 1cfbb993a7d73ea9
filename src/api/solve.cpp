#include "amphib/solve.hpp"

#include <fmt/format.h>

#include <map>
#include <unordered_set>

#include "api/joint.hpp"
#include "api/notices.hpp"
#include "api/reach.hpp"
#include "certified/certified.hpp"
#include "explain/breakdown.hpp"
#include "explain/explanation.hpp"
#include "options/option.hpp"
#include "paper/algorithms.hpp"

namespace amphib {
namespace {

std::vector<std::string> lacking(const std::vector<std::string>& ids, const std::vector<std::string>& from) {
  const std::unordered_set<std::string_view> present(from.begin(), from.end());
  std::vector<std::string> absent;
  std::copy_if(ids.begin(), ids.end(), std::back_inserter(absent),
               [&](const std::string& id) { return !present.contains(id); });
  return absent;
}

PlanChanges changes_between(const NetworkData& network, const Plan& earlier, const Plan& now) {
  const KnownPlan known = look_up(network, earlier);
  const Plan before = ids_of(network, known.providers, known.users);
  return {{lacking(now.providers, before.providers), lacking(now.users, before.users)},
          {lacking(before.providers, now.providers), lacking(before.users, now.users)},
          known.unknown};
}

Result solve_by_paper(Run& run, const SolveOptions& options, const BudgetGrid& grid,
                      const std::optional<SavedState>& saved,
                      const std::function<Answer(PaperRun&)>& algorithm) {
  const Instance instance = instance_of(run.offers, grid[0]);
  PaperRun paper(run.source, instance, options, run.errors, saved, run.notify);
  const Answer answer = algorithm(paper);
  run.control.flush();
  Result result = run.result_of(answer, options);
  notice_plan(run, instance, answer.solution, grid[0], "");
  if (options.explain)
    explain(run.network, run.source, instance, &paper.pool(), answer.solution, {.chosen_on_pool = true},
            result);
  return result;
}

// The net comes first, so that links of high rank are refused before anything is sampled.
Result solve_by_sdg(Run& run, const SolveOptions& options, const BudgetGrid& grid,
                    const std::optional<SavedState>& saved) {
  const Instance instance = instance_of(run.offers, grid[0]);
  const ProviderNet net(instance, options.epsilon);
  Result result = solve_by_paper(run, options, grid, saved, [&](PaperRun& paper) { return sdg(paper, net); });
  result.parameters.emplace_back("link_rank", std::uint64_t{net.rank()});
  result.parameters.emplace_back("net_points", net.size());
  return result;
}

// By cell, the smallest budgets first. A stop may leave out any but cell 0.
using Results = std::map<std::uint32_t, Result, std::greater<>>;

Results solve_certified(Run& run, SolveOptions options, const BudgetGrid& grid,
                        const std::optional<SavedState>& saved, const Auditor& auditor) {
  CertifiedJob job{.cells = static_cast<std::uint32_t>(grid.size()),
                   .instance_of = [&](std::uint32_t cell) { return instance_of(run.offers, grid[cell]); },
                   .longest_first = grid.by_falling_seeds(),
                   .target_ratio = options.target_ratio,
                   .wants_runners_up = options.explain,
                   .auditor = auditor,
                   .share = std::max(kLeastShare, 1 / static_cast<double>(grid.size()))};
  if (options.warm_start) job.warm_start = look_up(run.network, *options.warm_start).providers;
  CertifiedSolver solver(run.source, run.errors, job, saved);
  solver.solve();
  run.control.flush();

  Results results;
  for (std::uint32_t cell = 0; cell < job.cells; ++cell) {
    if (!solver.has_answer(cell)) continue;
    const Instance instance = job.instance_of(cell);
    const Answer answer = answer_of(solver.state(cell).certificate, instance, 1 - options.delta);
    grid[cell].apply_to(options.campaign);
    Result& result = results[cell] = run.result_of(answer, options);
    const std::string where = grid.size() > 1 ? name_of(grid[cell]) : "";
    notice_plan(run, instance, answer.solution, grid[cell], where);
    notice_shortfall(run, answer.guarantee, options.target_ratio, where);
    if (cell > 0) continue;
    const CellState& state = solver.state(cell);
    if (options.explain)
      explain(run.network, run.source, instance, &solver.pool(), answer.solution,
              {true, state.comparisons, state.certificate.optimum_by_share}, result);
  }
  return results;
}

Result solve_for_criteria(Run& run, JointRun& joint, const SolveOptions& options, const Auditor& auditor) {
  const Budgets budgets = Budgets::of(options.campaign);
  const Instance instance = instance_of(run.offers, budgets, run.notify);
  const Answer answer = joint.solve(instance, options, auditor);
  Result result = run.result_of(answer, options);
  notice_plan(run, instance, answer.solution, budgets, "");
  notice_shortfall(run, answer.guarantee, options.target_ratio, "");
  if (options.explain) explain(run.network, run.source, instance, nullptr, answer.solution, {}, result);
  return result;
}

Results solve_cells(Run& run, const SolveOptions& options, const BudgetGrid& grid, const Auditor& auditor) {
  // The largest budgets get the notices, and the smallest must cover what is included.
  instance_of(run.offers, grid[0], run.notify);
  if (grid.size() > 1) instance_of(run.offers, grid[grid.size() - 1]);
  const std::optional<SavedState> saved = run.open_checkpoints(options, grid);
  switch (options.algorithm) {
    case Algorithm::certified:
      return solve_certified(run, options, grid, saved, auditor);
    case Algorithm::aim:
      return {{0, solve_by_paper(run, options, grid, saved, aim_alpha)}};
    case Algorithm::aim0:
      return {{0, solve_by_paper(run, options, grid, saved, aim_zero)}};
    case Algorithm::sdg:
      return {{0, solve_by_sdg(run, options, grid, saved)}};
  }
  unknown_case();
}

void add_changes(const Run& run, const SolveOptions& options, Result& result) {
  if (options.warm_start) result.changes = changes_between(run.network, *options.warm_start, result.plan);
}

Sweep sweep_over(const Network& network, SolveOptions options, const BudgetGrid& grid, const Context& context,
                 const Injected& injected) {
  if (options.algorithm != Algorithm::certified) throw InputError("a sweep needs the certified algorithm");
  if (is_joint(options.campaign))
    throw InputError(fmt::format("a sweep takes none of {}, {} and {}; solve each budget with them",
                                 Option::floor, Option::objective, Option::scenario));
  if (options.breakdown.per_user || !options.breakdown.segments.empty())
    throw InputError(fmt::format("a sweep takes neither {} nor {}; evaluate one of its plans with them",
                                 Option::segments, Option::per_user));
  if (options.reach)
    throw InputError(fmt::format("a sweep takes budgets, and no target; use {} with solve", Option::reach));
  for (std::size_t cell = 0; cell < grid.size(); ++cell) {
    grid[cell].apply_to(options.campaign);
    validate(options);
  }

  Run run(network, options, context, injected);
  Results results = solve_cells(run, options, grid, injected.auditor);
  add_changes(run, options, results.at(0));
  if (results.size() < grid.size())
    run.notify(fmt::format("the sweep was stopped after {} of its {} budgets", results.size(), grid.size()));
  Sweep all{.campaign = campaign_of(options, grid)};
  run.finish(all);
  for (auto& [cell, result] : results) {
    // A layer without a limit of its own may take the whole sum.
    const auto [providers, users, sum] = grid[cell];
    all.cells.push_back({providers.value_or(run.offers.layer.exists() ? sum.value_or(0) : 0),
                         users.value_or(sum.value_or(0)), std::move(result), sum});
  }
  return all;
}

}  // namespace

Result solve(const Network& network, const SolveOptions& options, const Context& context,
             const Injected& injected) {
  validate(options);
  if (options.limits.hosts) throw InputError(fmt::format("{} needs {}", Option::hosts, Option::dry_run));
  Run run(network, options, context, injected);
  const BreakdownJob breakdown(run.matched, run.network.owners, options);
  const BudgetGrid grid(Budgets::of(options.campaign));
  std::optional<JointRun> joint;
  if (is_joint(options.campaign)) joint.emplace(run, options.campaign, breakdown);
  Result result = joint           ? solve_for_criteria(run, *joint, options, injected.auditor)
                  : options.reach ? solve_for_reach(run, options, *options.reach, injected.auditor)
                                  : std::move(solve_cells(run, options, grid, injected.auditor).at(0));
  add_changes(run, options, result);
  const KnownPlan plan = look_up(run.network, result.plan);
  breakdown.add_to(result, run.source,
                   Instance{run.offers.layer, run.offers.rule}.activate(plan.providers, plan.users),
                   joint && joint->knows_segments());
  if (joint) joint->add_to(result);
  run.finish(result);
  return result;
}

Sweep sweep(const Network& network, const SolveOptions& options, const std::vector<double>& provider_budgets,
            const std::vector<double>& user_budgets, const Context& context, const Injected& injected) {
  if (user_budgets.empty())
    throw InputError(fmt::format("the user budgets are missing; give {}, or sums for both layers with {}",
                                 Option::users, Option::budget));
  return sweep_over(network, options, {provider_budgets, user_budgets}, context, injected);
}

Sweep sweep_sums(const Network& network, const SolveOptions& options, const std::vector<double>& sums,
                 const Context& context) {
  if (sums.empty()) throw InputError(fmt::format("the sums are missing; give {}", Option::budget));
  const Campaign& limits = options.campaign;
  return sweep_over(network, options,
                    {BudgetGrid::list(limits.provider_budget), BudgetGrid::list(limits.user_budget), sums},
                    context, {});
}

Result solve(const Network& network, const SolveOptions& options, const Context& context) {
  return solve(network, options, context, {});
}

Sweep sweep(const Network& network, const SolveOptions& options, const std::vector<double>& provider_budgets,
            const std::vector<double>& user_budgets, const Context& context) {
  return sweep(network, options, provider_budgets, user_budgets, context, {});
}

}  // namespace amphib
