#include "api/reach.hpp"

#include <fmt/format.h>

#include "api/notices.hpp"
#include "certified/reach/cheapest_plan.hpp"
#include "explain/explanation.hpp"
#include "options/option.hpp"

namespace amphib {
namespace {

void notice_miss(const Run& run, const Result& result, double target) {
  if (result.spread.lower >= target) return;
  const bool is_impossible = !result.guarantee.value_or(Guarantee()).least_cost;
  run.notify(fmt::format(is_impossible
                             ? fmt::runtime("no allowed plan reaches {:g}; this one reaches the most")
                             : fmt::runtime("no plan was proved to reach {:g}; this one comes nearest"),
                         target));
}

}  // namespace

Result solve_for_reach(Run& run, const SolveOptions& options, const Reach& reach, const Auditor& auditor) {
  const double target =
      reach.is_share ? in_decimals(reach.amount * run.source.diffusion.roots.total()) : reach.amount;

  Budgets limits = Budgets::of(options.campaign);
  const BudgetGrid given(limits);
  limits.sum = limits.sum.value_or(HUGE_VAL);
  const Instance widest = instance_of(run.offers, limits, run.notify);
  // The values of an audience are added up in binary, which may leave their total just below a decimal
  // target.
  const ReachJob job{widest,
                     limits.providers.value_or(HUGE_VAL),
                     limits.users.value_or(HUGE_VAL),
                     *limits.sum,
                     target * (1 - 1e-9),
                     options.target_ratio,
                     look_up(run.network, options.warm_start.value_or(Plan())).providers,
                     auditor};
  const auto [answer, instance, comparisons] =
      find_cheapest_plan(run.source, run.errors, job, run.open_checkpoints(options, given));
  run.control.flush();

  Result result = run.result_of(answer, options);
  result.parameters.emplace_back("reach", target);
  notice_plan(run, instance, answer.solution, {}, "");
  notice_miss(run, result, job.target);
  notice_shortfall(run, answer.guarantee, options.target_ratio, "");
  if (options.explain)
    explain(run.network, run.source, instance, nullptr, answer.solution, {false, comparisons}, result);
  return result;
}

}  // namespace amphib
