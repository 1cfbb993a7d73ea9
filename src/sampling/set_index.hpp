#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "amphib/error.hpp"
#include "network/ids.hpp"
#include "problem/ranked_ids.hpp"
#include "support/buffer.hpp"
#include "support/parallel.hpp"
#include "support/vector_code.hpp"

namespace amphib {

/// A set's place in one rank's index.
enum class SetId : std::uint32_t {};

std::size_t count_bits(std::span<const std::uint32_t> words);

/// The sets that hold one user: a list, or a bitmap where that is no longer. The length tells which.
/// Bitmaps bound the memory of supercritical cascades at one bit for each user and set.
class SetRow {
 public:
  static constexpr std::size_t bitmap_words(std::size_t sets) { return sets / 32 + 1; }

  SetRow(std::span<const std::uint32_t> words, std::size_t sets)
      : words_(words), is_bitmap_(words.size() == bitmap_words(sets)) {}

  static SetRow of_list(std::span<const std::uint32_t> sets) { return {sets, 32 * sets.size()}; }

  std::span<const std::uint32_t> words() const { return words_; }
  bool is_bitmap() const { return is_bitmap_; }

  std::size_t size() const { return is_bitmap_ ? count_bits(words_) : words_.size(); }

  /// In no particular order.
  template <class Visit>
  void for_each(Visit&& visit) const {
    if (!is_bitmap_) {
      for (const std::uint32_t set : words_) visit(SetId{set});
      return;
    }
    for (std::size_t word = 0; word < words_.size(); ++word) {
      for (std::uint32_t bits = words_[word]; bits != 0; bits &= bits - 1) {
        visit(id_at<SetId>(word * 32 + std::countr_zero(bits)));
      }
    }
  }

 private:
  std::span<const std::uint32_t> words_;
  bool is_bitmap_;
};

/// Which rows of a block are kept: two bits for each row, or a list where that is far shorter.
class KeptRows {
 public:
  /// list(insert) calls insert(row) on about `entries` rows, in any order and maybe more than once.
  template <class List>
  KeptRows(std::size_t rows, std::size_t entries, const List& list)
      : is_list_(entries < rows / 128), ranked_(is_list_ ? 0 : rows) {
    list([&](std::size_t row) {
      is_list_ ? listed_.push_back(static_cast<std::uint16_t>(row)) : ranked_.insert(id_at<UserId>(row));
    });
    std::ranges::sort(listed_);
    listed_.erase(std::unique(listed_.begin(), listed_.end()), listed_.end());
    size_ = listed_.size() + ranked_.seal();
  }

  std::size_t size() const { return size_; }
  bool contains(std::size_t row) const {
    return is_list_ ? std::ranges::binary_search(listed_, row) : ranked_.contains(id_at<UserId>(row));
  }
  std::size_t place_of(std::size_t row) const {
    return is_list_ ? std::ranges::lower_bound(listed_, row) - listed_.begin()
                    : ranked_.place_of(id_at<UserId>(row));
  }
  void prefetch(std::size_t row) const { ranked_.prefetch(id_at<UserId>(is_list_ ? 0 : row)); }
  /// In ascending order.
  template <class Visit>
  void for_each(Visit&& visit) const {
    for (const std::size_t row : listed_) visit(row);
    ranked_.for_each([&](UserId row) { visit(index_of(row)); });
  }

 private:
  bool is_list_;
  RankedUsers ranked_;
  std::vector<std::uint16_t> listed_;
  std::size_t size_;
};

/// The rows of a run of consecutive users. Its size is fixed when it is made, and its rows are then
/// filled in any order. Where most rows are empty it keeps only the others, so that a rank's time and memory
/// follow its own sets rather than the network.
class RowBlock {
 public:
  RowBlock() = default;
  /// `sizes` gives the number of sets in each row, out of `sets`.
  RowBlock(std::span<const std::uint32_t> sizes, std::size_t sets);

  /// A block of `rows` rows from about `entries` entries. list(visit) calls visit(row, a SetId), or
  /// visit(row, a SetRow), on each, and is called more than once.
  template <class List>
  static RowBlock of(std::size_t rows, std::size_t entries, std::size_t sets, const List& list);

  /// The block of `rows`, made of rows that lie one after another in `words`: lengths[i] words for users[i].
  static RowBlock over(Range rows, std::span<const UserId> users, std::span<const std::uint32_t> lengths,
                       Array<std::uint32_t> words, std::size_t sets);

  void add(std::size_t row, SetId set) {
    std::uint32_t& cursor = offsets_[row + 1];
    if (bitmap_rows_.empty() || bitmap_rows_[row] == 0) {
      draft_[cursor++] = static_cast<std::uint32_t>(set);
    } else {
      draft_[cursor + index_of(set) / 32] |= std::uint32_t{1} << index_of(set) % 32;
    }
  }
  void add(std::size_t row, const SetRow& sets);
  /// Call once, when every row is full.
  void seal();

