// What a log says about each arc. An arc u→v has a trial on an item that u adopted while v had not. The trial
// may have succeeded if v then adopted within the window, and otherwise it failed. Adoptions at one time say
// nothing of who moved whom, and one that names a provider has its cause, so neither is a trial.
//
// Blocks of items are dealt round the ranks. Whatever is summed over blocks is an integer, so the sums depend
// on neither ranks nor threads.
#pragma once

#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "learn/timeline.hpp"
#include "support/parallel.hpp"

namespace amphib::learning {

enum class Trial { none, failed, may_have_succeeded };

/// Of the arc from one adopter of an item to another.
inline Trial trial_between(const Event& source, const Event& target) {
  if (target.tick <= source.tick) return Trial::none;
  if (target.tick > source.deadline) return Trial::failed;
  return target.through_provider ? Trial::none : Trial::may_have_succeeded;
}

/// Sums of fractions count in this unit.
constexpr double kUnit = 0x1p-28;
inline std::int64_t in_units(double value) { return static_cast<std::int64_t>(value * (1 / kUnit)); }
inline double from_units(std::uint64_t units) {
  return static_cast<double>(static_cast<std::int64_t>(units)) * kUnit;
}

/// Adds to a sum that all `threads` add to.
template <class Sum>
void add_to(Sum& sum, std::int64_t amount, int threads) {
  if (threads == 1) {
    sum += static_cast<Sum>(amount);
  } else {
    std::atomic_ref(sum).fetch_add(static_cast<Sum>(amount), std::memory_order_relaxed);
  }
}

/// The items in blocks, each of which lies within or without every set here.
struct ItemSplit {
  explicit ItemSplit(const Timeline& timeline);

  Items all() const { return Items(blocks.back().end, true); }
  Items training() const;
  /// A random half. Halves 0 and 1 make up all items, and so do 2 and 3, and so on.
  Items half(std::size_t number) const;

  /// The first items: a fifth, or fewer where that is plenty, and none of a tiny log.
  std::size_t held_out = 0;
  std::vector<Range> blocks;
};

/// An adoption that in-neighbours may have caused: its suspects. The rest is about the period in which they
/// could act.
struct Followed {
  UserId user;
  std::uint32_t suspect_count;
  float presence;
  std::uint32_t unexposed;  ///< the item's adoptions that have neither a suspect nor a provider
  std::uint32_t begin;      ///< those that have suspects, this one among them, as positions in the block
  std::uint32_t end;
};

/// The evidence from a run of items: one task for a thread.
struct EvidenceBlock {
  Range items;
  std::vector<Followed> followed;       ///< by item, and then by time
  std::vector<std::uint64_t> suspects;  ///< the arcs, for each followed adoption in turn
  std::vector<std::uint64_t> untried;   ///< an arc for each adoption by its source that gave it no trial
  std::int64_t tied_count = 0;
};

/// The counts over some items, on all ranks.
struct Tally {
  Items items;
  Buffer<std::uint32_t> trials;      ///< for each arc
  Buffer<std::uint32_t> adoptions;   ///< for each user
  Buffer<std::uint32_t> unreferred;  ///< those that name no provider
  std::uint64_t trial_count = 0;
  std::uint64_t later_count = 0;  ///< adoptions after the first time of their item
  std::uint64_t followed_count = 0;
  std::uint64_t tied_count = 0;
};

/// Every member function is collective.
struct Evidence {
  Evidence(const Communicator& all_ranks, const Graph& ties, const Timeline& log);

  Tally tally(const Items& items) const;

  /// Calls visit(block, its position, thread) for each of this rank's blocks among the items.
  template <class Visit>
  void for_each_block(const Items& items, Visit&& visit) const {
    ranks.agree([&] {
      parallel_for(ranks.threads(), blocks.size(), [&](std::size_t at, int thread) {
        if (items[blocks[at].items.begin]) visit(blocks[at], at, thread);
      });
    });
  }

  const Communicator& ranks;
  const Graph& graph;
  const Timeline& timeline;
  ItemSplit split;
  std::vector<EvidenceBlock> blocks;  ///< this rank's
};

}  // namespace amphib::learning
