#include "certified/bound/knapsack.hpp"

#include <cmath>

namespace amphib {
namespace {

// Free providers need a yield, and even a budget of 0 must buy all of them.
constexpr double kCostOfFree = 1e-100;
constexpr double kRoomForFree = 1e-90;

}  // namespace

Knapsack::Knapsack(const Instance& instance, const Providers& taken, std::span<const ProviderId> free,
                   Cost seeded) {
  const BudgetConstraint<ProviderId>& providers = instance.providers;
  const Funds left = instance.funds_after(providers.spent_on(taken), seeded);
  budget_ = providers.money(left.providers) + kRoomForFree;
  shared_ = providers.money(std::max<Cost>(0, left.providers + left.users - left.both));
  slots_ = providers.most_affordable(free, left.providers);
  for (const ProviderId provider : free)
    costs_.push_back(std::max(providers.money_for(provider), kCostOfFree));
}

Knapsack::Best Knapsack::pack(std::span<const double> values, double user_price) {
  leaders_.clear();
  for (std::uint32_t place = 0; place < values.size(); ++place) {
    if (values[place] > 0) leaders_.push_back(place);
  }
  const auto last =
      leaders_.begin() + static_cast<std::ptrdiff_t>(std::min(leaders_.size(), 4 * slots_ + 32));
  std::partial_sort(leaders_.begin(), last, leaders_.end(), [&](std::uint32_t a, std::uint32_t b) {
    const double left = values[a] * costs_[b];
    const double right = values[b] * costs_[a];
    return left != right ? left > right : a < b;
  });
  leaders_.erase(last, leaders_.end());

  Best best;
  double left = budget_;
  double last_yield = HUGE_VAL;
  for (const std::uint32_t place : leaders_) {
    const double yield = values[place] / costs_[place];
    const double room = yield > user_price ? left : left - shared_;
    if (costs_[place] > room + kRoomForFree) {
      best.price = yield;
      best.value += std::max(0.0, room) * yield;
      left -= std::max(0.0, room);
      last_yield = room > 0 ? yield : last_yield;
      break;
    }
    best.value += values[place];
    left -= costs_[place];
    last_yield = yield;
  }
  if (shared_ > 0 && left <= shared_) {
    best.value -= user_price * (shared_ - left);
    best.price = std::max(best.price, std::min(user_price, last_yield));
  }
  return best;
}

}  // namespace amphib
