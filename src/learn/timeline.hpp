// A log in the order of time, by item and by user. Its clock ticks once for each adoption, so the length of a
// period is the number of adoptions in it, whatever the unit of the times and however the log grew.
#pragma once

#include <cstdint>
#include <vector>

#include "learn/lists.hpp"
#include "network/ids.hpp"

namespace amphib::learning {

/// The number of adoptions up to and including a time.
using Tick = std::uint32_t;

/// An adoption, among those of its item: the first time that a user acted on it.
struct Event {
  UserId user;
  Tick tick;
  Tick deadline;  ///< the end of the window that it opens
  bool through_provider;
};

/// For each item, whether it is one of them.
using Items = std::vector<bool>;

struct Timeline {
  /// Fills in what follows from the events.
  static Timeline of(Lists<Event> events, std::size_t users);
  /// The same users adopt each item, and at the same times, but who has which time is random.
  Timeline with_shuffled_times(std::uint64_t key) const;
  Timeline shared(const Communicator& ranks) const {
    return {by_item.shared(ranks), by_user.shared(ranks), ranks.broadcast_value(sitting_share)};
  }
  std::size_t adoptions() const { return by_item.values.size(); }

  /// Items are numbered in a seeded random order, so any run of them is a fair sample.
  Lists<Event> by_item;
  Lists<Tick> by_user;
  /// How far a user's next adoption keeps to the times of their others: 0 not at all, 1 always.
  double sitting_share = 0;
};

}  // namespace amphib::learning
