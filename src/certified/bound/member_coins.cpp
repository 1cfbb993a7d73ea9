#include "certified/bound/member_coins.hpp"

#include <cstring>

#include "cluster/round_robin.hpp"

namespace amphib {
namespace {

constexpr int kScaleBits = 48;

std::size_t words_for(std::size_t bytes) { return (bytes + 3) / 4; }

}  // namespace

// The blocks of this rank's held sets, and their numbers there.
class MemberCoins::Numbering {
 public:
  Numbering(const Verifier& scored, SetMask held, std::size_t block_count)
      : kinds_(scored.kinds()),
        partition_(scored.pool().partition()),
        scale_((std::uint64_t{block_count} << kScaleBits) / scored.pool().size()),
        held_(held.words()),
        blocks_(block_count, SetBlock{{0}}) {
    const Scoring& scoring = scored.scoring();
    const double units = kGainUnits / scoring.first_gain(kMissedKind);
    for (SetKind kind = 0; kind < scoring.kind_count(); ++kind)
      alone_words_.push_back(static_cast<std::uint32_t>(std::ceil(scoring.first_gain(kind) * units)) *
                             kFlags);
    held_.for_each([&](SetId set) { blocks_[block_of(set)].kinds.push_back(kinds_[set]); });
  }

  /// Collective, and once.
  std::vector<SetBlock> agree_on_blocks(const Communicator& ranks, bool keeps_all) {
    std::vector<std::uint64_t> sizes(blocks_.size());
    std::ranges::transform(blocks_, sizes.begin(), [](const SetBlock& block) { return block.kinds.size(); });
    const Buffer<std::uint64_t> all_sizes = ranks.concatenate<std::uint64_t>(sizes);
    for (std::size_t at = 0; at < all_sizes.size(); ++at) {
      std::vector<std::uint64_t>& starts = blocks_[at % blocks_.size()].starts;
      starts.push_back(starts.back() + all_sizes[at]);
    }
    for (std::size_t block = 0, before = 0; block < blocks_.size(); before += sizes[block++])
      shifts_[block] = static_cast<std::uint32_t>(blocks_[block].starts[ranks.rank()] - before);
    if (!keeps_all) return std::move(blocks_);

    Buffer<SetKind> kinds;
    for (SetBlock& block : blocks_)
      std::ranges::copy(std::exchange(block.kinds, {}), std::back_inserter(kinds));
    kinds = ranks.concatenate<SetKind>(kinds);
    auto next = kinds.begin();
    for (std::size_t at = 0; at < all_sizes.size(); next += static_cast<std::ptrdiff_t>(all_sizes[at++]))
      std::copy_n(next, all_sizes[at], std::back_inserter(blocks_[at % blocks_.size()].kinds));
    for (SetBlock& block : blocks_) block.starts = {0, block.starts.back()};
    return std::move(blocks_);
  }

  /// Turns sets into words, and levels into places.
  void apply(std::span<std::uint32_t> members, std::uint8_t* __restrict places) const {
    for (std::uint32_t& member : members) {
      const SetId set{member};
      const std::size_t block = block_of(set);
      *places++ += static_cast<std::uint8_t>(block * kLevels);
      const SetKind kind = kinds_[set];
      const std::uint32_t held =
          (held_.place_of(set) + shifts_[block]) * kFlags + kHeld + (kind == kHeavyKind ? kHeavy : 0U);
      const std::uint32_t alone = alone_words_[kind];
      member = alone ^ ((alone ^ held) & -static_cast<std::uint32_t>(held_.contains(set)));
    }
  }

 private:
  std::size_t block_of(SetId set) const { return partition_.number_of(index_of(set)) * scale_ >> kScaleBits; }

