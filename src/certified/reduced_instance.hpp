// The small part of a pool that decides between good plans.
//
// Most of a pool's members lie in sets that any good plan covers several times over. A reduced instance
// counts those sets as covered, and drops every user whose remaining sets are too few to be worth a seed.
// Both steps can only overstate what a plan covers, so a bound on it is a bound on the pool.
#pragma once

#include "certified/open_sets.hpp"
#include "coverage/solution.hpp"

namespace amphib {

struct ReducedInstance {
  std::vector<UserId> users;  ///< its user i is the network's users[i]
  Instance instance;          ///< in those ids
  double floor = 0;           ///< nobody outside has more weight in open sets for each unit of money

  std::optional<std::uint32_t> place_of(UserId user) const {
    const auto found = std::ranges::lower_bound(users, user);
    if (found == users.end() || *found != user) return std::nullopt;
    return static_cast<std::uint32_t>(found - users.begin());
  }
};

/// Who may stay in a reduced instance.
struct Admission {
  std::uint32_t heavy_weight;
  double floor;  ///< is raised until those above it are few enough
  std::size_t most_users;
  double room;                      ///< for members of open sets, on all ranks
  double pool_work;                 ///< of which the members may be a quarter, however much room there is
  double highest_floor = HUGE_VAL;  ///< that last limit does not raise it further
  double share = 1;                 ///< of the pool, that the weights are taken from
  double room_per_user = 0;         ///< what each takes of `room` beside their members
  bool lacked_room = false;         ///< set if that is what raised the floor
};

/// The included users, and the open ones whose open sets weigh more than the floor of any of the admissions.
/// Ascending. Collective.
std::vector<UserId> admit_users(const Instance& instance, const SetFamily& sets, const OpenSets& open,
                                std::span<Admission> admissions);

}  // namespace amphib
