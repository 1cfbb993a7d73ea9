#include "store/network_file/checksum.hpp"

#include <algorithm>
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

// Running sums of running sums give the weights without a product for each number, and at twice the speed. A
// lane holds two numbers, so the sums of the upper ones are taken out of it afterwards.
[[gnu::always_inline]] inline std::uint64_t sum_of_eights(std::span<const std::byte> bytes,
                                                          std::uint64_t first) {
  using Lanes [[gnu::vector_size(32)]] = std::uint64_t;
  Lanes low{};
  Lanes high{};
  Lanes lows{};
  Lanes highs{};
  for (std::size_t at = 0; at < bytes.size(); at += sizeof(Lanes)) {
    Lanes pairs;
    std::memcpy(&pairs, bytes.data() + at, sizeof(Lanes));
    lows += low += pairs;
    highs += high += pairs >> 32;
  }
  const std::uint64_t past = 2 * (first + bytes.size() / 4) + 1;
  const Lanes weights = past + Lanes{0, 4, 8, 12};
  const Lanes sums =
      (low - (high << 32)) * weights + high * (weights + 2) - 16 * (lows - (highs << 32) + highs);
  return sums[0] + sums[1] + sums[2] + sums[3];
}

}  // namespace

AMPHIB_FOR_EACH_CPU
std::uint64_t weighted_sum(std::span<const std::byte> bytes, std::size_t width, std::uint64_t first) {
  if (width == sizeof(std::uint32_t)) {
    constexpr std::uint64_t kPeriod = std::uint64_t{1} << 31;  // of the weights
    const std::size_t quick = std::min(bytes.size() / width, kPeriod - first % kPeriod) / 8 * 8;
    return sum_of_eights(bytes.first(quick * width), first % kPeriod) +
           sum_of<std::uint32_t>(bytes.subspan(quick * width), first + quick);
  }
  return width == 1 ? sum_of<std::uint8_t>(bytes, first) : sum_of<std::uint64_t>(bytes, first);
}

}  // namespace amphib::network_file
