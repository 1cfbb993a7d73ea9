#include "learn/evidence.hpp"

#include <algorithm>
#include <utility>

#include "cluster/round_robin.hpp"
#include "support/random.hpp"

namespace amphib::learning {
namespace {

/// A small log has smaller blocks, so that it can be halved in many ways.
constexpr std::size_t kAdoptionsPerBlock = 2048;
constexpr std::size_t kFewestBlocks = 256;
constexpr std::size_t kFewestItems = 10;
constexpr std::size_t kItemsForOneHeldOut = 5;
/// Beyond so many held-out adoptions and items, more would only cost time.
constexpr std::size_t kPlentyOfAdoptions = 200'000;
constexpr std::size_t kPlentyOfItems = 100;

/// Compares each adopter of an item with their in-neighbours.
class Gatherer {
 public:
  Gatherer(const Graph& graph, const Timeline& timeline) : graph_(graph), view_(timeline) {}

  void add(std::size_t item, EvidenceBlock& block) {
    view_.load(item);
    const std::size_t first_followed = block.followed.size();
    before_.clear();
    std::uint32_t unexposed = 0;
    for (const Event& event : view_.events()) {
      before_.push_back({unexposed, static_cast<std::uint32_t>(block.followed.size())});
      unexposed += compare(event, block);
    }
    before_.push_back({unexposed, static_cast<std::uint32_t>(block.followed.size())});
    for (Followed& followed : std::span(block.followed).subspan(first_followed)) {
      followed.unexposed = before_[followed.end].unexposed - before_[followed.begin].unexposed;
      followed.begin = before_[followed.begin].followed;
      followed.end = before_[followed.end].followed;
    }
  }

 private:
  struct Counts {
    std::uint32_t unexposed;
    std::uint32_t followed;
  };

  /// Returns whether the adoption has no cause in the log. A followed one gets its period as places.
  bool compare(const Event& event, EvidenceBlock& block) const {
    std::uint32_t suspect_count = 0;
    Place first = kNoPlace;
    Place last = 0;
    bool is_tied = false;
    view_.for_each_adopting_neighbour(graph_, event.user, [&](std::uint64_t arc, Place place) {
      const Event& source = view_.events()[place];
      const Trial trial = trial_between(source, event);
      if (trial == Trial::none) {
        block.untried.push_back(arc);
        is_tied |= source.tick == event.tick;
      } else if (trial == Trial::may_have_succeeded) {
        block.suspects.push_back(arc);
        ++suspect_count;
        first = std::min(first, place);
        last = std::max(last, place);
      }
    });
    if (suspect_count == 0) {
      block.tied_count += is_tied && !event.through_provider;
      return !event.through_provider;
    }
    const Period period = view_.period(first, last);
    block.followed.push_back(
        {event.user, suspect_count, view_.presence(event.user, period), 0, period.begin, period.end});
    return false;
  }

  const Graph& graph_;
  ItemView view_;
  std::vector<Counts> before_;  // each place
};

}  // namespace

ItemSplit::ItemSplit(const Timeline& timeline) {
  const std::size_t items = timeline.by_item.size();
  const std::size_t plenty = std::max(kPlentyOfAdoptions * items / timeline.adoptions(), kPlentyOfItems);
  if (items >= kFewestItems) held_out = std::min(items / kItemsForOneHeldOut, plenty);
  const std::size_t size = std::min(kAdoptionsPerBlock, timeline.adoptions() / kFewestBlocks);
  const auto& offsets = timeline.by_item.offsets;
  for (std::size_t begin = 0, end = 1; end <= items; ++end) {
    if (offsets[end] - offsets[begin] >= size || end == held_out || end == items)
      blocks.push_back({std::exchange(begin, end), end});
  }
}

Items ItemSplit::training() const {
  Items items(held_out, false);
  items.resize(blocks.back().end, true);
  return items;
}

Items ItemSplit::half(std::size_t number) const {
  Items items;
  // Of each two blocks, a coin picks one.
  for (std::size_t at = 0; at < blocks.size(); ++at)
    items.resize(blocks[at].end, (draw(mix(number / 2), at / 2) + at + number) % 2 == 0);
  return items;
}

Evidence::Evidence(const Communicator& all_ranks, const Graph& ties, const Timeline& log)
    : ranks(all_ranks), graph(ties), timeline(log), split(log) {
  ranks.agree([&] {
    for (const Range items : own_items(ranks, split.blocks)) blocks.push_back({items});
    std::vector gatherers(ranks.threads(), Gatherer(graph, timeline));
    parallel_for(ranks.threads(), blocks.size(), [&](std::size_t at, int thread) {
      EvidenceBlock& block = blocks[at];
      for (std::size_t item = block.items.begin; item < block.items.end; ++item)
        gatherers[thread].add(item, block);
      block.followed.shrink_to_fit();
      block.suspects.shrink_to_fit();
    });
  });
}

Tally Evidence::tally(const Items& items) const {
  Tally tally{items};
  ranks.agree([&] {
    tally.trials.assign(graph.arc_count(), 0);
    tally.adoptions.assign(graph.user_count(), 0);
    tally.unreferred.assign(graph.user_count(), 0);
  });
  const int threads = ranks.threads();
  for_each_block(items, [&](const EvidenceBlock& block, std::size_t, int) {
    for (const std::uint64_t arc : block.untried) add_to(tally.trials[arc], 1, threads);
    std::int64_t later = 0;
    for (std::size_t item = block.items.begin; item < block.items.end; ++item) {
      const std::span<const Event> events = timeline.by_item[item];
      for (const Event& event : events) {
        add_to(tally.adoptions[index_of(event.user)], 1, threads);
        add_to(tally.unreferred[index_of(event.user)], !event.through_provider, threads);
        later += event.tick > events.front().tick;
      }
    }
    add_to(tally.later_count, later, threads);
    add_to(tally.tied_count, block.tied_count, threads);
    add_to(tally.followed_count, std::ssize(block.followed), threads);
  });
  for (auto* counts : {&tally.trials, &tally.adoptions, &tally.unreferred}) ranks.sum(std::span(*counts));
  for (auto* count : {&tally.later_count, &tally.followed_count, &tally.tied_count})
    *count = ranks.sum(*count);
  for (std::uint64_t arc = 0; arc < tally.trials.size(); ++arc) {
    tally.trials[arc] = tally.adoptions[index_of(graph.sources[arc])] - tally.trials[arc];
    tally.trial_count += tally.trials[arc];
  }
  return tally;
}

}  // namespace amphib::learning
