#include "learn/timeline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <numeric>

#include "cluster/host_array.hpp"
#include "learn/item_view.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace amphib::learning {
namespace {

constexpr std::size_t kUsersPerTask = 256;

struct Moment {
  double time;
  std::uint32_t position;  ///< in ActionLog::adoptions
  UserId user;
};

Buffer<Moment> in_order_of_time(const ActionLog& log) {
  Buffer<Moment> moments(log.adoptions.size());
  for (std::size_t user = 0; user + 1 < log.offsets.size(); ++user) {
    for (std::uint64_t at = log.offsets[user]; at < log.offsets[user + 1]; ++at)
      moments[at] = {log.adoptions[at].time, static_cast<std::uint32_t>(at), id_at<UserId>(user)};
  }
  std::ranges::stable_sort(moments, {}, &Moment::time);
  return moments;
}

/// Fills in what follows from the events.
Timeline completed(Timeline timeline, int threads) {
  Buffer<Tick> ticks(timeline.events.size());
  Buffer<std::uint64_t> next(timeline.user_offsets.begin(), timeline.user_offsets.end());
  for (const Event& event : timeline.events) ticks[next[index_of(event.user)]++] = event.tick;
  parallel_ranges(threads, timeline.user_count(), kUsersPerTask, [&](Range users, int) {
    for (std::size_t user = users.begin; user < users.end; ++user)
      std::sort(ticks.data() + timeline.user_offsets[user], ticks.data() + timeline.user_offsets[user + 1]);
  });
  timeline.ticks = std::move(ticks);
  timeline.sitting_share = fit_sitting_share(timeline);
  return timeline;
}

}  // namespace

Timeline build_timeline(const ActionLog& log, double window, int threads) {
  if (log.adoptions.size() >= std::numeric_limits<Tick>::max()) {
    throw InputError(fmt::format("the log has {} adoptions, and the most is {}; use a sample of its items",
                                 log.adoptions.size(), std::numeric_limits<Tick>::max() - 1));
  }
  Buffer<std::uint64_t> offsets(log.item_count + 2, 0);
  for (const Adoption& adoption : log.adoptions) ++offsets[index_of(adoption.item) + 2];
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());

  const Buffer<Moment> moments = in_order_of_time(log);
  Buffer<Event> events(moments.size());
  Tick tick = 0;
  Tick deadline = 0;
  for (const Moment& moment : moments) {
    while (tick < moments.size() && moments[tick].time <= moment.time) ++tick;
    while (deadline < moments.size() && moments[deadline].time - moment.time <= window) ++deadline;
    const Adoption& adoption = log.adoptions[moment.position];
    events[offsets[index_of(adoption.item) + 1]++] = {moment.user, tick, deadline, adoption.through_provider};
  }
  offsets.pop_back();
  return completed({std::move(offsets), std::move(events), Buffer<std::uint64_t>(log.offsets)}, threads);
}

Timeline shuffle_times(const Timeline& timeline, std::uint64_t key, int threads) {
  Buffer<Event> events(timeline.events.begin(), timeline.events.end());
  RandomSequence random(key);
  for (std::size_t item = 0; item < timeline.item_count(); ++item) {
    Event* const first = events.data() + timeline.item_offsets[item];
    for (std::size_t left = timeline.of_item(item).size(); left > 1; --left) {
      Event& other = first[random.below(left)];
      std::swap(first[left - 1].user, other.user);
      std::swap(first[left - 1].through_provider, other.through_provider);
    }
  }
  return completed({timeline.item_offsets, std::move(events), timeline.user_offsets}, threads);
}

void share_timeline(const Communicator& ranks, Timeline& timeline) {
  timeline = {share_from_coordinator(ranks, timeline.item_offsets),
              share_from_coordinator(ranks, timeline.events),
              share_from_coordinator(ranks, timeline.user_offsets),
              share_from_coordinator(ranks, timeline.ticks), ranks.broadcast_value(timeline.sitting_share)};
}

}  // namespace amphib::learning
