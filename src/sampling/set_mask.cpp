#include "sampling/set_mask.hpp"

namespace amphib {
namespace {

void meet(std::uint64_t& cell, std::uint64_t sets) { cell |= (cell & sets) << 32 | sets; }

}  // namespace

SetMask SetMask::within(const SetMask& other) const {
  SetMask both = *this;
  for (std::size_t word = 0; word < words_.size(); ++word) both.words_[word] &= other.words_[word];
  return both;
}

SetMask SetMask::without(const SetMask& other) const {
  SetMask rest = *this;
  for (std::size_t word = 0; word < words_.size(); ++word) rest.words_[word] &= ~other.words_[word];
  return rest;
}

std::size_t SetMask::count_in(const SetRow& row) const {
  std::size_t count = 0;
  if (row.is_bitmap()) {
    for (std::size_t word = 0; word < words_.size(); ++word)
      count += std::popcount(words_[word] & row.words()[word]);
  } else {
    for (const std::uint32_t set : row.words()) count += words_[set / 32] >> set % 32 & 1;
  }
  return count;
}

void SetMask::select(const SetRow& row, Buffer<std::uint32_t>& sets) const {
  const std::size_t first = sets.size();
  sets.resize(first + (row.is_bitmap() ? count_in(row) : row.size()));
  std::uint32_t* next = sets.data() + first;
  const std::uint32_t* mask = words_.data();
  if (row.is_bitmap()) {
    for (std::uint32_t word = 0; word < words_.size(); ++word) {
      for (std::uint32_t bits = mask[word] & row.words()[word]; bits != 0; bits &= bits - 1)
        *next++ = word * 32 + std::countr_zero(bits);
    }
  } else {
    for (const std::uint32_t set : row.words()) {
      *next = set;
      next += mask[set / 32] >> set % 32 & 1;
    }
  }
  sets.resize(next - sets.data());
}

void RepeatedSets::add(const SetRow& row) {
  std::uint64_t* cells = cells_.data();
  if (row.is_bitmap()) {
    for (const std::uint32_t word : row.words()) meet(*cells++, word);
  } else {
    for (const std::uint32_t set : row.words()) meet(cells[set / 32], std::uint64_t{1} << set % 32);
  }
}

void RepeatedSets::add(const RepeatedSets& other) {
  for (std::size_t word = 0; word < cells_.size(); ++word) meet(cells_[word], other.cells_[word]);
}

SetMask RepeatedSets::repeated() const {
  SetMask mask(32 * (cells_.size() - 1));
  std::ranges::transform(cells_, mask.words().begin(),
                         [](std::uint64_t cell) { return static_cast<std::uint32_t>(cell >> 32); });
  return mask;
}

}  // namespace amphib
