// From a campaign's ids to the network's.
#pragma once

#include "amphib/result.hpp"
#include "network/network_data.hpp"
#include "problem/budget_grid.hpp"
#include "problem/instance.hpp"
#include "sampling/diffusion.hpp"
#include "support/notify.hpp"

namespace amphib {

/// A plan in the network's ids: providers ascending, users in the order given, none twice.
struct KnownPlan {
  Providers providers;
  std::vector<UserId> users;
  Plan unknown;  ///< the ids that the network lacks
};

KnownPlan look_up(const NetworkData& network, const Plan& plan);
Plan ids_of(const NetworkData& network, const Providers& providers, std::span<const UserId> users);

/// The choices and their prices, with no budget yet.
struct Offers {
  ProviderLayer layer;
  Activation rule = Activation::independent;
  Offer<ProviderId> providers;
  Offer<UserId> users;

  PlanCost cost_of(const Providers& chosen, std::span<const UserId> seeded) const;
};

/// For a campaign that has passed `match_campaign`, as is `roots_of`.
Offers offers_of(const NetworkData& network, const Campaign& campaign);
/// Throws InputError if a budget is missing, or does not cover what is included.
Instance instance_of(const Offers& offers, const Budgets& budgets, const Notify& notify = ignore_notice);

Roots roots_of(const NetworkData& network, const Campaign& campaign);

}  // namespace amphib
