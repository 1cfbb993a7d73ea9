#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <span>

#include "cluster/communicator.hpp"
#include "network/owners.hpp"
#include "problem/seed.hpp"
#include "problem/user_mask.hpp"
#include "sampling/set_index.hpp"

namespace amphib {

/// RR-sets divided among some ranks, or all held by one.
struct SetFamily {
  Communicator ranks;
  SetIndex index;                ///< this rank's sets
  ByUser<std::uint32_t> counts;  ///< for each user, the weight of their sets on all ranks, rounded up

  /// The large sets that were finished. Each stands for those that were cut as well.
  std::vector<SetId> heavy;
  double heavy_weight = 1;
  double large = 0;  ///< cut or finished, on all ranks

  /// The weight of the sets that hold only this user and are not in the index. Unset if there are none.
  std::function<double(UserId)> lone_weight;

  double lone(UserId user) const { return lone_weight ? lone_weight(user) : 0; }
  /// What these seeds cover of their lone sets.
  double lone(std::span<const Seed> seeds) const;

  /// The weight of an ordinary set in fixed point, as large as leaves room for a heavy one in 32 bits.
  std::uint32_t unit() const;
  /// Writes every set's weight in that unit, padded to the length of a bitmap.
  void write_weights(Buffer<std::uint32_t>& weights) const;

  /// What `counts` takes a heavy set for.
  std::uint32_t counted_heavy_weight() const {
    return static_cast<std::uint32_t>(std::max(2.0, std::ceil(heavy_weight)));
  }
  /// Brings `counts` up to date with the rest. Where the users are divided, the index has everyone, and the
  /// sets of those who are not `seedable` are left out here. Collective.
  void recount(const Owners& owners, const UserMask* seedable = nullptr);
};

/// The sum of values[set] over a row. `values` is padded to the length of a bitmap.
std::uint64_t sum_over(const SetRow& row, const std::uint32_t* values);

/// The rows of `users` (ascending) from all ranks, as a family that each rank can use without
/// communication. A host holds the rows once. Other users' rows are empty. Collective.
SetFamily replicate(const SetFamily& family, std::span<const UserId> users);

}  // namespace amphib
