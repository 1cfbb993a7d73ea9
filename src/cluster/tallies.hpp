#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <functional>

#include "cluster/communicator.hpp"

namespace amphib {

/// The sum of `total` and every rank's `parts`, for a struct that holds nothing but 64-bit counts.
/// Collective.
template <class Tally>
Tally sum_tallies(const Communicator& ranks, std::span<const Tally> parts, const Tally& total = {}) {
  using Words = std::array<std::uint64_t, sizeof(Tally) / sizeof(std::uint64_t)>;
  Words sums{};
  const auto add = [&](const Tally& tally) {
    std::ranges::transform(sums, std::bit_cast<Words>(tally), sums.begin(), std::plus<>());
  };
  std::ranges::for_each(parts, add);
  ranks.sum(sums);
  add(total);
  return std::bit_cast<Tally>(sums);
}

/// The sum of every rank's lists, which have one length. There is at least one on each. Collective.
inline std::vector<std::uint64_t> sum_lists(const Communicator& ranks,
                                            std::vector<std::vector<std::uint64_t>> lists) {
  std::vector<std::uint64_t> sums = std::move(lists.front());
  for (const auto& more : std::span(lists).subspan(1))
    std::ranges::transform(more, sums, sums.begin(), std::plus<>());
  ranks.sum(sums);
  return sums;
}

}  // namespace amphib
