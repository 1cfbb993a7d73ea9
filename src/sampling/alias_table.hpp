// Walker's alias method: a weighted choice for the price of one cache miss.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "support/random.hpp"

namespace amphib {

template <class Outcome>
struct AliasCell {
  std::uint32_t threshold;
  std::array<Outcome, 2> outcomes;

  /// `own` with the chance `share`.
  static AliasCell of(Outcome own, double share, Outcome otherwise) {
    return share < 1 ? AliasCell{static_cast<std::uint32_t>(share * 0x1p32), {own, otherwise}}
                     : AliasCell{0, {own, own}};
  }
  Outcome pick(std::uint32_t coin) const { return outcomes[coin >= threshold]; }
  /// Where the coin, which leads `bits`, lies among those of its outcome: uniform again, and in order.
  std::uint64_t rest_of(std::uint64_t bits) const {
    const double coin = to_unit(bits);
    const double edge = threshold * 0x1p-32;
    const double rest = (coin < edge ? coin : coin - edge) / (coin < edge ? edge : 1 - edge);
    return static_cast<std::uint64_t>(static_cast<std::int64_t>(rest * (0x1p63 - 0x1p10))) << 1;
  }
};

/// The high half of bits * cells picks a cell, and this low half is uniform again.
constexpr std::uint32_t alias_coin(std::uint64_t bits, std::uint64_t cells) {
  return static_cast<std::uint32_t>(bits * cells >> 32);
}

template <class Outcome>
Outcome pick_from(std::span<const AliasCell<Outcome>> cells, std::uint64_t bits) {
  return cells[to_below(bits, cells.size())].pick(alias_coin(bits, cells.size()));
}

/// Vose's construction: each light outcome's cell is topped up from a heavy one.
class AliasBuilder {
 public:
  /// `weights` sum to `total`, which is above 0, and are used up.
  template <class Outcome>
  void build(std::span<const Outcome> outcomes, std::span<double> weights, double total,
             AliasCell<Outcome>* cells) {
    light_.clear();
    heavy_.clear();
    for (std::size_t i = 0; i < weights.size(); ++i) {
      weights[i] *= static_cast<double>(weights.size()) / total;
      (weights[i] < 1 ? light_ : heavy_).push_back(i);
      cells[i] = AliasCell<Outcome>::of(outcomes[i], 1, outcomes[i]);
    }
    while (!light_.empty() && !heavy_.empty()) {
      const std::size_t small = light_.back();
      const std::size_t large = heavy_.back();
      light_.pop_back();
      cells[small] = AliasCell<Outcome>::of(outcomes[small], std::max(0.0, weights[small]), outcomes[large]);
      weights[large] -= 1 - weights[small];
      if (weights[large] >= 1) continue;
      heavy_.pop_back();
      light_.push_back(large);
    }
  }

 private:
  std::vector<std::size_t> light_;
  std::vector<std::size_t> heavy_;
};

}  // namespace amphib
