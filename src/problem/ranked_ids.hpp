#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "network/ids.hpp"
#include "support/buffer.hpp"

namespace amphib {

/// Some ids, each with its place among them, in two bits for each id that there is.
template <class Id>
class RankedIds {
 public:
  explicit RankedIds(std::size_t count = 0) : words_(count / kIdsPerWord + 1, RankWord{0, 0}) {}
  /// Those of a bitmap. It is sealed.
  explicit RankedIds(std::span<const std::uint32_t> words) : words_(words.size()) {
    for (std::size_t word = 0; word < words.size(); ++word) words_[word].bits = words[word];
    seal();
  }

  void insert(Id id) { words_[index_of(id) / kIdsPerWord].bits |= bit_of(id); }
  /// Call once, after the last `insert`. Returns how many there are.
  std::size_t seal() {
    std::uint32_t count = 0;
    for (RankWord& word : words_) {
      word.before = count;
      count += std::popcount(word.bits);
    }
    return count;
  }

  bool contains(Id id) const { return (words_[index_of(id) / kIdsPerWord].bits & bit_of(id)) != 0; }
  /// How many are lower than `id`.
  std::uint32_t place_of(Id id) const {
    const RankWord word = words_[index_of(id) / kIdsPerWord];
    return word.before + std::popcount(word.bits & (bit_of(id) - 1));
  }
  void prefetch(Id id) const { __builtin_prefetch(&words_[index_of(id) / kIdsPerWord]); }
  /// In ascending order.
  template <class Visit>
  void for_each(Visit&& visit) const {
    for (std::size_t word = 0; word < words_.size(); ++word) {
      for (std::uint32_t bits = words_[word].bits; bits != 0; bits &= bits - 1)
        visit(id_at<Id>(word * kIdsPerWord + std::countr_zero(bits)));
    }
  }

 private:
  static constexpr std::size_t kIdsPerWord = 32;
  struct RankWord {
    std::uint32_t bits;
    std::uint32_t before;
  };
  static std::uint32_t bit_of(Id id) { return std::uint32_t{1} << index_of(id) % kIdsPerWord; }

  Buffer<RankWord> words_;
};

using RankedUsers = RankedIds<UserId>;

}  // namespace amphib
