#pragma once

#include "coverage/solution.hpp"

namespace amphib {

/// The users whom some providers can activate, and who are in some set. Each rank lists those that it holds.
/// All members are collective over their owners, and give the same bits however the users are divided.
class Audience {
 public:
  Audience(const Instance& instance, const SetFamily& sets, const Providers& providers)
      : users_(instance.users),
        sets_(sets),
        held_(instance.audience(providers, users_.held(), sets.counts)) {}

  std::int64_t size() const { return static_cast<std::int64_t>(users_.owners.team().sum(held_.size())); }
  /// The sum of the largest gains that the budget allows, each taken alone. Unlimited under costs.
  double best_users_alone() const;
  /// What they all cover of the lone sets.
  double lone() const;
  /// At least those who are in a set that is not lone. They are not introduced.
  Seeds in_drawn_sets() const;
  /// What they all cover. `coverage` then holds them.
  double covered(Coverage& coverage) const { return coverage.reset_to_drawn(in_drawn_sets()) + lone(); }
  /// Greedy, with its bound.
  Selection select(Coverage& coverage, const RunControl& control) const;

 private:
  const BudgetConstraint<UserId>& users_;
  const SetFamily& sets_;
  Seeds held_;
};

}  // namespace amphib
