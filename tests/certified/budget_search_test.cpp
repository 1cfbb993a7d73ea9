// The search for the least cost, where a budget B reaches 10·B^0.6 and a trial proves a fixed ratio.
#include "certified/reach/budget_search.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace amphib {
namespace {

constexpr double kElasticity = 0.6;
constexpr double kNeeded = 10'000;

double spread_of(double budget) { return 10 * std::pow(budget, kElasticity); }

struct Searched {
  double cost = HUGE_VAL;
  double least_cost = 0;
  std::vector<BudgetSearch::Order> orders;
};

Searched search_with(double ratio) {
  const BudgetSearch search{spread_of(kNeeded), 3000, 1e6, 0, false};
  std::vector<BudgetTrial> trials;
  Searched found;
  while (const auto order = search.next(trials)) {
    const double spread = spread_of(order->budget);
    trials.push_back(
        {order->budget, order->aim, false, order->budget, spread, spread, spread / ratio, kElasticity});
    found.orders.push_back(*order);
    if (order->budget >= kNeeded) found.cost = std::min(found.cost, order->budget);
  }
  found.least_cost = search.least_cost(trials);
  return found;
}

TEST(BudgetSearch, EndsNearTheCheapestPlanAndNearWhatCanBeProved) {
  for (const auto& [ratio, nearness] : {std::pair(0.955, 0.98), {0.8, 0.9}}) {
    const Searched found = search_with(ratio);
    const double provable = kNeeded * std::pow(ratio, 1 / kElasticity);
    EXPECT_LE(found.cost, 1.01 * kNeeded) << ratio;
    EXPECT_LE(found.least_cost, provable + 1) << ratio;
    EXPECT_GE(found.least_cost, nearness * provable) << ratio;
    EXPECT_LE(found.orders.size(), 5) << ratio;
  }
}

TEST(BudgetSearch, AsksForNoMoreThanTheDefaultRatioOnceATrialFellShortOfIt) {
  EXPECT_GT(search_with(0.955).orders.back().ratio, kDefaultRatio);
  EXPECT_EQ(search_with(0.8).orders.back().ratio, kDefaultRatio);
}

}  // namespace
}  // namespace amphib
