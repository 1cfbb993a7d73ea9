// From a campaign's ids to the network's.
#pragma once

#include "amphib/result.hpp"
#include "network/network_data.hpp"
#include "problem/budget_grid.hpp"
#include "problem/instance.hpp"
#include "problem/matching.hpp"
#include "sampling/diffusion.hpp"
#include "support/notify.hpp"

namespace amphib {

/// A plan in the network's ids: providers ascending, users in the order given, none twice.
struct KnownPlan {
  Providers providers;
  std::vector<UserId> users;
  Plan unknown;  ///< the ids that the network lacks
};

/// Introduces its users. All here are collective over the network's owners.
KnownPlan look_up(const NetworkData& network, const Plan& plan);
/// With `names`, also gives their display names.
Plan ids_of(const NetworkData& network, const Providers& providers, std::span<const UserId> users,
            Plan* names = nullptr);

/// The choices and their prices, with no budget yet.
struct Offers {
  ProviderLayer layer;
  Activation rule = Activation::independent;
  Offer<ProviderId> providers;
  Offer<UserId> users;

  PlanCost cost_of(const Providers& chosen, std::span<const UserId> seeded) const;
};

Offers offers_of(const NetworkData& network, const Campaign& campaign, const MatchedCampaign& matched);
/// Throws InputError if a budget is missing, or does not cover what is included.
Instance instance_of(const Offers& offers, const Budgets& budgets, const Notify& notify = ignore_notice);

/// Without the users that an earlier wave has reached.
Roots roots_of(const NetworkData& network, const Campaign& campaign, const MatchedCampaign& matched);

template <class Id>
std::vector<Id> as_ids(const std::vector<std::uint32_t>& indices) {
  std::vector<Id> ids(indices.size());
  std::ranges::transform(indices, ids.begin(), id_at<Id>);
  return ids;
}

}  // namespace amphib
