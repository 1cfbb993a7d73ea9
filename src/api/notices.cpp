#include "api/notices.hpp"
#include "options/option.hpp"

#include <fmt/format.h>

namespace amphib {
namespace {

template <class Id>
void notice_unused(const Run& run, const BudgetConstraint<Id>& constraint, const std::vector<Id>& chosen,
                   double budget, std::string_view side, const std::string& where) {
  const double unused = budget - constraint.total_price(chosen);
  if (unused <= 1e-9 * budget) return;
  run.notify(fmt::format("{}{:g} of the {} budget of {:g} is unused: no further {} {}would add anything",
                         where, unused, side, budget, side, constraint.has_costs() ? "that fits " : ""));
}

// Prices seldom add up to the very sum.
void notice_unused_sum(const Run& run, const Solution& plan, double sum, const std::string& where) {
  const double unused = sum - run.offers.cost_of(plan.providers, users_of(plan.users.seeds)).total;
  if (unused <= 0.01 * sum) return;
  run.notify(
      fmt::format("{}{:g} of the budget of {:g} is unused: nothing further that fits would add anything",
                  where, unused, sum));
}

}  // namespace

std::string name_of(const Budgets& budgets) {
  const double budget = budgets.sum.value_or(budgets.users.value_or(0));
  return budgets.providers && !budgets.sum
             ? fmt::format("at budgets of {:g} and {:g}, ", *budgets.providers, budget)
             : fmt::format("at a budget of {:g}, ", budget);
}

void notice_plan(Run& run, const Instance& instance, const Solution& plan, const Budgets& budgets,
                 const std::string& where) {
  Seeds idle = plan.users.seeds;
  std::erase_if(
      idle, [&](const Seed& seed) { return seed.activation > 0 || !instance.users.is_included(seed.user); });
  if (!idle.empty()) {
    run.notify(fmt::format("{}no provider of the plan can activate the included user '{}'{}", where,
                           ids_of(run.network, {}, {&idle.front().user, 1}).users.front(),
                           idle.size() > 1 ? fmt::format(", or {} more", idle.size() - 1) : ""));
  }
  if (!run.control.info().complete) return;
  if (budgets.sum) return notice_unused_sum(run, plan, *budgets.sum, where);
  notice_unused(run, instance.providers, plan.providers, budgets.providers.value_or(0), "provider", where);
  notice_unused(run, instance.users, users_of(plan.users.seeds), budgets.users.value_or(0), "user", where);
}

void notice_shortfall(Run& run, const std::optional<Guarantee>& guarantee, std::optional<double> target,
                      const std::string& where) {
  if (!target || !guarantee || guarantee->ratio >= *target || guarantee->optimum_upper_bound == 0.0) return;
  run.notify(
      fmt::format("{}the certificate reached {:.4f}, short of {}: {}", where,
                  std::floor(guarantee->ratio * 1e4) / 1e4, Setting{Option::target_ratio, *target},
                  run.control.info().complete ? "the gap had stopped closing" : "a limit ended the work"));
}

}  // namespace amphib