  SetRow operator[](std::size_t row) const {
    if (!kept_) return at(row);
    return kept_->contains(row) ? at(kept_->place_of(row)) : SetRow({}, sets_);
  }
  void prefetch(std::size_t row) const { kept_ ? kept_->prefetch(row) : __builtin_prefetch(&offsets_[row]); }
  /// Calls visit(row, its sets) in order, on at least the rows that are not empty.
  template <class Visit>
  void for_each_row(Visit&& visit) const {
    std::size_t place = 0;
    if (kept_) return kept_->for_each([&](std::size_t row) { visit(row, at(place++)); });
    for (; place + 1 < offsets_.size(); ++place) visit(place, at(place));
  }
  std::size_t kept_rows() const { return offsets_.size() - 1; }
  /// Without the two bits for each row that a block may take.
  std::size_t bytes() const { return (offsets_.size() + words_.size()) * sizeof(std::uint32_t); }

 private:
  static bool is_sparse(std::size_t rows, std::size_t entries) { return 3 * entries < rows; }
  template <class List, class PlaceOf>
  static RowBlock filled(std::size_t places, std::size_t sets, const List& list, PlaceOf place_of);
  SetRow at(std::size_t place) const {
    return {{words_.data() + offsets_[place], words_.data() + offsets_[place + 1]}, sets_};
  }

  std::optional<KeptRows> kept_;
  std::size_t sets_ = 0;
  Buffer<std::uint32_t> offsets_;  // until sealed, offsets_[row + 1] is where the row is being written
  Buffer<std::uint32_t> draft_;    // the words, until sealed
  Array<std::uint32_t> words_;
  std::vector<std::uint8_t> bitmap_rows_;  // until sealed; empty if there are none
};

template <class List, class PlaceOf>
RowBlock RowBlock::filled(std::size_t places, std::size_t sets, const List& list, PlaceOf place_of) {
  std::vector<std::uint32_t> sizes(places);
  list([&]<class Sets>(std::size_t row, const Sets& some) {
    if constexpr (std::is_same_v<Sets, SetId>) {
      ++sizes[place_of(row)];
    } else {
      sizes[place_of(row)] += static_cast<std::uint32_t>(some.size());
    }
  });
  RowBlock block(sizes, sets);
  list([&](std::size_t row, const auto& some) { block.add(place_of(row), some); });
  return block;
}

template <class List>
RowBlock RowBlock::of(std::size_t rows, std::size_t entries, std::size_t sets, const List& list) {
  if (!is_sparse(rows, entries)) return filled(rows, sets, list, [](std::size_t row) { return row; });
  KeptRows kept(rows, entries, [&](const auto& insert) {
    list([&](std::size_t row, const auto& /*sets*/) { insert(row); });
  });
  RowBlock block = filled(kept.size(), sets, list, [&](std::size_t row) { return kept.place_of(row); });
  block.kept_ = std::move(kept);
  return block;
}

/// For each user, the RR-sets that hold them. It is kept in blocks of users that are rebuilt one at a
/// time, so that growing never needs a second copy and the whole is not limited to 32 bits.
class SetIndex {
 public:
  explicit SetIndex(std::size_t users = 0);

  std::size_t user_count() const { return users_; }
  std::size_t set_count() const { return sets_; }
  std::size_t bytes() const;
  /// The part of that which only its sets take.
  std::size_t member_bytes() const;

  SetRow operator[](UserId user) const { return block_of(user)[index_of(user) & row_mask()]; }
  void prefetch(UserId user) const { block_of(user).prefetch(index_of(user) & row_mask()); }

  int block_bits() const { return block_bits_; }
  std::size_t block_count() const { return blocks_.size(); }
  const RowBlock& block(std::size_t number) const { return blocks_[number]; }

  /// Replaces each block by make(users), which may read the rows that it replaces.
  template <class Make>
  void rebuild(std::size_t sets, int threads, Make&& make) {
    parallel_ranges(threads, users_, row_mask() + 1, [&](Range users, int /*thread*/) {
      RowBlock block = make(users);
      block.seal();
      blocks_[users.begin >> block_bits_] = std::move(block);
    });
    sets_ = sets;
  }

 private:
  std::size_t row_mask() const { return (std::size_t{1} << block_bits_) - 1; }
  const RowBlock& block_of(UserId user) const { return blocks_[index_of(user) >> block_bits_]; }

  std::size_t users_;
  std::size_t sets_ = 0;
  int block_bits_;
  std::vector<RowBlock> blocks_;
};

}  // namespace amphib
