// Step 6 of the proof: the providers' terms, within their budget.
//
// Under one budget for both layers, a part of the providers' money is shared: what they spend of it, users
// cannot. So it costs the users' price μ, and goes only to providers who yield more than that.
#pragma once

#include "problem/instance.hpp"

namespace amphib {

/// The choice among a restriction's free providers, when any share of each may be bought.
class Knapsack {
 public:
  struct Best {
    double value = 0;  ///< less μ for each unit of shared money
    double price = 0;  ///< the yield at which the budget runs out
  };

  /// Every plan holds `taken`, and spends `seeded` on users.
  Knapsack(const Instance& instance, const Providers& taken, std::span<const ProviderId> free, Cost seeded);

  /// The most that the budget buys of `values`, which lie beside the first free providers.
  Best pack(std::span<const double> values, double user_price);
  /// The places of the best in the last `pack`, by descending yield: more than the budget can buy.
  std::span<const std::uint32_t> leaders() const { return leaders_; }

  // In money.
  double budget() const { return budget_; }
  double shared() const { return shared_; }
  double cost(std::size_t place) const { return costs_[place]; }

 private:
  double budget_;
  double shared_;  // the last part of it
  std::size_t slots_;
  std::vector<double> costs_;
  std::vector<std::uint32_t> leaders_;
};

}  // namespace amphib
