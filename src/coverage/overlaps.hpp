#pragma once

#include "cluster/exchange.hpp"
#include "coverage/coverage.hpp"

namespace amphib {

/// The sets that two or more of a few users share, from all ranks. With it, greedy can take several of those
/// users in turn, with exact gains, before it has to ask again.
class Overlaps {
 public:
  /// Collective.
  Overlaps(const Coverage& coverage, std::span<const UserId> users);

  /// What is uncovered of a user's shared sets.
  std::uint64_t uncovered(std::size_t place) const;
  void cover(std::size_t place, float activation);

 private:
  Buffer<std::uint32_t> words_;
  Groups<std::uint32_t> sets_;  // of each user: where `words_` has what is uncovered of each
};

}  // namespace amphib
