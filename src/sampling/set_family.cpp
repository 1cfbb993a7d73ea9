#include "sampling/set_family.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "cluster/host_sums.hpp"
#include "cluster/mailboxes.hpp"
#include "cluster/pieces.hpp"
#include "support/vector_code.hpp"

namespace amphib {
namespace {

constexpr std::uint32_t lane_mask(std::uint32_t word, std::uint32_t bit) {
  return (word & kBits[bit]) != 0 ? UINT32_MAX : 0;
}

// A bitmap's words each stand for 32 neighbouring values, which vector units take whole under a mask.
AMPHIB_FOR_EACH_CPU std::uint64_t sum_bitmap(std::span<const std::uint32_t> words,
                                             const std::uint32_t* values) {
  std::array<std::uint64_t, 32> sums{};
  for (const std::uint32_t word : words) {
#pragma omp simd
    for (std::uint32_t bit = 0; bit < 32; ++bit) sums[bit] += values[bit] & lane_mask(word, bit);
    values += 32;
  }
  return std::accumulate(sums.begin(), sums.end(), std::uint64_t{0});
}

// All ranks' rows of `users`, one after another. This rank's sets have the ids from `first`, a multiple of
// 32, so it shares no word of a bitmap with another. Leaves each row's length in words in `pieces.whole`.
Array<std::uint32_t> join_rows(const SetFamily& family, std::span<const UserId> users, Pieces& pieces,
                               std::uint32_t first, std::size_t all_sets) {
  const auto longest = static_cast<std::uint32_t>(SetRow::bitmap_words(all_sets));
  std::size_t words = 0;
  for (std::uint32_t& length : pieces.whole) words += length = std::min(length, longest);
  const HostSums<std::uint32_t> joined(family.ranks, words);
  std::uint32_t* row = joined.values().data();
  for (std::size_t i = 0; i < users.size(); row += pieces.whole[i++]) {
    const SetRow sets = family.index[users[i]];
    if (pieces.whole[i] < longest) {
      std::uint32_t* next = row + pieces.before[i];
      sets.for_each([&](SetId set) { *next++ = first + static_cast<std::uint32_t>(set); });
    } else if (sets.is_bitmap()) {
      std::ranges::copy(sets.words(), row + first / 32);
    } else {
      sets.for_each([&](SetId set) { row[(first + index_of(set)) / 32] |= kBits[index_of(set) % 32]; });
    }
  }
  return joined.finish();
}

}  // namespace

std::uint64_t sum_over(const SetRow& row, const std::uint32_t* values) {
  if (row.is_bitmap()) return sum_bitmap(row.words(), values);
  std::uint64_t sum = 0;
  row.for_each([&](SetId set) { sum += values[index_of(set)]; });
  return sum;
}

double SetFamily::lone(std::span<const Seed> seeds) const {
  double covered = 0;
  for (std::size_t i = 0; lone_weight && i < seeds.size(); ++i)
    covered += seeds[i].activation * lone_weight(seeds[i].user);
  return covered;
}

std::uint32_t SetFamily::unit() const {
  return kCertain / std::bit_ceil(static_cast<std::uint32_t>(std::ceil(heavy_weight / 2)));
}

void SetFamily::write_weights(Buffer<std::uint32_t>& weights) const {
  weights.resize(SetRow::bitmap_words(index.set_count()) * 32);
  std::fill(weights.begin(), weights.end(), unit());
  const auto weight = static_cast<std::uint32_t>(heavy_weight * unit());
  for (const SetId set : heavy) weights[index_of(set)] = weight;
}

void SetFamily::recount(const Owners& owners, const UserMask* seedable) {
  counts = {};
  Buffer<std::uint32_t> weights;
  if (!heavy.empty()) {
    weights.assign(SetRow::bitmap_words(index.set_count()) * 32, 1);
    for (const SetId set : heavy) weights[index_of(set)] = counted_heavy_weight();
  }
  const auto for_each_count = [&](std::size_t block, const auto& visit) {
    index.block(block).for_each_row([&](std::size_t row, const SetRow& sets) {
      if (sets.words().empty()) return;
      visit((block << index.block_bits()) + row,
            static_cast<std::uint32_t>(weights.empty() ? sets.size() : sum_over(sets, weights.data())));
    });
  };
  const Range held = owners.held(index.user_count());
  const HostSums<std::uint32_t> totals(owners.peers(), held.size());
  const auto add = [&](std::size_t user, std::uint32_t count) { totals.add(user - held.begin, count); };
  const std::size_t blocks = index.block_count();
  if (owners.are_divided()) {
    Mailboxes mail(owners.team(), 1);
    mail.send([&] {
      for (std::size_t block = 0; block < blocks; ++block) {
        for_each_count(block, [&](std::size_t user, std::uint32_t count) {
          Mailboxes::Box& box = mail.out(owners.slices().slice_of(id_at<UserId>(user)));
          box.insert(box.end(), {static_cast<std::uint32_t>(user), count});
        });
      }
    });
    for (std::size_t box = 0; box < mail.count(); ++box) {
      for (std::span rest(mail.in(box)); !rest.empty(); rest = rest.subspan(2)) {
        if (seedable == nullptr || seedable->contains(UserId{rest[0]})) add(rest[0], rest[1]);
      }
    }
  } else {
    // Ranks start at different blocks, so that they seldom wait for each other's cache lines.
    const std::size_t first = share_of(blocks, ranks.rank(), ranks.size()).begin;
    parallel_for(ranks.threads(), blocks,
                 [&](std::size_t task, int /*thread*/) { for_each_count((first + task) % blocks, add); });
  }
  const Range mine = lone_weight ? owners.own(index.user_count()) : Range();
  parallel_ranges(ranks.threads(), mine.size(), 1 << 14, [&](Range part, int /*thread*/) {
    for (std::size_t user = mine.begin + part.begin; user < mine.begin + part.end; ++user)
      add(user, static_cast<std::uint32_t>(std::ceil(lone_weight(id_at<UserId>(user)))));
  });
  counts = {owners, totals.finish()};
}

SetFamily replicate(const SetFamily& family, std::span<const UserId> users) {
  const Communicator& ranks = family.ranks;
  // Each rank's sets start at a new bitmap word. The few ids skipped belong to no user.
  Buffer<std::uint32_t> sizes;
  for (const UserId user : users) sizes.push_back(static_cast<std::uint32_t>(family.index[user].size()));
  sizes.push_back(static_cast<std::uint32_t>(SetRow::bitmap_words(family.index.set_count()) * 32));
  Pieces pieces(ranks, sizes);
  const std::size_t first = pieces.before.back();
  const std::size_t all_sets = pieces.whole.back();
  pieces.whole.pop_back();
  std::vector<SetId> my_heavy;
  my_heavy.reserve(family.heavy.size());
  for (const SetId set : family.heavy) my_heavy.push_back(id_at<SetId>(first + index_of(set)));
  const Array<std::uint32_t> words =
      join_rows(family, users, pieces, static_cast<std::uint32_t>(first), all_sets);

  SetFamily whole{Communicator(),      SetIndex(),   family.counts,     {},
                  family.heavy_weight, family.large, family.lone_weight};
  ranks.hold_failure([&] {
    whole.index = SetIndex(family.index.user_count());
    std::size_t next_user = 0;
    std::size_t next_word = 0;
    whole.index.rebuild(all_sets, 1, [&](Range block) {
      const std::size_t first_user = next_user;
      const std::size_t first_word = next_word;
      while (next_user < users.size() && index_of(users[next_user]) < block.end)
        next_word += pieces.whole[next_user++];
      return RowBlock::over(block, users.subspan(first_user, next_user - first_user),
                            std::span(pieces.whole).subspan(first_user),
                            words.part(first_word, next_word - first_word), all_sets);
    });
  });
  const Buffer<SetId> heavy = ranks.concatenate<SetId>(my_heavy);
  whole.heavy.assign(heavy.begin(), heavy.end());
  return whole;
}

}  // namespace amphib
