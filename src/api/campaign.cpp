#include "api/campaign.hpp"

#include <unordered_set>

#include "options/reject.hpp"
#include "problem/finding_ids.hpp"

namespace amphib {
namespace {

template <class Id>
std::vector<Id> find_all(const IdTable& table, const Owners& owners, const std::vector<std::string>& ids,
                         std::vector<std::string>& unknown) {
  const auto indices = find_each(table, owners, ids);
  std::vector<Id> found;
  std::unordered_set<std::string_view> seen;
  for (std::size_t i = 0; i < ids.size(); ++i) {
    if (!seen.insert(ids[i]).second) continue;
    const std::optional<std::size_t>& index = indices[i];
    index ? found.push_back(id_at<Id>(*index)) : unknown.push_back(ids[i]);
  }
  return found;
}

void check_one_value_each(const IdTable& table, const Owners& owners, const HeldRows& rows, Option option) {
  owners.team().agree([&] {
    const auto twice = std::ranges::adjacent_find(rows, {}, &HeldRows::value_type::first);
    if (twice != rows.end())
      reject("{} gives '{}' both {} and {}; keep one", option, table.id(twice->first), twice->second,
             std::next(twice)->second);
  });
}

template <class Id>
Offer<Id> offer_of(const IdTable& table, const Owners& owners, std::size_t count, const LayerOptions& side,
                   const MatchedCampaign::Layer& matched, bool has_prices, std::optional<double> unpriced,
                   const std::function<bool(std::size_t)>& is_of_use) {
  Offer<Id> offer{.count = count, .included = as_ids<Id>(matched.included), .owners = owners};
  const Range held = offer.held();
  Buffer<std::uint8_t> settled;
  const auto settle = [&](std::size_t index) {
    settled.resize(held.size(), 0);
    if (index - held.begin < held.size()) settled[index - held.begin] = 1;
  };
  std::ranges::for_each(matched.included, settle);
  std::ranges::for_each(matched.excluded, settle, &HeldRows::value_type::first);
  if (has_prices) {
    check_one_value_each(table, owners, matched.costs, side.costs);
    Buffer<double> prices(held.size(), unpriced.value_or(NAN));
    for (const auto& [index, price] : matched.costs) prices[index - held.begin] = price;
    for (std::size_t row = 0; row < prices.size(); ++row) {
      if (!std::isnan(prices[row])) continue;
      prices[row] = 1;  // and is never paid
      if (is_of_use(held.begin + row)) settle(held.begin + row);
    }
    offer.prices = {owners, std::move(prices)};
  }
  if (owners.team().any(!settled.empty())) {
    settled.resize(held.size(), 0);
    offer.settled = {owners, std::move(settled)};
  }
  return offer;
}

template <class Id>
BudgetConstraint<Id> constrain(const Offer<Id>& offer, double budget, const LayerOptions& side,
                               const Notify& notify) {
  BudgetConstraint<Id> constraint(offer, budget);
  if (constraint.budget() < 0)
    reject("the included {}s take {:g} of the budget, more than {}; raise it", side.noun,
           offer.total_price(offer.included), Setting{side.budget, budget});
  if (const double all = offer.price_of_all(); budget > all * (1 + 1e-9))
    notify(fmt::format("{} is more than all the {}s on offer come to ({:g})", Setting{side.budget, budget},
                       side.noun, all));
  return constraint;
}

Instance instance_within(const Offers& offers, const Budgets& limits, double sum, const Notify& notify) {
  if (limits.providers) constrain(offers.providers, *limits.providers, kProviderOptions, notify);
  if (limits.users) constrain(offers.users, *limits.users, kUserOptions, notify);
  Instance instance =
      instance_with_sum(offers.layer, offers.rule, offers.providers, limits.providers.value_or(HUGE_VAL),
                        offers.users, limits.users.value_or(HUGE_VAL), sum);
  if (instance.sum < 0)
    reject("what is included costs {:g}, more than {}; raise it", instance.included_price(),
           Setting{Option::budget, sum});
  const bool prices_users = !offers.users.prices.empty();
  if (offers.layer.exists() && offers.providers.prices.empty() == prices_users) {
    notify(fmt::format("without {}, each {} costs 1 of the same money as the {}s",
                       prices_users ? Option::provider_costs : Option::user_costs,
                       prices_users ? "provider" : "user", prices_users ? "user" : "provider"));
  }
  return instance;
}

}  // namespace

KnownPlan look_up(const NetworkData& network, const Plan& plan) {
  KnownPlan known;
  known.providers = find_all<ProviderId>(network.providers, {}, plan.providers, known.unknown.providers);
  known.users = find_all<UserId>(network.users, network.owners, plan.users, known.unknown.users);
  std::sort(known.providers.begin(), known.providers.end());
  network.owners.introduce(known.users);
  return known;
}

Plan ids_of(const NetworkData& network, const Providers& providers, std::span<const UserId> users,
            Plan* names) {
  Labels of_providers = labels_of<ProviderId>(network.providers, {}, providers);
  Labels of_users = labels_of(network.users, network.owners, users);
  if (names != nullptr) *names = {std::move(of_providers.names), std::move(of_users.names)};
  return {std::move(of_providers.ids), std::move(of_users.ids)};
}

Offers offers_of(const NetworkData& network, const Campaign& campaign, const MatchedCampaign& matched) {
  const std::optional<double> unpriced = campaign.unpriced.value_or(Unpriced()).cost;
  network.owners.introduce(as_ids<UserId>(matched.users.included));
  return {network.layer, campaign.activation,
          offer_of<ProviderId>(network.providers, {}, network.providers.size(), kProviderOptions,
                               matched.providers, !campaign.provider_costs.empty(), unpriced,
                               [](std::size_t) { return true; }),
          offer_of<UserId>(network.users, network.owners, network.graph.user_count(), kUserOptions,
                           matched.users, !campaign.user_costs.empty(), unpriced,
                           [&](std::size_t user) { return can_be_seeded(network, user); })};
}

PlanCost Offers::cost_of(const Providers& chosen, std::span<const UserId> seeded) const {
  const double on_providers = providers.total_price(chosen);
  const double on_users = users.total_price(seeded);
  return {in_decimals(on_providers), in_decimals(on_users), in_decimals(on_providers + on_users)};
}

Instance instance_of(const Offers& offers, const Budgets& budgets, const Notify& notify) {
  if (!offers.layer.exists() && budgets.providers)
    reject("{} is given, but the network has no provider layer; add {}, or leave {} out", Option::providers,
           Option::links, Option::providers);
  if (budgets.sum) return instance_within(offers, budgets, *budgets.sum, notify);
  if (offers.layer.exists() && !budgets.providers)
    reject("this network has providers; give {}, the number to pick, or one {} for both layers",
           Option::providers, Option::budget);
  return {offers.layer, offers.rule,
          constrain(offers.providers, budgets.providers.value_or(0), kProviderOptions, notify),
          constrain(offers.users, budgets.users.value_or(0), kUserOptions, notify)};
}

Roots roots_of(const NetworkData& network, const Campaign& campaign, const MatchedCampaign& matched) {
  const std::size_t users = network.graph.user_count();
  if (users == 0) throw InputError("the network has no users");
  if (campaign.audience.empty() && campaign.reached.empty()) return Roots(users, network.owners);
  check_one_value_each(network.users, network.owners, matched.audience, Option::audience);
  Roots::Values values;
  const auto add = [&](std::size_t user, double value) {
    if (value > 0 && !std::ranges::binary_search(matched.reached, user))
      values.emplace_back(id_at<UserId>(user), value);
  };
  for (const auto& [user, value] : matched.audience) add(user, value);
  const Range held = network.graph.held_users();
  for (std::size_t user = held.begin; campaign.audience.empty() && user < held.end; ++user) add(user, 1);
  Roots roots(std::move(values), network.owners);
  if (roots.count() == 0 && !campaign.reached.empty())
    reject("{} leaves no user who counts", Option::reached);
  if (roots.count() == 0)
    reject("every user in {} is worth 0; give at least one a value above 0", Option::audience);
  if (!std::isfinite(roots.total()))
    reject("the values in {} are too large to add up; scale them down", Option::audience);
  return roots;
}

}  // namespace amphib
