#include "problem/budget_constraint.hpp"
#include "cluster/exact_sums.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

namespace amphib {
namespace {

constexpr int kDigits = 14;

// In units. With 14 digits, binary fractions put a decimal at most this far from its whole number.
long double binary_error(long double units) { return std::min(0.05L, 1e-9L * units); }

}  // namespace

double in_decimals(double money) {
  std::array<char, 32> text{};
  const auto end = std::to_chars(text.begin(), text.end(), money, std::chars_format::scientific, kDigits).ptr;
  std::from_chars(text.begin(), end, money);
  return money;
}

CostUnit::CostUnit(double budget) {
  const int magnitude = budget > 0 ? static_cast<int>(std::floor(std::log10(budget))) + 1 : -290;
  per_money_ = std::pow(10.0L, kDigits - std::max(magnitude, -290));
}

Cost CostUnit::of_budget(double budget) const {
  return static_cast<Cost>(std::ceil(budget * per_money_ - binary_error(budget * per_money_)));
}

Cost CostUnit::of_price(double price, Cost most) const {
  return static_cast<Cost>(
      std::min<long double>(price * per_money_ + binary_error(price * per_money_), most));
}

bool CostUnit::is_whole(double price) const { return of_price(price, INT64_MAX) == of_budget(price); }

// It is counted in the unit of the least price. A larger one has fewer digits there, and then zeros.
double common_divisor(std::span<const double> prices) {
  double least = HUGE_VAL;
  for (const double price : prices) least = price > 0 ? std::min(least, price) : least;
  if (std::isinf(least)) return 1;
  const CostUnit unit(least);
  Cost divisor = std::max<Cost>(1, unit.of_price(least, INT64_MAX));
  for (std::size_t i = 0; i < prices.size() && divisor > 1; ++i) {
    const CostUnit own(prices[i]);
    Cost rest = own.of_price(prices[i], INT64_MAX) % divisor;
    for (double zeros = own.money() / unit.money(); zeros > 3 && rest > 0; zeros = std::min(zeros / 10, 1e60))
      rest = rest * 10 % divisor;
    divisor = std::gcd(divisor, rest);
  }
  return in_decimals(static_cast<double>(divisor) * unit.money());
}

template <class Id>
double Offer<Id>::price_of_all() const {
  if (settled.empty() && prices.empty()) return static_cast<double>(count);
  const auto open = [&](const auto& add) {
    const auto [first, end] = held();
    for (std::size_t i = first; i < end; ++i) add(0, is_settled(id_at<Id>(i)) ? 0 : price(id_at<Id>(i)));
  };
  return total_price(included) + add_up(owners.team(), 1, open).front();
}

template <class Id>
BudgetConstraint<Id>::BudgetConstraint(Offer<Id> offer, double total) : Offer<Id>(std::move(offer)) {
  if (this->prices.empty()) {
    budget_ = static_cast<Cost>(std::min(total, this->price_of_all())) - std::ssize(this->included);
    return;
  }
  const double usable = this->usable(total);
  count_in(CostUnit(usable), usable);
}

template <class Id>
BudgetConstraint<Id>::BudgetConstraint(Offer<Id> offer, double total, CostUnit unit)
    : Offer<Id>(std::move(offer)) {
  count_in(unit, this->usable(total));
}

template <class Id>
void BudgetConstraint<Id>::count_in(CostUnit unit, double usable) {
  unit_ = unit.money();
  budget_ = unit.of_budget(usable);
  each_ = unit.of_price(1, budget_ + 1);
  if (each_ == 0 || !this->prices.empty()) {
    const Range held = this->held();
    Buffer<Cost> costs(held.size());
    for (std::size_t i = 0; i < costs.size(); ++i)
      costs[i] = unit.of_price(this->price(id_at<Id>(held.begin + i)), budget_ + 1);
    costs_ = {this->owners, std::move(costs)};
  }
  for (const Id id : this->included) budget_ = std::max<Cost>(-1, budget_ - cost(id));
}

template <class Id>
Cost BudgetConstraint<Id>::spent_on(std::span<const Id> chosen) const {
  Cost spent = 0;
  for (const Id id : chosen) spent = std::min(budget_ + 1, spent + (this->is_included(id) ? 0 : cost(id)));
  return spent;
}

template <class Id>
bool BudgetConstraint<Id>::allows(std::span<const Id> chosen) const {
  const auto required = std::ranges::count_if(chosen, [&](Id id) { return this->is_included(id); });
  return required == std::ssize(this->included) && spent_on(chosen) <= budget_ &&
         std::ranges::all_of(chosen, [&](Id id) { return is_allowed(id); });
}

template <class Id>
std::size_t BudgetConstraint<Id>::most_affordable(std::span<const Id> among, Cost left) const {
  if (!has_costs()) return static_cast<std::size_t>(std::clamp<Cost>(left / each_, 0, std::ssize(among)));
  std::vector<Cost> costs;
  for (const Id id : among) costs.push_back(cost(id));
  // The cheaper half of those in doubt is bought or not, so none need be sorted.
  auto bought = costs.begin();
  for (auto end = costs.end(); bought != end;) {
    const auto middle = bought + (end - bought) / 2;
    std::nth_element(bought, middle, end);
    Cost rest = left;
    if (std::all_of(bought, middle + 1, [&](Cost price) { return (rest -= price) >= 0; })) {
      std::tie(bought, left) = std::pair(middle + 1, rest);
    } else {
      end = middle;
    }
  }
  return static_cast<std::size_t>(bought - costs.begin());
}

template <class Id>
Cost BudgetConstraint<Id>::grain() const {
  Cost grain = 0;
  const auto [first, end] = this->held();
  for (std::size_t i = first; i < end && grain != 1; ++i) {
    if (is_open(id_at<Id>(i))) grain = std::gcd(grain, cost(id_at<Id>(i)));
  }
  const Buffer<Cost> grains = this->owners.team().template concatenate<Cost>({&grain, 1});
  return std::accumulate(grains.begin(), grains.end(), Cost{0}, std::gcd<Cost, Cost>);
}

template <class Id>
BudgetConstraint<Id> BudgetConstraint<Id>::limited_to(Cost most) const {
  BudgetConstraint limited = *this;
  limited.budget_ = std::min(budget_, most);
  return limited;
}

template <class Id>
BudgetConstraint<Id> BudgetConstraint<Id>::restricted_to(std::span<const Id> ids) const {
  BudgetConstraint part;
  part.count = ids.size();
  part.budget_ = budget_;
  part.each_ = each_;
  part.unit_ = unit_;
  Buffer<std::uint8_t> flags;
  Buffer<Cost> costs;
  for (std::size_t i = 0; i < ids.size(); ++i) {
    if (flags.emplace_back(this->is_settled(ids[i])) != 0) part.included.push_back(id_at<Id>(i));
    if (has_costs()) costs.push_back(cost(ids[i]));
  }
  part.settled = std::move(flags);
  part.costs_ = std::move(costs);
  return part;
}

template struct Offer<ProviderId>;
template struct Offer<UserId>;
template class BudgetConstraint<ProviderId>;
template class BudgetConstraint<UserId>;

}  // namespace amphib
