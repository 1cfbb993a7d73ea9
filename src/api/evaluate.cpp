#include "amphib/evaluate.hpp"

#include <fmt/format.h>

#include "api/joint.hpp"
#include "certified/certified.hpp"
#include "coverage/estimate.hpp"
#include "coverage/forward.hpp"
#include "explain/breakdown.hpp"
#include "explain/differences.hpp"
#include "explain/explanation.hpp"
#include "options/option.hpp"
#include "problem/finding_ids.hpp"

namespace amphib {
namespace {

void check_known(const std::vector<std::string>& unknown, std::string_view side, const std::string& where) {
  if (unknown.empty()) return;
  throw InputError(fmt::format(
      "{}the plan names {} '{}'{}, which the network lacks; check that the plan is for this network", where,
      side, unknown.front(), unknown.size() > 1 ? fmt::format(" and {} more", unknown.size() - 1) : ""));
}

// `where` starts each message, and tells the plan from others.
Seeds seeds_of(const Run& run, const Plan& plan, const std::string& where) {
  const KnownPlan known = look_up(run.network, plan);
  check_known(known.unknown.providers, "provider", where);
  check_known(known.unknown.users, "user", where);
  Seeds seeds = Instance{run.offers.layer, run.offers.rule}.activate(known.providers, known.users);
  if (const auto idle = std::ranges::count(seeds, 0.0F, &Seed::activation)) {
    run.notify(fmt::format("{}{} of the plan's {} users cannot be activated by any of its providers", where,
                           idle, seeds.size()));
  }
  return seeds;
}

template <class Id>
std::string breach_of(const Offer<Id>& offer, const IdTable& ids, std::vector<Id> chosen,
                      std::optional<double> budget, const LayerOptions& side) {
  const auto text_of = [&](Id id) { return labels_of<Id>(ids, offer.owners, {&id, 1}).ids.front(); };
  std::sort(chosen.begin(), chosen.end());
  for (const Id id : chosen) {
    if (offer.is_settled(id) && !offer.is_included(id))
      return fmt::format("holds {} '{}', which {} rules out", side.noun, text_of(id), side.exclude);
  }
  for (const Id id : offer.included) {
    if (!std::binary_search(chosen.begin(), chosen.end(), id))
      return fmt::format("lacks {} '{}', which {} requires", side.noun, text_of(id), side.include);
  }
  if (!budget || BudgetConstraint<Id>(offer, *budget).allows(chosen)) return "";
  return fmt::format("spends {:g} on {}s, more than {}", offer.total_price(chosen), side.noun,
                     Setting{side.budget, *budget});
}

/// Why the campaign does not allow the plan; empty if it does.
std::string breach_of(const Run& run, const KnownPlan& plan, const Budgets& budgets) {
  const Offers& offers = run.offers;
  for (const std::string& breach :
       {breach_of(offers.providers, run.network.providers, plan.providers, budgets.providers,
                  kProviderOptions),
        breach_of(offers.users, run.network.users, plan.users, budgets.users, kUserOptions)}) {
    if (!breach.empty()) return breach;
  }
  if (!budgets.sum) return "";
  const double cost = offers.cost_of(plan.providers, plan.users).total;
  if (instance_of(offers, budgets).allows(plan.providers, plan.users)) return "";
  return fmt::format("costs {}, more than {}", cost, Setting{Option::budget, *budgets.sum});
}

// Without a sum, budgets that are not given are what the plan spends. A ratio to the optimum means something
// only for a plan that is allowed; one that is not is explained without the campaign's budgets and
// constraints.
Instance settle_budgets(const Run& run, const KnownPlan& plan, EvaluateOptions& options) {
  Offers offers = run.offers;
  Campaign& campaign = options.campaign;
  if (const std::string breach = breach_of(run, plan, Budgets::of(campaign)); !breach.empty()) {
    if (options.certify)
      throw InputError(fmt::format("the plan {}, so it has no guarantee; change that option", breach));
    run.notify("the plan " + breach);
    Budgets().apply_to(campaign);
    offers.providers = {.count = offers.providers.count, .prices = offers.providers.prices};
    offers.users = {
        .count = offers.users.count, .prices = offers.users.prices, .owners = offers.users.owners};
  }
  const PlanCost cost = offers.cost_of(plan.providers, plan.users);
  if (!campaign.budget) {
    if (offers.layer.exists()) campaign.provider_budget = campaign.provider_budget.value_or(cost.providers);
    campaign.user_budget = campaign.user_budget.value_or(cost.users);
  }
  return instance_of(offers, Budgets::of(campaign), options.certify ? run.notify : ignore_notice);
}

// A plan alone has no rows.
Differences measure(Run& run, std::span<const Seeds> plans, const EvaluateOptions& options) {
  const ErrorBudget::Estimate share =
      run.errors.for_estimate(ErrorBudget::kGivenPlan, ErrorBudget::Event::fine_estimate, 1);
  Differences found;
  if (plans.size() > 1) found = estimate_differences(run.source, plans, share, options.relative_error);
  switch (options.method) {
    case Method::reverse:
      if (plans.size() == 1)
        found.first = estimate_spread_within(run.source, plans[0], share, options.relative_error);
      return found;
    case Method::forward:
      // Beside other plans, the first has half of the share.
      found.first = simulate_reach(run.source, plans[0],
                                   {options.relative_error, share.log_inverse_delta + std::log(2)})
                        .spread;
      return found;
  }
  unknown_case();
}

void notice_wide_interval(const Run& run, const Spread& spread, const EvaluateOptions& options) {
  const double relative_error = options.relative_error;
  const double half_width = (spread.upper - spread.lower) / 2;
  if (spread.estimate == 0 || half_width <= 2 * relative_error * spread.estimate) return;
  run.notify(fmt::format("sampling ended with a relative error of {:.2g}, not {:g}; try {}",
                         half_width / spread.estimate, relative_error,
                         Setting{Option::method, options.method == Method::reverse ? "forward" : "reverse"}));
}

}  // namespace

Result evaluate(const Network& network, const Plan& plan, const EvaluateOptions& options,
                const Context& context) {
  return compare(network, {{"", plan}}, options, context);
}

Result compare(const Network& network, const std::vector<NamedPlan>& plans, const EvaluateOptions& options,
               const Context& context) {
  validate(options);
  if (plans.empty()) throw InputError("there is no plan to compare; give at least one");
  Run run(network, options, context, {}, {plans, options.certify});
  const BreakdownJob breakdown(run.matched, run.network.owners, options);
  std::optional<JointRun> joint;
  if (is_joint(options.campaign)) joint.emplace(run, options.campaign, breakdown);
  std::vector<Seeds> seeds;
  seeds.reserve(plans.size());
  for (const auto& [name, plan] : plans)
    seeds.push_back(seeds_of(run, plan, plans.size() > 1 ? name + ": " : ""));
  const KnownPlan known = look_up(run.network, plans[0].plan);
  EvaluateOptions settled = options;
  const Instance instance = settle_budgets(run, known, settled);

  Differences measured = measure(run, seeds, options);
  for (std::size_t plan = 0; plan < measured.rows.size(); ++plan) {
    Comparison& row = measured.rows[plan];
    const KnownPlan rival = look_up(run.network, plans[plan].plan);
    row.solution = plans[plan].name;
    row.cost = run.offers.cost_of(rival.providers, rival.users).total;
    const std::string breach = breach_of(run, rival, Budgets::of(options.campaign));
    row.allowed = breach.empty();
    if (!row.allowed) row.why_not = spelled("it " + breach, context.spelling);
  }
  Answer answer{{known.providers, {seeds[0]}}};
  answer.spread = measured.first;
  notice_wide_interval(run, answer.spread, options);

  // The result shows the given plan's interval and the bound on the optimum, which take under δ together.
  std::optional<CertifiedSolver> solver;
  Findings findings;
  if (joint) {
    answer.guarantee = joint->judge(instance, answer.solution, options);
  } else if (options.certify) {
    solver.emplace(run.source, run.errors,
                   CertifiedJob{.instance_of = [&](std::uint32_t /*cell*/) { return Instance(instance); },
                                .target_ratio = options.target_ratio,
                                .judged = answer,
                                .is_absolute = true});
    solver->solve();
    const double optimum = solver->state(0).certificate.optimum;
    answer.guarantee = {ratio_of(answer.spread.lower, optimum), 1 - options.delta, optimum};
    findings = {false, solver->state(0).comparisons, solver->state(0).certificate.optimum_by_share};
  }

  Result result = run.result_of(answer, settled);
  result.campaign = campaign_of(options);
  result.comparison = std::move(measured.rows);
  if (options.explain)
    explain(run.network, run.source, instance, solver ? &solver->pool() : nullptr, answer.solution, findings,
            result);
  breakdown.add_to(result, run.source, seeds[0], joint && joint->knows_segments());
  if (joint) joint->add_to(result);
  run.finish(result);
  return result;
}

}  // namespace amphib
