#include "learn/timeline.hpp"

#include <algorithm>

#include "learn/item_view.hpp"
#include "support/random.hpp"

namespace amphib::learning {
namespace {

constexpr std::size_t kSampledAdoptions = 4096;
constexpr int kBisections = 4;

/// The mixture of the two presences that best tells who adopts an item next. It needs no graph.
double fit_sitting_share(const Timeline& timeline) {
  // Each sampled adoption is predicted from a random earlier one whose window holds it.
  std::vector<Presence> sample;
  ItemView view(timeline);
  const std::size_t stride = 1 + timeline.adoptions() / kSampledAdoptions;
  for (std::size_t start = 0, item = 0; start + stride <= timeline.adoptions(); start += stride) {
    RandomSequence random(mix(start));
    const std::size_t at = start + random.below(stride);
    while (at >= timeline.by_item.offsets[item + 1]) ++item;
    view.load(item);
    const Event& event = timeline.by_item.values[at];
    const std::span<const Event> events = view.events();
    const auto first = std::ranges::lower_bound(events, event.tick, {}, &Event::deadline) - events.begin();
    const auto end = std::ranges::lower_bound(events, event.tick, {}, &Event::tick) - events.begin();
    if (first == end) continue;
    const auto source = static_cast<Place>(first + random.below(end - first));
    sample.push_back(view.both_presences(event.user, view.period(source, source)));
  }

  // The log likelihood is concave in the share.
  double low = 0;
  double high = 1;
  for (int step = 0; step < kBisections; ++step) {
    const double share = (low + high) / 2;
    double slope = 0;
    for (const auto& [steady, in_sittings] : sample)
      slope += (in_sittings - steady) / (steady + share * (in_sittings - steady));
    (slope > 0 ? low : high) = share;
  }
  return low;
}

}  // namespace

Timeline Timeline::of(Lists<Event> events, std::size_t users) {
  const auto by_tick = Lists<UserId>::of(events.values.size() + 1, [&](const auto& add) {
    for (const Event& event : events.values) add(event.tick, event.user);
  });
  const auto for_each_tick = [&](const auto& add) {
    for (Tick tick = 0; tick < by_tick.size(); ++tick) {
      for (const UserId user : by_tick[tick]) add(index_of(user), tick);
    }
  };
  Timeline timeline{std::move(events), Lists<Tick>::of(users, for_each_tick)};
  timeline.sitting_share = fit_sitting_share(timeline);
  return timeline;
}

Timeline Timeline::with_shuffled_times(std::uint64_t key) const {
  Buffer<Event> events(by_item.values.begin(), by_item.values.end());
  RandomSequence random(key);
  for (std::size_t item = 0; item < by_item.size(); ++item) {
    Event* const first = events.data() + by_item.offsets[item];
    for (std::size_t left = by_item[item].size(); left > 1; --left) {
      Event& other = first[random.below(left)];
      std::swap(first[left - 1].user, other.user);
      std::swap(first[left - 1].through_provider, other.through_provider);
    }
  }
  return of({by_item.offsets, std::move(events)}, by_user.size());
}

}  // namespace amphib::learning
