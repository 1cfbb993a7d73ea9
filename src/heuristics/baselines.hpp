// Plans made by rules of thumb, within the same budgets and constraints. Both are collective, and give the
// providers and the seeds only.
#pragma once

#include "coverage/solution.hpp"

namespace amphib {

/// The providers with the largest audiences, and among those audiences the users with the most out-arcs.
Solution largest_plan(const SetSource& source, const Instance& instance);

/// Classical influence maximization among the linked users, on the pool as it is, and then greedy
/// providers for those users.
Solution users_first_plan(const Instance& instance, const RRSetPool& pool);

/// Providers, and then their users, by what each would reach alone for its price. A shared budget is split in
/// the best of a few ways.
Solution plan_for_the_money(const Instance& instance, const RRSetPool& pool);

}  // namespace amphib
