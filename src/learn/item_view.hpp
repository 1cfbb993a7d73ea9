// Who else might have adopted an item. In any period some users adopt it alone, with no neighbour to move
// them. A user's presence is the chance of being any one of those. It is their share of all adoptions if they
// act steadily, and their share of the adoptions made while the item was taken up if they act in sittings.
// Neither share looks at whether the user did adopt the item, so presence serves to predict as well as to
// fit.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "learn/timeline.hpp"
#include "network/graph.hpp"

namespace amphib::learning {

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
