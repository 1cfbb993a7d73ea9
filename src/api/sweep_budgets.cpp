#include "api/sweep_budgets.hpp"

#include "options/option.hpp"
#include "problem/budget_grid.hpp"

namespace amphib {

void SweepBudgets::validate(SolveOptions options) const {
  if (users.empty() && sums.empty())
    throw InputError(fmt::format("the user budgets are missing; give {}, or sums for both layers with {}",
                                 Option::users, Option::budget));
  if (!sums.empty() && (providers.size() > 1 || users.size() > 1))
    throw InputError(fmt::format("beside {}, {} and {} are limits; give each at most one value",
                                 Option::budget, Option::providers, Option::users));
  const BudgetGrid grid(providers, users, sums);
  for (std::size_t cell = 0; cell < grid.size(); ++cell) {
    grid[cell].apply_to(options.campaign);
    amphib::validate(options);
  }
}

Sweep SweepBudgets::run(const Network& network, SolveOptions options, const Context& context) const {
  validate(options);
  if (sums.empty()) return sweep(network, options, providers, users, context);
  BudgetGrid(providers, users, sums)[0].apply_to(options.campaign);
  return sweep_sums(network, options, sums, context);
}

}  // namespace amphib