  const SetKinds& kinds_;
  Partition partition_;
  // Blocks for each set, in fixed point. A set's block follows its number in the whole pool, so that it is
  // the same on any ranks.
  std::uint64_t scale_;
  RankedIds<SetId> held_;
  std::vector<SetBlock> blocks_;
  std::vector<std::uint32_t> alone_words_;  // by kind
  std::array<std::uint32_t, SetBlock::kMost> shifts_{};
};

MemberCoins::MemberCoins(const Verifier& scored, const OpenSets& open, std::span<const UserId> users,
                         std::span<const Bands> bands)
    : scored_(scored),
      ranks_(scored.pool().sets().ranks),
      open_(open),
      rows_(scored.pool().sets(), open, users),
      places_(users.size() / OpenRows::kUsersPerTask + 1),
      counts_(users.size()),
      boxes_(ranks_, 1) {
  const RRSetPool& pool = scored.pool();
  const double strength = scored.scoring().strength;
  ranks_.hold_failure([&] {
    parallel_ranges(ranks_.threads(), users.size(), OpenRows::kUsersPerTask, [&](Range task, int /*thread*/) {
      if (pool.source().control.will_drop()) return;
      rows_.fill(task, [&](std::size_t user, std::span<std::uint32_t> sets) {
        return sets.empty() ? 0 : keep_below_ceiling({pool, users[user], bands[user], strength}, user, sets);
      });
    });
  });
  ranks_.sum(std::span(reinterpret_cast<std::uint32_t*>(counts_.data()), 2 * counts_.size()));
  pool.source().control.drop_if_stopped();
}

std::size_t MemberCoins::keep_below_ceiling(const Coins& coins, std::size_t user,
                                            std::span<std::uint32_t> sets) {
  Buffer<std::uint8_t>& places = places_[user / OpenRows::kUsersPerTask];
  const std::size_t first = places.size();
  places.resize(first + sets.size());
  std::uint8_t* levels = places.data() + first;
  coins.write_levels(sets, levels);
  std::uint32_t kept = 0;
  for (std::size_t i = 0; i < sets.size(); ++i) {
    const std::uint8_t level = levels[i];
    sets[kept] = sets[i];
    levels[kept] = level;
    kept += level < kLevels ? 1 : 0;
  }
  places.resize(first + kept);
  const auto heavy = static_cast<std::uint32_t>(
      open_.heavy_count > 0 ? open_.heavy.count_in(SetRow::of_list(sets.first(kept))) : 0);
  counts_[user] = {kept - heavy, heavy};
  return kept;
}

std::vector<SetBlock> MemberCoins::deliver(std::vector<std::uint32_t> kept, std::size_t block_count,
                                           const Communicator& dealers) {
  kept_ = std::move(kept);
  const bool goes_to_all = dealers.size() < ranks_.size();
  std::optional<Numbering> numbering;
  ranks_.agree_if_large(scored_.pool().size(), [&] {
    numbering.emplace(scored_, rows_.shared_sets(kept_), block_count);
    pieces_.resize(dealt_to(dealers.rank(), dealers.size(), kept_.size()) * ranks_.size());
  });
  std::vector<SetBlock> blocks = numbering.value().agree_on_blocks(ranks_, goes_to_all);
  parallel_ranges(ranks_.threads(), kept_.size(), OpenRows::kUsersPerTask, [&](Range task, int /*thread*/) {
    for (const std::uint32_t user : std::span(kept_).subspan(task.begin, task.size()))
      numbering->apply(rows_[user], places_of(user));
  });
  const auto ranks = static_cast<std::size_t>(ranks_.size());
  if (goes_to_all) {
    pack(0, 1, from_all_);
    from_all_ = ranks_.concatenate<std::uint32_t>(from_all_);
    const std::uint32_t* next = from_all_.data();
    for (std::size_t sender = 0; sender < ranks; ++sender) next = unpack(sender, next);
    return blocks;
  }
  const auto for_other_ranks = [&](const auto& visit) {
    parallel_for(ranks_.threads(), ranks, [&](std::size_t rank, int /*thread*/) {
      if (std::cmp_not_equal(rank, ranks_.rank())) visit(rank);
    });
  };
  boxes_.send([&] { for_other_ranks([&](std::size_t owner) { pack(owner, ranks, boxes_.out(owner)); }); });
  boxes_.free_outgoing();
  for_other_ranks([&](std::size_t sender) { unpack(sender, boxes_.in(sender).data()); });
  for (std::size_t own = 0; own * ranks < pieces_.size(); ++own) {
    const std::uint32_t user = kept_[place_among_all(ranks_, own)];
    pieces_[own * ranks + ranks_.rank()] = {rows_[user], places_of(user)};
  }
  return blocks;
}

// For each of the owner's users: the number of members, their words, and their places.
void MemberCoins::pack(std::size_t owner, std::size_t dealers, Mailboxes::Box& words) {
  std::size_t count = 0;
  for (std::size_t i = owner; i < kept_.size(); i += dealers)
    count += 1 + rows_[kept_[i]].size() + words_for(rows_[kept_[i]].size());
  words.resize(count);
  std::uint32_t* next = words.data();
  for (std::size_t i = owner; i < kept_.size(); i += dealers) {
    const std::span<const std::uint32_t> row = rows_[kept_[i]];
    *next++ = static_cast<std::uint32_t>(row.size());
    if (row.empty()) continue;
    next = std::ranges::copy(row, next).out;
    next[words_for(row.size()) - 1] = 0;
    std::memcpy(next, places_of(kept_[i]), row.size());
    next += words_for(row.size());
  }
}

// Returns where the sender's words end.
const std::uint32_t* MemberCoins::unpack(std::size_t sender, const std::uint32_t* words) {
  for (std::size_t at = sender; at < pieces_.size(); at += ranks_.size()) {
    const std::uint32_t size = *words++;
    pieces_[at] = {{words, size}, reinterpret_cast<const std::uint8_t*>(words + size)};
    words += size + words_for(size);
  }
  return words;
}

}  // namespace amphib
