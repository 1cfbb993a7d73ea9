// The small part of a pool that decides between good plans.
//
// Most of a pool's members lie in sets that any good plan covers several times over. A reduced instance
// counts those sets as covered, and drops every user whose remaining sets are too few to be worth a seed.
// Both steps can only overstate what a plan covers, so a bound on it is a bound on the pool.
#pragma once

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

/// For each of this rank's sets, 1 if it is open and 0 if `seeds` decide it, padded as `sum_over` needs. They
/// do if `deciding` of them are expected to be active in it.
Buffer<std::uint32_t> open_sets(const SetIndex& index, const Seeds& seeds, double deciding);

/// Who may stay in a reduced instance.
struct Admission {
  double floor;  ///< is raised until those above it are few enough
  std::size_t most_users;
  double room;                      ///< for members of open sets, on all ranks
  double pool_work;                 ///< of which the members may be a quarter, however much room there is
  double highest_floor = HUGE_VAL;  ///< that last limit does not raise it further
  double share = 1;                 ///< of the pool, that the weights are taken from
  bool lacked_room = false;         ///< set if that is what raised the floor
};

/// The included users, and the open ones whose sets weigh more than the floor. Ascending. Collective.
std::vector<UserId> admit_users(const Instance& instance, const SetFamily& sets,
                                const Buffer<std::uint32_t>& weights, Admission& admission);

/// For each of `sets` sets, how many of `rows` rows hold it, up to 2. for_each_set(row, visit) lists a row.
template <class ForEachSet>
Buffer<std::uint8_t> count_holders(int threads, std::size_t sets, std::size_t rows, ForEachSet for_each_set) {
  std::vector<Buffer<std::uint8_t>> counts(threads);
  counts[0].assign(sets, 0);
  parallel_ranges(threads, rows, 64, [&](Range part, int thread) {
    if (counts[thread].empty()) counts[thread].assign(sets, 0);
    std::uint8_t* mine = counts[thread].data();
    for (std::size_t row = part.begin; row < part.end; ++row)
      for_each_set(row, [mine](std::size_t set) {
        mine[set] = static_cast<std::uint8_t>(std::min(2, mine[set] + 1));
      });
  });
  for (const auto& other : std::span(counts).subspan(1)) {
    for (std::size_t set = 0; set < other.size(); ++set)
      counts[0][set] = static_cast<std::uint8_t>(std::min(2, counts[0][set] + other[set]));
  }
  return std::move(counts[0]);
}

}  // namespace amphib
