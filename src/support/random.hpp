// Counter-based random numbers: a draw is a function of where it is used, never of what was drawn
// before, so results do not depend on how work is dealt to ranks and threads.
#pragma once

#include <cstdint>

namespace amphib {

/// SplitMix64's output function (Steele, Lea and Flood 2014, with Stafford's constants): a bijection.
constexpr std::uint64_t mix(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

/// 2^64 over the golden ratio. Its multiples leave nearly equal gaps, however many are taken.
constexpr std::uint64_t kGoldenStep = 0x9e3779b97f4a7c15;

/// Draw number `counter` of the SplitMix64 sequence `key`. A draw may serve as a key in turn.
constexpr std::uint64_t draw(std::uint64_t key, std::uint64_t counter) {
  return mix(key + (counter + 1) * kGoldenStep);
}

/// Uniform in [0, 1).
constexpr double to_unit(std::uint64_t bits) {
  return static_cast<double>(static_cast<std::int64_t>(bits >> 11)) * 0x1p-53;
}

/// Uniform in [0, bound).
constexpr std::uint64_t to_below(std::uint64_t bits, std::uint64_t bound) {
  return static_cast<std::uint64_t>((static_cast<__uint128_t>(bits) * bound) >> 64);
}

/// The draws of one key, in order.
class RandomSequence {
 public:
  explicit RandomSequence(std::uint64_t key) : key_(key) {}
  std::uint64_t bits() { return draw(key_, counter_++); }
  double unit() { return to_unit(bits()); }
  std::uint64_t below(std::uint64_t bound) { return to_below(bits(), bound); }

 private:
  std::uint64_t key_;
  std::uint64_t counter_ = 0;
};

}  // namespace amphib
