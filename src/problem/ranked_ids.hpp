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
  explicit RankedIds(std::size_t count = 0) : cells_(count / kCellIds + 1, Cell{0, 0}) {}
  /// Those of a bitmap. It is sealed.
  explicit RankedIds(std::span<const std::uint32_t> words) : cells_(words.size()) {
    for (std::size_t word = 0; word < words.size(); ++word) cells_[word].bits = words[word];
    seal();
  }

  void insert(Id id) { cells_[index_of(id) / kCellIds].bits |= bit_of(id); }
  /// Call once, after the last `insert`. Returns how many there are.
  std::size_t seal() {
    std::uint32_t count = 0;
    for (Cell& cell : cells_) {
      cell.before = count;
      count += std::popcount(cell.bits);
    }
    return count;
  }

  bool contains(Id id) const { return (cells_[index_of(id) / kCellIds].bits & bit_of(id)) != 0; }
  /// How many are lower than `id`.
  std::uint32_t place_of(Id id) const {
    const Cell cell = cells_[index_of(id) / kCellIds];
    return cell.before + std::popcount(cell.bits & (bit_of(id) - 1));
  }
  void prefetch(Id id) const { __builtin_prefetch(&cells_[index_of(id) / kCellIds]); }
  /// In ascending order.
  template <class Visit>
  void for_each(Visit&& visit) const {
    for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
      for (std::uint32_t bits = cells_[cell].bits; bits != 0; bits &= bits - 1)
        visit(id_at<Id>(cell * kCellIds + std::countr_zero(bits)));
    }
  }

 private:
  static constexpr std::size_t kCellIds = 32;
  struct Cell {
    std::uint32_t bits;
    std::uint32_t before;
  };
  static std::uint32_t bit_of(Id id) { return std::uint32_t{1} << index_of(id) % kCellIds; }

  Buffer<Cell> cells_;
};

using RankedUsers = RankedIds<UserId>;

}  // namespace amphib
