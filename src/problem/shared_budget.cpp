// The members of Instance that concern one budget for both layers.
#include "amphib/error.hpp"
#include "options/option.hpp"
#include "problem/instance.hpp"

namespace amphib {
namespace {

template <class Id>
Cost cost_of_included(const BudgetConstraint<Id>& constraint) {
  Cost cost = 0;
  for (const Id id : constraint.included) cost += constraint.cost(id);
  return cost;
}

// Money that cannot be spent would only loosen the bound.
template <class Id>
BudgetConstraint<Id> in_whole_grains(const BudgetConstraint<Id>& constraint) {
  const Cost grain = constraint.grain();
  return constraint.limited_to(grain > 0 ? constraint.budget() / grain * grain : 0);
}

// A layer's own limit is kept exactly, or to nine digits.
template <class Id>
void check_can_count(const Offer<Id>& offer, double limit, const LayerOptions& side, double sum) {
  const CostUnit unit(sum);
  if (limit >= std::min({sum, offer.price_of_all(), 1e9 * unit.money()})) return;
  const Range held = offer.held();
  offer.owners.team().agree([&] {
    for (std::size_t i = held.begin; i < held.end; ++i) {
      const double price = offer.price(id_at<Id>(i));
      if (offer.is_settled(id_at<Id>(i)) && !offer.is_included(id_at<Id>(i))) continue;
      if (price > limit + unit.money() || (unit.is_whole(price) && unit.is_whole(limit))) continue;
      throw InputError(
          fmt::format("a budget of {:g} is counted in steps of {:g}, too coarse for {} and a {} who costs "
                      "{:g}; exclude what "
                      "is not for sale, or give each layer a budget of its own",
                      sum, unit.money(), Setting{side.budget, limit}, side.noun, price));
    }
  });
}

}  // namespace

Funds Instance::funds_after(Cost on_providers, Cost on_users) const {
  const Cost both = sum - on_providers - on_users;
  return {std::min(providers.budget() - on_providers, both), std::min(users.budget() - on_users, both), both};
}

BudgetConstraint<UserId> Instance::users_beside(const Providers& chosen) const {
  return shares_budget() ? users.limited_to(std::max<Cost>(0, sum - providers.spent_on(chosen))) : users;
}

bool Instance::allows(const Providers& chosen, std::span<const UserId> seeded) const {
  return providers.allows(chosen) && users.allows(seeded) &&
         funds_after(providers.spent_on(chosen), users.spent_on(seeded)).both >= 0;
}

Instance Instance::split(Cost for_providers) const {
  if (!shares_budget()) return *this;
  for_providers = std::clamp(for_providers, sum - users.budget(), providers.budget());
  return {layer, rule, providers.limited_to(for_providers), users.limited_to(sum - for_providers), sum, true};
}

Instance Instance::halved() const {
  if (!shares_budget()) return *this;
  const Providers open = open_providers();
  const auto cheapest = std::ranges::min_element(open, {}, [&](ProviderId id) { return providers.cost(id); });
  return split(cheapest == open.end() ? 0 : std::max(sum / 2, providers.cost(*cheapest)));
}

Instance instance_with_sum(ProviderLayer layer, Activation rule, const Offer<ProviderId>& providers,
                           double provider_limit, const Offer<UserId>& users, double user_limit, double sum) {
  provider_limit = providers.usable(std::min(provider_limit, sum));
  user_limit = users.usable(std::min(user_limit, sum));
  Instance instance{std::move(layer), rule, {}, {}, Instance::kNoSum, true};
  // A sum that cannot bind leaves each layer its own unit.
  const bool can_bind = sum < provider_limit + user_limit;
  const CostUnit unit(can_bind ? sum : 1);
  if (can_bind) {
    check_can_count(providers, provider_limit, kProviderOptions, sum);
    check_can_count(users, user_limit, kUserOptions, sum);
    instance.providers = {providers, provider_limit, unit};
    instance.users = {users, user_limit, unit};
    instance.sum =
        unit.of_budget(sum) - cost_of_included(instance.providers) - cost_of_included(instance.users);
  } else {
    instance.providers = {providers, provider_limit};
    instance.users = {users, user_limit};
  }
  if (std::min({instance.providers.budget(), instance.users.budget(), instance.sum}) < 0) {
    instance.sum = -1;
    return instance;
  }
  if (can_bind)
    instance.sum -=
        instance.sum % std::max<Cost>(1, std::gcd(instance.providers.grain(), instance.users.grain()));
  instance.providers = in_whole_grains(instance.providers).limited_to(instance.sum);
  instance.users = in_whole_grains(instance.users).limited_to(instance.sum);
  return instance;
}

}  // namespace amphib
