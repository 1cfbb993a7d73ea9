#pragma once

#include "sampling/set_index.hpp"

namespace amphib {

/// Some of a rank's sets. At a bit for each it stays in cache, where a number for each would not.
class SetMask {
 public:
  explicit SetMask(std::size_t sets = 0) : words_(SetRow::bitmap_words(sets), 0) {}

  /// Laid out as a bitmap row.
  std::span<std::uint32_t> words() { return words_; }
  std::span<const std::uint32_t> words() const { return words_; }

  void insert(SetId set) { words_[index_of(set) / 32] |= 1U << index_of(set) % 32; }
  void erase(SetId set) { words_[index_of(set) / 32] &= ~(1U << index_of(set) % 32); }
  bool contains(SetId set) const { return (words_[index_of(set) / 32] >> index_of(set) % 32 & 1) != 0; }
  std::size_t size() const { return count_bits(words_); }

  SetMask within(const SetMask& other) const;
  SetMask without(const SetMask& other) const;

  /// How many of a row's sets it contains.
  std::size_t count_in(const SetRow& row) const;
  /// Appends those sets to `sets`.
  void select(const SetRow& row, Buffer<std::uint32_t>& sets) const;

 private:
  Buffer<std::uint32_t> words_;
};

/// Finds the sets that are in two or more rows.
class RepeatedSets {
 public:
  explicit RepeatedSets(std::size_t sets) : cells_(SetRow::bitmap_words(sets), 0) {}

  void add(const SetRow& row);
  /// All the rows of another.
  void add(const RepeatedSets& other);
  SetMask repeated() const;

 private:
  // The low half has the sets that were met, and the high half those that were met again.
  Buffer<std::uint64_t> cells_;
};

}  // namespace amphib
