#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <optional>
#include <vector>

#include "amphib/error.hpp"
#include "amphib/options.hpp"

namespace amphib {

struct Budgets {
  std::optional<double> providers;  ///< unset without a provider layer
  std::optional<double> users;
  std::optional<double> sum;  ///< for both layers; with it, the others may be unset

  static Budgets of(const Campaign& campaign) {
    return {campaign.provider_budget, campaign.user_budget, campaign.budget};
  }
  void apply_to(Campaign& campaign) const {
    campaign.provider_budget = providers;
    campaign.user_budget = users;
    campaign.budget = sum;
  }
};

/// Every combination of budgets, the largest first. A list may be empty.
class BudgetGrid {
 public:
  static constexpr std::size_t kMostCells = 1000;

  BudgetGrid(std::vector<double> providers, std::vector<double> users, std::vector<double> sums = {})
      : providers_(descending(std::move(providers))),
        users_(descending(std::move(users))),
        sums_(descending(std::move(sums))) {
    if (size() > kMostCells)
      throw InputError("a sweep takes at most " + std::to_string(kMostCells) +
                       " combinations of budgets, not " + std::to_string(size()) + "; use longer steps");
  }
  explicit BudgetGrid(const Budgets& one) : BudgetGrid(list(one.providers), list(one.users), list(one.sum)) {}

  static std::vector<double> list(std::optional<double> budget) {
    return budget ? std::vector{*budget} : std::vector<double>();
  }

  const std::vector<double>& provider_budgets() const { return providers_; }
  const std::vector<double>& user_budgets() const { return users_; }
  const std::vector<double>& sums() const { return sums_; }
  std::size_t size() const { return choices(providers_) * choices(users_) * choices(sums_); }
  Budgets operator[](std::size_t cell) const {
    const std::size_t pair = cell / choices(sums_);
    return {at(providers_, pair / choices(users_)), at(users_, pair), at(sums_, cell)};
  }
  /// The cells, by the money that they have for users.
  std::vector<std::uint32_t> by_falling_seeds() const {
    std::vector<std::uint32_t> cells(size());
    std::iota(cells.begin(), cells.end(), 0);
    std::ranges::stable_sort(cells, std::greater<>(),
                             [&](std::uint32_t cell) { return (*this)[cell].users; });
    return cells;
  }

 private:
  static std::size_t choices(const std::vector<double>& budgets) {
    return std::max<std::size_t>(1, budgets.size());
  }
  static std::optional<double> at(const std::vector<double>& budgets, std::size_t place) {
    return budgets.empty() ? std::nullopt : std::optional(budgets[place % budgets.size()]);
  }
  static std::vector<double> descending(std::vector<double> budgets) {
    std::sort(budgets.begin(), budgets.end(), std::greater<>());
    budgets.erase(std::unique(budgets.begin(), budgets.end()), budgets.end());
    return budgets;
  }

  std::vector<double> providers_;
  std::vector<double> users_;
  std::vector<double> sums_;
};

}  // namespace amphib
