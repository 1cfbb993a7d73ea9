#include "api/campaign.hpp"

#include <unordered_set>

#include "options/reject.hpp"
#include "problem/matching.hpp"

namespace amphib {
namespace {

template <class Id>
std::vector<Id> find_all(const IdTable& table, const std::vector<std::string>& ids,
                         std::vector<std::string>& unknown) {
  std::vector<Id> found;
  std::unordered_set<std::string_view> seen;
  for (const std::string& id : ids) {
    if (!seen.insert(id).second) continue;
    if (const auto index = table.find(id)) {
      found.push_back(id_at<Id>(*index));
    } else {
      unknown.push_back(id);
    }
  }
  return found;
}

template <class Id>
std::vector<std::pair<Id, double>> values_by_id(const IdTable& table, const std::vector<IdValue>& rows,
                                                Option option) {
  IdFinder finder(table);
  std::vector<std::pair<Id, double>> values;
  for (const auto& [id, value] : rows) {
    if (const auto index = finder.one(id)) values.emplace_back(id_at<Id>(*index), value);
  }
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  const auto twice = std::adjacent_find(values.begin(), values.end(),
                                        [](const auto& a, const auto& b) { return a.first == b.first; });
  if (twice != values.end())
    reject("{} gives '{}' both {} and {}; keep one", option, table.id(index_of(twice->first)), twice->second,
           std::next(twice)->second);
  return values;
}

template <class Id>
Offer<Id> offer_of(const IdTable& table, const LayerOptions& side, const Campaign& campaign,
                   std::vector<std::string> Plan::*layer, const std::vector<IdValue>& costs,
                   const std::function<bool(std::size_t)>& is_of_use) {
  Offer<Id> offer{table.size()};
  const auto settle = [&](std::size_t index) {
    offer.settled.resize(table.size());
    offer.settled[index] = true;
  };
  IdFinder finder(table);
  for (const std::string& id : campaign.include.*layer) {
    const std::optional<std::size_t> index = finder.one(id);
    if (index && !offer.is_settled(id_at<Id>(*index))) offer.included.push_back(id_at<Id>(*index));
    if (index) settle(*index);
  }
  std::sort(offer.included.begin(), offer.included.end());
  for (const std::string& id : campaign.exclude.*layer) std::ranges::for_each(finder.all(id), settle);
  if (costs.empty()) return offer;

  const std::optional<double> otherwise = campaign.unpriced.value_or(Unpriced()).cost;
  Buffer<double> prices(table.size(), otherwise.value_or(NAN));
  for (const auto& [id, price] : values_by_id<Id>(table, costs, side.costs)) prices[index_of(id)] = price;
  for (std::size_t index = 0; index < prices.size(); ++index) {
    if (!std::isnan(prices[index])) continue;
    prices[index] = 1;  // and is never paid
    if (is_of_use(index)) settle(index);
  }
  offer.prices = std::move(prices);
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
  known.providers = find_all<ProviderId>(network.providers, plan.providers, known.unknown.providers);
  known.users = find_all<UserId>(network.users, plan.users, known.unknown.users);
  std::sort(known.providers.begin(), known.providers.end());
  return known;
}

Plan ids_of(const NetworkData& network, const Providers& providers, std::span<const UserId> users) {
  Plan plan;
  for (const ProviderId provider : providers)
    plan.providers.push_back(network.providers.id(index_of(provider)));
  for (const UserId user : users) plan.users.push_back(network.users.id(index_of(user)));
  return plan;
}

Offers offers_of(const NetworkData& network, const Campaign& campaign) {
  return {network.layer, campaign.activation,
          offer_of<ProviderId>(network.providers, kProviderOptions, campaign, &Plan::providers,
                               campaign.provider_costs, [](std::size_t) { return true; }),
          offer_of<UserId>(network.users, kUserOptions, campaign, &Plan::users, campaign.user_costs,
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

Roots roots_of(const NetworkData& network, const Campaign& campaign) {
  if (network.graph.user_count() == 0) throw InputError("the network has no users");
  if (campaign.audience.empty()) return Roots(network.graph.user_count());
  auto values = values_by_id<UserId>(network.users, campaign.audience, Option::audience);
  std::erase_if(values, [](const auto& row) { return row.second == 0; });
  if (values.empty())
    reject("every user in {} is worth 0; give at least one a value above 0", Option::audience);
  Roots roots(std::move(values));
  if (!std::isfinite(roots.total()))
    reject("the values in {} are too large to add up; scale them down", Option::audience);
  return roots;
}

}  // namespace amphib
