#include "problem/counted_users.hpp"

#include "support/vector_code.hpp"

namespace amphib {

AMPHIB_FOR_EACH_CPU void mark_counted(std::span<const std::uint32_t> counts, std::uint32_t least,
                                      std::uint32_t* words) {
  const auto word_of = [least](const std::uint32_t* some, std::size_t size) {
    std::uint32_t word = 0;
#pragma omp simd reduction(| : word)
    for (std::size_t bit = 0; bit < size; ++bit) word |= kBits[bit] & (some[bit] > least ? UINT32_MAX : 0);
    return word;
  };
  for (; counts.size() >= 32; counts = counts.subspan(32)) *words++ = word_of(counts.data(), 32);
  if (!counts.empty()) *words = word_of(counts.data(), counts.size());
}

}  // namespace amphib
