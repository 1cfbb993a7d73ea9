#pragma once

#include <cstdint>
#include <numeric>
#include <span>

#include "cluster/host_array.hpp"

namespace amphib::learning {

/// A list for each key from 0, end to end.
template <class T>
struct Lists {
  /// A stable counting sort. for_each(add) must call add(key, value) for all values, and is called twice.
  template <class ForEach>
  static Lists of(std::size_t keys, const ForEach& for_each) {
    Buffer<std::uint64_t> next(keys + 2, 0);
    for_each([&](std::size_t key, const T&) { ++next[key + 2]; });
    std::partial_sum(next.begin(), next.end(), next.begin());
    Buffer<T> sorted(next.back());
    for_each([&](std::size_t key, const T& value) { sorted[next[key + 1]++] = value; });
    next.pop_back();
    return {std::move(next), std::move(sorted)};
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
