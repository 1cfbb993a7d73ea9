// What a plan may buy on one layer, and the only place that says what is affordable.
//
// Costs are whole numbers of a unit, the 14th significant decimal digit of the budget. So decimal prices
// add up exactly, and 0.1 + 0.2 fits a budget of 0.3. Digits beyond the unit are dropped from a price, and
// round a budget up.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "network/owners.hpp"
#include "support/buffer.hpp"

namespace amphib {

using Cost = std::int64_t;

/// A sum of prices without the error of binary fractions: 0.3 for 0.1 + 0.2.
double in_decimals(double money);

/// The greatest common divisor of prices, each taken to 14 digits; 1 if all are 0.
double common_divisor(std::span<const double> prices);

/// The unit in which a budget and all that it pays for are counted.
class CostUnit {
 public:
  explicit CostUnit(double budget);
  Cost of_budget(double budget) const;
  Cost of_price(double price, Cost most) const;
  /// Whether no digit of it is dropped.
  bool is_whole(double price) const;
  double money() const { return static_cast<double>(1 / per_money_); }

 private:
  long double per_money_;
};

/// The providers, or the users, as a campaign offers them. What looks at all of them is collective over
/// the team of their owners.
template <class Id>
struct Offer {
  std::size_t count = 0;
  std::vector<Id> included;      ///< ascending
  ByUser<std::uint8_t> settled;  ///< included or excluded; empty when none is
  ByUser<double> prices;         ///< empty when each costs 1
  Owners owners;

  Range held() const { return owners.held(count); }
  double price(Id id) const { return prices.empty() ? 1 : prices[index_of(id)]; }
  bool is_settled(Id id) const { return !settled.empty() && settled[index_of(id)] != 0; }
  bool is_included(Id id) const { return std::binary_search(included.begin(), included.end(), id); }
  double total_price(std::span<const Id> ids) const {
    long double total = 0;
    for (const Id id : ids) total += price(id);
    return static_cast<double>(total);
  }
  /// Of everything that is not excluded.
  double price_of_all() const;
  /// A budget far above what there is to buy would only make the unit coarse.
  double usable(double budget) const { return std::min(budget, price_of_all() * 1.001); }
};

template <class Id>
class BudgetConstraint : public Offer<Id> {
 public:
  BudgetConstraint() = default;
  /// `total` also pays for the included ones.
  BudgetConstraint(Offer<Id> offer, double total);
  /// In a unit that the other layer has too.
  BudgetConstraint(Offer<Id> offer, double total, CostUnit unit);

  /// What is left once the included ones are paid for; negative if they cost too much.
  Cost budget() const { return budget_; }
  bool has_costs() const { return !costs_.empty(); }
  Cost cost(Id id) const { return has_costs() ? costs_[index_of(id)] : each_; }
  bool fits(Id id, Cost spent) const { return cost(id) <= budget_ - spent; }
  /// Whether the choice is ours, and affordable alone.
  bool is_open(Id id) const { return !this->is_settled(id) && fits(id, 0); }
  bool is_allowed(Id id) const { return is_open(id) || this->is_included(id); }
  /// What `chosen` takes from budget(), or just more than all of it.
  Cost spent_on(std::span<const Id> chosen) const;
  /// Whether a plan may hold exactly these.
  bool allows(std::span<const Id> chosen) const;
  /// The most of `among` that `left` can buy.
  std::size_t most_affordable(std::span<const Id> among, Cost left) const;
  /// The greatest common divisor of the open ones' costs; 0 if they are all free.
  Cost grain() const;

  /// A cost in the campaign's own money, for ratios and relaxations. Never decide by it what fits.
  double money(Cost cost) const { return static_cast<double>(cost) * unit_; }
  double money_for(Id id) const { return money(cost(id)); }
  /// Gain for each unit of money. Free items rank first, by gain.
  double yield(Id id, double gain) const {
    return has_costs() ? gain / std::max(money_for(id), 1e-100) : gain;
  }

  /// The same with a budget() of at most `most`.
  BudgetConstraint limited_to(Cost most) const;
  /// The same constraint on `ids`, which are allowed and hold the included ones, numbered from 0.
  BudgetConstraint restricted_to(std::span<const Id> ids) const;

 private:
  void count_in(CostUnit unit, double usable);

  ByUser<Cost> costs_;
  Cost each_ = 1;  // without costs
  Cost budget_ = 0;
  double unit_ = 1;
};

}  // namespace amphib
