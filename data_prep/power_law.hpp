#pragma once

#include <cstdint>

#include "support/buffer.hpp"
#include "support/parallel.hpp"

namespace amphib::data_prep {

/// Weights for `count` things such that the share of things above weight w falls as w^(1 - exponent). The
/// thing of rank r weighs (r + shift)^(-1 / (exponent - 1)), as in the random graphs of Chung and Lu; the
/// shift is what keeps the heaviest within bounds.
///
/// Ranks are scattered over the positions by `key`, so that hubs are no closer in memory than in real data.
/// Two laws with one count and one key have the same hubs.
class PowerLaw {
 public:
  /// `exponent` is above 2. The heaviest thing gets at most `top_share` of the weight, if equal weights
  /// allow.
  PowerLaw(std::uint64_t count, double exponent, double top_share, std::uint64_t key);

  /// A position, with a chance that follows its weight.
  std::uint32_t sample(std::uint64_t bits) const;

  /// Splits exactly `total` among all positions by weight, and gives the offsets of these parts, from 0. No
  /// part is above `most`, and none is empty if the total allows.
  Buffer<std::uint64_t> offsets(Range positions, std::uint64_t total, std::uint64_t most, int threads) const;

 private:
  double weight_below(double rank) const;

  std::uint64_t count_;
  double power_;  // of the weights' integral
  double shift_ = 0;
  double whole_weight_ = 0;
  std::uint64_t stride_;
  std::uint64_t first_position_;
};

}  // namespace amphib::data_prep
