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
  std::uint64_t uncovered(std::size_t place);
  void cover(std::size_t place, float activation);

 private:
  /// One rank's part of a user's shared sets.
  struct Piece {
    std::uint32_t* misses;
    const std::uint32_t* sets;  ///< after their number
  };

  /// Calls visit(what is uncovered of a set) on a user's shared sets.
  template <class Visit>
  void for_each_miss(std::size_t place, Visit visit);

  Buffer<std::uint32_t> words_;
  Groups<Piece> pieces_;
};

}  // namespace amphib
