#include "learn/timeline.hpp"

#include <algorithm>
#include <utility>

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

/// A period is cut at quantiles of the item's adoptions in it, which follows a trend of any length.
constexpr std::uint64_t kMostParts = 4;
constexpr std::uint64_t kAdoptionsPerPart = 4;
/// Those who have the item cannot adopt it again, which raises the others' chance, at most to double.
constexpr float kLeastShareLeft = 0.5F;

/// The ticks up to `limit`. It has no branch that depends on them, as none could be predicted.
std::size_t count_until(std::span<const Tick> ticks, Tick limit) {
  if (ticks.empty()) return 0;
  std::size_t first = 0;
  for (std::size_t left = ticks.size(); left > 1; left -= left / 2)
    first += ticks[first + left / 2 - 1] <= limit ? left / 2 : 0;
  return first + (ticks[first] <= limit);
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

void ItemView::load(std::size_t item) {
  if (events_.data() == timeline_.by_item[item].data()) return;
  for (const Event& event : events_) places_[index_of(event.user)] = kNoPlace;
  events_ = timeline_.by_item[item];
  marks_.clear();
  share_before_.assign(1, 0);
  Mark mark{0, 0};
  std::size_t adoptions = 0;
  for (const Event& event : events_) {
    places_[index_of(event.user)] = static_cast<Place>(marks_.size());
    while (mark.later < events_.size() && events_[mark.later].tick <= event.tick) ++mark.later;
    while (mark.too_late < events_.size() && events_[mark.too_late].tick <= event.deadline) ++mark.too_late;
    marks_.push_back(mark);
    adoptions += timeline_.by_user[index_of(event.user)].size();
    share_before_.push_back(static_cast<float>(adoptions) * per_adoption_);
  }
}

/// As if the user had adopted the item.
float ItemView::share_of_log(UserId user) const {
  return static_cast<float>(timeline_.by_user[index_of(user)].size() + (place_of(user) == kNoPlace)) *
         per_adoption_;
}

float ItemView::steady_presence(UserId user, const Period& period) const {
  return share_of_log(user) / std::max(1 - share_before_[period.begin], kLeastShareLeft);
}

float ItemView::presence_in_sittings(UserId user, const Period& period) const {
  const std::span<const Tick> ticks = timeline_.by_user[index_of(user)];
  const Place own = period.holds(place_of(user)) ? place_of(user) : kNoPlace;
  const Place others = period.end - period.begin - (own != kNoPlace);
  const float usual_share = share_of_log(user);

  Period part{0, period.after, 0, period.begin};
  std::size_t mine_before = count_until(ticks, period.after);
  float share = usual_share;
  float sum = 0;
  // The user's share of the adoptions of other items in the next part. If it is empty, the last share stays.
  const auto add_part = [&](Tick until, Place end) {
    if (until == part.until) return;
    part = {part.until, until, part.end, end};
    const std::size_t mine_until = count_until(ticks, until);
    const std::size_t mine = mine_until - std::exchange(mine_before, mine_until) - part.holds(own);
    const Place of_item = part.end - part.begin;
    share = (static_cast<float>(mine) + usual_share) / static_cast<float>(until - part.after - of_item + 1);
    sum += share * static_cast<float>(of_item - part.holds(own));
  };
  const std::uint64_t parts = std::min(kMostParts, (others + kAdoptionsPerPart - 1) / kAdoptionsPerPart);
  for (std::uint64_t number = 1; number <= parts; ++number) {
    auto last = static_cast<Place>(period.begin + (others * number - 1) / parts);
    last += last >= own;
    add_part(events_[last].tick, marks_[last].later);
  }
  add_part(period.until, period.end);
  return (sum + kUnseenAdoptions * share) / (static_cast<float>(others) + kUnseenAdoptions) + per_adoption_;
}

float ItemView::presence(UserId user, const Period& period) const {
  if (timeline_.sitting_share == 0) return steady_presence(user, period);
  const auto [steady, in_sittings] = both_presences(user, period);
  return steady + static_cast<float>(timeline_.sitting_share) * (in_sittings - steady);
}

}  // namespace amphib::learning
