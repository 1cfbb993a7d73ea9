#pragma once

#include <algorithm>
#include <memory>
#include <span>

#include "cluster/communicator.hpp"
#include "support/buffer.hpp"
#include "support/parallel.hpp"

namespace amphib {

struct HostBlock {
  std::shared_ptr<void> memory;
  Communicator sharers;  ///< the ranks that see this very block
};

/// Memory that the ranks of a host share. Where they cannot, or the block is larger than the
/// environment's AMPHIB_SHARED_MEMORY_BYTES, each gets its own and the user gets a notice. A block that is
/// shared starts at zero. Collective.
HostBlock allocate_on_host(const Communicator& ranks, std::size_t bytes);

/// Memory for this rank alone.
HostBlock allocate_unshared(const Communicator& ranks, std::size_t bytes);

/// How many times this host would hold such a block: once, or once for each of its ranks. Collective.
int copies_on_host(const Communicator& ranks, std::size_t bytes);

/// The most that such a block takes of any rank's part of its host's memory. Collective.
double bytes_for_each_rank(const Communicator& ranks, double bytes);

/// An array under construction, held once per host. Each rank fills `my_part`, then all call `finish`.
template <class T>
class HostArray {
 public:
  HostArray(const Communicator& ranks, std::size_t count)
      : HostArray(allocate_on_host(ranks, count * sizeof(T)), count) {}
  static HostArray unshared(const Communicator& ranks, std::size_t count) {
    return {allocate_unshared(ranks, count * sizeof(T)), count};
  }

  std::span<T> values() const { return {static_cast<T*>(block_.memory.get()), count_}; }
  const Communicator& sharers() const { return block_.sharers; }
  Range my_part() const { return share_of(count_, sharers().rank(), sharers().size()); }

  /// Waits for the other writers. Collective.
  Array<T> finish() const {
    sharers().barrier();
    return finished();
  }
  /// The same, where another collective does the waiting.
  Array<T> finished() const { return {values(), block_.memory}; }

 private:
  HostArray(HostBlock block, std::size_t count) : block_(std::move(block)), count_(count) {}

  HostBlock block_;
  std::size_t count_;
};

/// The ranks that divide work which fills several arrays. If only some could be shared, every rank must fill
/// its own copy of the others, so each works alone and they write the same bytes.
template <class First, class... Others>
Communicator sharers_of(const First& first, const Others&... others) {
  const bool shared_alike = ((others.sharers().size() == first.sharers().size()) && ...);
  return shared_alike ? first.sharers() : Communicator();
}

/// Rank 0's array on every rank, held once per host. Collective.
template <class T>
Array<T> share_from_coordinator(const Communicator& ranks, const Array<T>& array) {
  if (ranks.size() == 1) return array;
  const HostArray<T> shared(ranks, ranks.broadcast_value(array.size()));
  if (ranks.is_coordinator()) std::copy(array.begin(), array.end(), shared.values().begin());
  ranks.host_leaders().broadcast(shared.values());
  if (shared.sharers().size() < ranks.host().size()) ranks.host().broadcast(shared.values());
  return shared.finish();
}

}  // namespace amphib
