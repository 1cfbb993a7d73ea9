#pragma once

#include <atomic>

#include "cluster/host_array.hpp"

namespace amphib {

/// An array, held once per host, that starts at zero and ends as the sum of what all ranks of all hosts put
/// in. Ranks either `add` to counts, or write values of any type to places that no other rank writes.
template <class T>
class HostSums {
 public:
  /// Collective.
  HostSums(const Communicator& ranks, std::size_t count)
      : ranks_(ranks),
        is_small_(count * sizeof(T) <= kSmallBytes),
        array_(is_small_ ? HostArray<T>::unshared(ranks, count) : HostArray<T>(ranks, count)) {
    parallel_ranges(ranks.threads(), array_.sharers().size() == 1 ? count : 0, 1 << 20,
                    [&](Range part, int /*thread*/) {
                      std::ranges::fill(values().subspan(part.begin, part.size()), T());
                    });
  }

  std::span<T> values() const { return array_.values(); }
  /// Safe beside other ranks, and beside threads that add to other places.
  void add(std::size_t place, T amount) const {
    if (array_.sharers().size() == 1) {
      values()[place] += amount;
    } else {
      std::atomic_ref(values()[place]).fetch_add(amount, std::memory_order_relaxed);
    }
  }

  /// Collective.
  Array<T> finish() const {
    static_assert(sizeof(T) % sizeof(std::uint32_t) == 0);
    const std::span words(reinterpret_cast<std::uint32_t*>(values().data()),
                          values().size_bytes() / sizeof(std::uint32_t));
    if (is_small_) {
      ranks_.sum(words);
      return array_.finished();
    }
    const Communicator host = ranks_.host();
    const bool is_private = array_.sharers().size() < host.size();
    is_private ? host.sum(words) : host.barrier();
    if (host.size() == ranks_.size()) return array_.finished();
    ranks_.host_leaders().sum(words);
    if (is_private) host.broadcast(words);
    return array_.finish();
  }

 private:
  static constexpr std::size_t kSmallBytes = 1 << 20;  // each rank has its own, which takes one call

  Communicator ranks_;
  bool is_small_;
  HostArray<T> array_;
};

}  // namespace amphib
