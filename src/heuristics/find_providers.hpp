// FindContentProvider (Algorithm 3): greedy providers for given users.
#pragma once

#include "coverage/solution.hpp"

namespace amphib {

/// Leaves budget unspent if no further provider would add anything for these users. Collective.
Providers find_providers(const Instance& instance, const RRSetPool& pool, std::span<const UserId> users);

/// The same on any family of sets, and collective over its ranks only. `before_each` choice may throw.
Providers select_providers(const Instance& instance, Coverage& coverage, std::span<const UserId> users,
                           const std::function<void()>& before_each);

/// The included and the open providers, as if all could be bought.
Providers every_provider(const Instance& instance);

}  // namespace amphib
