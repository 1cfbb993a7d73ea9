#pragma once

#include <vector>

#include "network/provider_layer.hpp"
#include "problem/activation.hpp"
#include "problem/budget_constraint.hpp"
#include "problem/seed.hpp"
#include "support/parallel.hpp"

namespace amphib {

/// X in the paper. Ascending, with the included providers.
using Providers = std::vector<ProviderId>;

/// What a plan may still spend on each layer, and on the two together. Negative if it has spent too much.
struct Funds {
  Cost providers;
  Cost users;
  Cost both;
};

/// What there is to choose from: who reaches whom, at what cost, within what budgets.
/// Without a provider layer every user is active for certain.
struct Instance {
  ProviderLayer layer;
  Activation rule = Activation::independent;
  BudgetConstraint<ProviderId> providers;
  BudgetConstraint<UserId> users;
  /// One budget for both layers, less what is included, if it can bind. They then count in the same unit,
  /// and neither's own budget is larger.
  Cost sum = kNoSum;
  /// Whether both layers' prices are in one money, even if no sum binds.
  bool has_one_money = false;

  static constexpr Cost kNoSum = Cost{1} << 62;

  std::size_t user_count() const { return users.count; }
  Range own_users() const { return users.owners.own(users.count); }

  double included_price() const {
    return providers.total_price(providers.included) + users.total_price(users.included);
  }
  bool has_prices() const { return has_one_money || providers.has_costs() || users.has_costs(); }
  /// Whether what one layer spends can leave the other less.
  bool shares_budget() const { return providers.budget() + users.budget() > sum; }
  Funds funds_after(Cost on_providers, Cost on_users) const;
  /// The users' constraint, with the budget that `chosen` leave them.
  BudgetConstraint<UserId> users_beside(const Providers& chosen) const;
  bool allows(const Providers& chosen, std::span<const UserId> seeded) const;
  /// The same with a budget for each layer: a shared one gives providers this much, and users the rest.
  Instance split(Cost for_providers) const;
  /// Split in halves, as far as the layers' own budgets and the cheapest provider allow.
  Instance halved() const;

  /// Of some users that this rank holds, those whom `chosen` can activate, ascending. Given each user's count
  /// of sets, only those in some.
  Seeds audience(const Providers& chosen, Range among, const ByUser<std::uint32_t>& counts = {}) const;
  Seeds activate(const Providers& chosen, std::span<const UserId> seeded) const;
  /// t_v: the highest activation that allowed providers can give a user.
  double ceiling(UserId user) const;
  /// Whether any allowed plan has a seed that may become active. Collective.
  bool has_possible_seed() const;
  /// How many users the budget buys at the mean price. Collective.
  double typical_seed_count() const;

  /// Those that are neither included, excluded nor too costly.
  Providers open_providers() const;
  /// Adds to `chosen`, in the order given, each provider that is open and still fits.
  Providers fill(Providers chosen, std::span<const ProviderId> order) const;
  /// `chosen` without the providers that change no seed's activation.
  Providers without_idle(Providers chosen, std::span<const UserId> seeded) const;

  /// The instance on some allowed users, numbered from 0, with only the links that can matter.
  Instance restricted_to(std::span<const UserId> kept) const;
};

/// Each layer within its limit, and both within `sum`. Instance::sum is negative if the included ones cost
/// too much. Any of the three may be infinite. Throws InputError if a limit is too small to be counted
/// beside the sum.
Instance instance_with_sum(ProviderLayer layer, Activation rule, const Offer<ProviderId>& providers,
                           double provider_limit, const Offer<UserId>& users, double user_limit, double sum);

/// An ascending list with one more.
template <class Id>
std::vector<Id> with(std::vector<Id> chosen, Id added) {
  chosen.insert(std::lower_bound(chosen.begin(), chosen.end(), added), added);
  return chosen;
}

template <class Id>
std::vector<Id> without(std::vector<Id> chosen, Id removed) {
  std::erase(chosen, removed);
  return chosen;
}

std::vector<UserId> users_of(const Seeds& seeds);

}  // namespace amphib
