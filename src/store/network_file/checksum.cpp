#include "store/network_file/checksum.hpp"

#include <cstring>

#include "support/vector_code.hpp"

namespace amphib::network_file {
namespace {

template <class Number>
[[gnu::always_inline]] inline std::uint64_t sum_of(std::span<const std::byte> bytes, std::uint64_t first) {
  std::uint64_t sum = 0;
  auto weight = static_cast<std::uint32_t>(2 * first + 1);
  for (std::size_t i = 0; i < bytes.size() / sizeof(Number); ++i, weight += 2) {
    Number number = 0;
    std::memcpy(&number, bytes.data() + i * sizeof(Number), sizeof(Number));
    sum += std::uint64_t{number} * weight;
  }
  return sum;
}

}  // namespace

AMPHIB_FOR_EACH_CPU
std::uint64_t weighted_sum(std::span<const std::byte> bytes, std::size_t width, std::uint64_t first) {
  if (width == sizeof(std::uint32_t)) return sum_of<std::uint32_t>(bytes, first);
  return width == 1 ? sum_of<std::uint8_t>(bytes, first) : sum_of<std::uint64_t>(bytes, first);
}

}  // namespace amphib::network_file
