// One all-to-all of bulk data, with no copy beside what is sent and what arrives.
#pragma once

#include <fmt/format.h>

#include <climits>
#include <numeric>
#include <vector>

#include "amphib/error.hpp"
#include "cluster/communicator.hpp"

namespace amphib {

/// Values in consecutive groups, such as one for each rank.
template <class T>
struct Groups {
  Buffer<T> values;
  std::vector<std::uint64_t> starts;  ///< one more than there are groups

  std::span<const T> operator[](std::size_t group) const {
    return {values.data() + starts[group], values.data() + starts[group + 1]};
  }
};

/// A stable counting sort. It calls produce(emit) twice, which calls emit(group, value) for each value.
template <class T, class Produce>
Groups<T> in_groups(std::size_t groups, const Produce& produce) {
  std::vector<std::uint64_t> starts(groups + 2);
  produce([&](std::size_t group, const T&) { ++starts[group + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Buffer<T> values(starts.back());
  produce([&](std::size_t group, const T& value) { values[starts[group + 1]++] = value; });
  starts.pop_back();
  return {std::move(values), std::move(starts)};
}

/// Sends group r to rank r, and returns a group from each rank. `claim` is told how many values will arrive,
/// and may throw. Three collectives.
template <class T>
Groups<T> exchange(
    const Communicator& ranks, Groups<T> out,
    const std::function<void(std::uint64_t)>& claim = [](std::uint64_t) {}) {
  constexpr std::size_t kWordBytes = sizeof(std::uint32_t);
  static_assert(std::is_trivially_copyable_v<T> && sizeof(T) % kWordBytes == 0);
  constexpr std::size_t kWords = sizeof(T) / kWordBytes;
  if (ranks.size() == 1) return out;
  std::vector<std::uint64_t> sent(ranks.size());
  for (int rank = 0; rank < ranks.size(); ++rank) sent[rank] = out[rank].size();
  const std::vector<std::uint64_t> received = ranks.all_to_all(sent);
  Groups<T> in{{}, {0}};
  std::partial_sum(received.begin(), received.end(), std::back_inserter(in.starts));
  ranks.agree([&] {
    if (const std::uint64_t words = kWords * std::max(out.starts.back(), in.starts.back()); words > INT_MAX) {
      throw RunError(fmt::format(
          "a rank would exchange {} words at once, over MPI's limit of {}; use more ranks", words, INT_MAX));
    }
    claim(in.starts.back());
    in.values.resize(in.starts.back());
  });
  const auto in_words = [](const std::vector<std::uint64_t>& sizes) {
    std::vector<int> words(sizes.size());
    for (std::size_t rank = 0; rank < sizes.size(); ++rank)
      words[rank] = static_cast<int>(kWords * sizes[rank]);
    return words;
  };
  ranks.all_to_all(reinterpret_cast<const std::uint32_t*>(out.values.data()), in_words(sent),
                   reinterpret_cast<std::uint32_t*>(in.values.data()), in_words(received));
  return in;
}

/// The values that all ranks emit for this one, in the order of those ranks. `produce` is as for `in_groups`.
template <class T, class Produce>
Buffer<T> send_to_ranks(const Communicator& ranks, const Produce& produce) {
  Groups<T> out{{}, std::vector<std::uint64_t>(ranks.size() + 1)};
  ranks.hold_failure([&] { out = in_groups<T>(ranks.size(), produce); });
  return exchange(ranks, std::move(out)).values;
}

/// Where each rank's values would start if all were joined, and where the last would end. Collective.
inline std::vector<std::uint64_t> starts_by_rank(const Communicator& ranks, std::uint64_t my_count) {
  std::vector<std::uint64_t> starts(ranks.size() + 1);
  starts[ranks.rank() + 1] = my_count;
  ranks.sum(starts);
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return starts;
}

}  // namespace amphib
