// A log in the order of time, by item and by user. Its clock ticks once for each adoption, so the length of a
// period is the number of adoptions in it, whatever the unit of the times and however the log grew.
#pragma once

#include <cstdint>
#include <span>

#include "cluster/communicator.hpp"
#include "learn/action_log.hpp"

namespace amphib::learning {

/// The number of adoptions up to and including a time.
using Tick = std::uint32_t;

/// An adoption, among those of its item.
struct Event {
  UserId user;
  Tick tick;
  Tick deadline;  ///< the end of the window that it opens
  bool through_provider;
};

struct Timeline {
  std::size_t item_count() const { return item_offsets.size() - 1; }
  std::size_t user_count() const { return user_offsets.size() - 1; }
  std::span<const Event> of_item(std::size_t item) const {
    return events.subspan(item_offsets[item], item_offsets[item + 1] - item_offsets[item]);
  }
  std::span<const Tick> of_user(UserId user) const {
    const std::size_t at = index_of(user);
    return ticks.subspan(user_offsets[at], user_offsets[at + 1] - user_offsets[at]);
  }

  Array<std::uint64_t> item_offsets;
  Array<Event> events;  ///< each item's ascend by tick
  Array<std::uint64_t> user_offsets;
  Array<Tick> ticks;  ///< each user's ascend
  /// How far a user's next adoption keeps to the times of their others: 0 not at all, 1 always.
  double sitting_share = 0;
};

Timeline build_timeline(const ActionLog& log, double window, int threads);

/// The same users adopt each item, and at the same times, but who has which time is random.
Timeline shuffle_times(const Timeline& timeline, std::uint64_t key, int threads);

/// Turns rank 0's timeline into one copy for each host, on every rank. Collective.
void share_timeline(const Communicator& ranks, Timeline& timeline);

}  // namespace amphib::learning
