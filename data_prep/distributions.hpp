// The distributions that random networks and layers are drawn from.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <type_traits>
#include <vector>

#include "options/option.hpp"
#include "support/buffer.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace amphib::data_prep {

/// Fills `chosen` with different values below `bound`, ascending, none of them `barred`. They come from
/// sample(random bits), unless most values are needed: then any set of them is equally likely.
template <class T, class Sample>
void draw_distinct(std::span<T> chosen, std::uint64_t bound, std::optional<std::type_identity_t<T>> barred,
                   RandomSequence& random, const Sample& sample) {
  auto end = chosen.begin();
  if (2 * chosen.size() > bound) {
    // Selection sampling (Knuth's Algorithm S).
    std::uint64_t candidates = bound - (barred ? 1 : 0);
    for (std::uint64_t value = 0; end != chosen.end(); ++value) {
      if (static_cast<T>(value) == barred) continue;
      if (random.below(candidates--) < static_cast<std::uint64_t>(chosen.end() - end))
        *end++ = static_cast<T>(value);
    }
  }
  while (end != chosen.end()) {
    for (auto next = end; next != chosen.end();) {
      *next = static_cast<T>(sample(random.bits()));
      if (*next != barred) ++next;
    }
    std::sort(end, chosen.end());
    std::inplace_merge(chosen.begin(), end, chosen.end());
    end = std::unique(chosen.begin(), chosen.end());
  }
}

/// A link's probability as in the paper: uniform in (0, 1].
inline float draw_probability(RandomSequence& random) { return static_cast<float>(1 - random.unit()); }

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

/// Links of a given rank, from every provider to every user of one audience. There are `rank` topics. A
/// provider's strength in each is uniform in (0, 1]. A user's interest is too, and is split at random over
/// the topics. A link is the sum over the topics of strength times interest.
class LowRankLinks {
 public:
  /// Throws InputError unless so many links can have this rank. `links_option` names their count.
  static void validate(std::uint64_t rank, std::uint64_t providers, std::uint64_t links, Option links_option);

  LowRankLinks(std::uint64_t rank, std::uint64_t audience, std::uint64_t key);

  /// A provider's link to each member of the audience.
  std::vector<float> of(std::uint64_t provider) const;

 private:
  std::uint64_t rank_;
  std::uint64_t strength_key_;
  std::vector<double> interests_;  // `rank_` for each member
};

}  // namespace amphib::data_prep
