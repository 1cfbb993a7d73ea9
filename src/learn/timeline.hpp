// A log in the order of time, by item and by user. Its clock ticks once for each adoption, so the length of a
// period is the number of adoptions in it, whatever the unit of the times and however the log grew.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "cluster/exchange.hpp"
#include "cluster/host_array.hpp"
#include "network/graph.hpp"
#include "network/ids.hpp"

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

// Who else might have adopted an item. In any period some users adopt it alone, with no neighbour to move
// them. A user's presence is the chance of being any one of those. It is their share of all adoptions if they
// act steadily, and their share of the adoptions made while the item was taken up if they act in sittings.
// Neither share looks at whether the user did adopt the item, so presence serves to predict as well as to
// fit.

/// A position among the events of one item.
using Place = std::uint32_t;
constexpr Place kNoPlace = ~Place{0};

/// Seeing nobody adopt an item in a period rules nothing out, so each period counts this many more.
constexpr float kUnseenAdoptions = 0.5F;

/// The time in which some adoptions could have caused another.
struct Period {
  Tick after;
  Tick until;
  Place begin;  ///< the item's events in it
  Place end;

  bool holds(Place place) const { return begin <= place && place < end; }
};

struct Presence {
  float steady;
  float in_sittings;
};

/// One item at a time, for one thread.
class ItemView {
 public:
  explicit ItemView(const Timeline& timeline)
      : timeline_(timeline),
        per_adoption_(1 / static_cast<float>(timeline.adoptions())),
        places_(timeline.by_user.size(), kNoPlace) {}

  void load(std::size_t item);
  std::span<const Event> events() const { return events_; }
  Place place_of(UserId user) const { return places_[index_of(user)]; }

  /// From the event `first` until the window of `last` closes.
  Period period(Place first, Place last) const {
    return {events_[first].tick, events_[last].deadline, marks_[first].later, marks_[last].too_late};
  }

  float presence(UserId user, const Period& period) const;
  Presence both_presences(UserId user, const Period& period) const {
    return {steady_presence(user, period), presence_in_sittings(user, period)};
  }

  /// Calls visit(arc, place) for each in-neighbour who adopted the item. Takes time in proportion to the
  /// fewer of the neighbours and the adopters.
  template <class Visit>
  void for_each_adopting_neighbour(const Graph& graph, UserId user, Visit&& visit) const {
    constexpr std::size_t kRatioToSearchAt = 16;
    const std::uint64_t first_arc = graph.offsets[index_of(user)];
    const std::span<const UserId> sources = graph.sources.subspan(first_arc, graph.in_degree(user));
    if (sources.size() <= kRatioToSearchAt * events_.size()) {
      for (std::size_t at = 0; at < sources.size(); ++at) {
        if (const Place place = place_of(sources[at]); place != kNoPlace) visit(first_arc + at, place);
      }
      return;
    }
    for (Place place = 0; place < events_.size(); ++place) {
      const auto found = std::ranges::lower_bound(sources, events_[place].user);
      if (found != sources.end() && *found == events_[place].user)
        visit(first_arc + (found - sources.begin()), place);
    }
  }

 private:
  struct Mark {
    Place later;     ///< the first event at a later time
    Place too_late;  ///< the first one after the window
  };

  float share_of_log(UserId user) const;
  float steady_presence(UserId user, const Period& period) const;
  float presence_in_sittings(UserId user, const Period& period) const;

  const Timeline& timeline_;
  float per_adoption_;
  std::vector<Place> places_;  // for each user
  std::span<const Event> events_;
  std::vector<Mark> marks_;          // beside the events
  std::vector<float> share_before_;  // of the log, held by the adopters before each place
};

}  // namespace amphib::learning
