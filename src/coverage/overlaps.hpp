#pragma once

#include "cluster/exchange.hpp"
#include "coverage/coverage.hpp"

namespace amphib {

/// The sets that two or more of a few users share, from all ranks. With it, greedy can take several of those
/// users in turn, with exact gains, before it has to ask again.
class Overlaps {
 public:
  /// `uncovered` is what Coverage gives for the users now. Collective.
  Overlaps(const Coverage& coverage, std::span<const UserId> users, std::span<const std::uint64_t> uncovered);

  /// For a user who has not been taken.
  std::uint64_t uncovered(std::size_t place) const;
  void cover(std::size_t place, float activation);

 private:
  Buffer<std::uint32_t> misses_;
  Groups<std::uint32_t> sets_;  // of each user, as places in that
  std::vector<std::uint64_t> unshared_;
};

}  // namespace amphib
