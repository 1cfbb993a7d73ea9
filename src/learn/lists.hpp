#pragma once

#include <cstdint>
#include <span>

#include "cluster/exchange.hpp"
#include "cluster/host_array.hpp"

namespace amphib::learning {

/// A list for each key from 0, end to end.
template <class T>
struct Lists {
  /// See `in_groups`.
  static Lists of(std::size_t keys, const auto& produce) {
    auto [sorted, starts] = in_groups<T>(keys, produce);
    return {Buffer<std::uint64_t>(starts.begin(), starts.end()), std::move(sorted)};
  }

  std::size_t size() const { return offsets.size() - 1; }
  std::span<const T> operator[](std::size_t key) const {
    return values.subspan(offsets[key], offsets[key + 1] - offsets[key]);
  }
  /// Rank 0's lists on every rank, held once for each host. Collective.
  Lists shared(const Communicator& ranks) const {
    return {share_from_coordinator(ranks, offsets), share_from_coordinator(ranks, values)};
  }

  Array<std::uint64_t> offsets;
  Array<T> values;
};

}  // namespace amphib::learning
