#include "sampling/set_index.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "support/vector_code.hpp"

namespace amphib {
namespace {

void check_length(std::size_t words) {
  if (words > UINT32_MAX) throw RunError("one rank's share of the samples is too large; use more ranks");
}

}  // namespace

AMPHIB_FOR_EACH_CPU std::size_t count_bits(std::span<const std::uint32_t> words) {
  std::size_t count = 0;
  for (const std::uint32_t word : words) count += std::popcount(word);
  return count;
}

RowBlock::RowBlock(std::span<const std::uint32_t> sizes, std::size_t sets)
    : sets_(sets), offsets_(sizes.size() + 1) {
  const std::size_t longest = SetRow::bitmap_words(sets);
  std::size_t words = 0;
  offsets_[0] = 0;
  for (std::size_t row = 0; row < sizes.size(); ++row) {
    offsets_[row + 1] = static_cast<std::uint32_t>(words);
    words += std::min<std::size_t>(sizes[row], longest);
    if (sizes[row] < longest) continue;
    bitmap_rows_.resize(sizes.size());
    bitmap_rows_[row] = 1;
  }
  check_length(words);
  draft_.resize(words);
  for (std::size_t row = 0; row < bitmap_rows_.size(); ++row) {
    if (bitmap_rows_[row] != 0) std::fill_n(draft_.data() + offsets_[row + 1], longest, 0);
  }
}

RowBlock RowBlock::over(Range rows, std::span<const UserId> users, std::span<const std::uint32_t> lengths,
                        Array<std::uint32_t> words, std::size_t sets) {
  check_length(words.size());
  RowBlock block;
  block.sets_ = sets;
  block.words_ = std::move(words);
  if (is_sparse(rows.size(), users.size())) {
    block.kept_.emplace(rows.size(), users.size(), [&](const auto& insert) {
      for (const UserId user : users) insert(index_of(user) - rows.begin);
    });
  }
  block.offsets_.assign(1 + (block.kept_ ? users.size() : rows.size()), 0);
  for (std::size_t i = 0; i < users.size(); ++i) {
    const std::size_t row = index_of(users[i]) - rows.begin;

    block.offsets_[1 + (block.kept_ ? i : row)] = lengths[i];
  }

  std::partial_sum(block.offsets_.begin(), block.offsets_.end(), block.offsets_.begin());
  return block;
}

void RowBlock::add(std::size_t row, const SetRow& sets) {
  const bool to_bitmap = !bitmap_rows_.empty() && bitmap_rows_[row] != 0;
  std::uint32_t* words = draft_.data() + offsets_[row + 1];
  if (to_bitmap != sets.is_bitmap()) {
    sets.for_each([&](SetId set) { add(row, set); });
  } else if (to_bitmap) {
    for (const std::uint32_t bits : sets.words()) *words++ |= bits;
  } else {
    for (const std::uint32_t set : sets.words()) *words++ = set;
    offsets_[row + 1] += static_cast<std::uint32_t>(sets.words().size());
  }
}

void RowBlock::seal() {
  for (std::size_t row = 0; row < bitmap_rows_.size(); ++row) {
    if (bitmap_rows_[row] != 0) offsets_[row + 1] += static_cast<std::uint32_t>(SetRow::bitmap_words(sets_));
  }
  bitmap_rows_ = std::vector<std::uint8_t>();
  if (!draft_.empty()) words_ = std::exchange(draft_, {});
}

// A few hundred blocks: few enough to scatter into at full speed, each small enough to sort in cache.
SetIndex::SetIndex(std::size_t users)
    : users_(users),
      block_bits_(std::clamp(static_cast<int>(std::bit_width(users)) - 8, 4, 16)),
      blocks_((users + row_mask()) >> block_bits_) {
  rebuild(0, 1, [](Range rows) { return RowBlock::of(rows.size(), 0, 0, [](const auto& /*visit*/) {}); });
}

std::size_t SetIndex::bytes() const {
  std::size_t total = 0;
  for (const RowBlock& block : blocks_) total += block.bytes();
  return total;
}

std::size_t SetIndex::member_bytes() const {
  std::size_t total = bytes();
  for (const RowBlock& block : blocks_) total -= (block.kept_rows() + 1) * sizeof(std::uint32_t);
  return total;
}

}  // namespace amphib
