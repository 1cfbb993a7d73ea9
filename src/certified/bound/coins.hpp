// Step 1 of the proof: a coin for each member of each set.
//
// The coin is uniform below the strength τ, and the member is active if its user's activation is above it.
// Only the coin's level is kept: which of a few bands of [0, t_v) it fell in, where t_v is the user's
// ceiling. An activation inside a band counts for its share of the band.
#pragma once

#include <array>
#include <cmath>

#include "cluster/communicator.hpp"
#include "problem/instance.hpp"
#include "sampling/sampler.hpp"
#include "support/random.hpp"

namespace amphib {

constexpr std::size_t kLevels = 8;
/// As shares of t_v. Finer near the top, where further providers add little.
constexpr std::array<double, kLevels + 1> kLevelEdges = {0, 0.18, 0.35, 0.51, 0.65, 0.77, 0.875, 0.956, 1};

/// An activation's place among a user's levels.
struct Height {
  std::uint32_t level = 0;
  float share = 0;  ///< of that level; those below count whole

  static Height of(double activation, double ceiling) {
    if (activation >= ceiling) return {kLevels - 1, 1};
    const double share = activation / ceiling;
    std::uint32_t level = 0;
    for (std::size_t edge = 1; edge < kLevels; ++edge) level += share >= kLevelEdges[edge] ? 1 : 0;
    return {level,
            static_cast<float>((share - kLevelEdges[level]) / (kLevelEdges[level + 1] - kLevelEdges[level]))};
  }
};

/// τ: at least every allowed user's ceiling. With weak links it is small, and so is the coins' noise. Like
/// the ceilings, it must not depend on the sample. Collective.
double strength_of(const Instance& instance, const Communicator& ranks);

/// One user's coins.
class Coins {
 public:
  Coins(std::uint64_t stream_key, UserId user, double ceiling, double strength)
      : key_(draw(stream_key, index_of(user))) {
    for (std::size_t i = 0; i < kLevels; ++i)
      edges_[i] = static_cast<std::uint64_t>(std::ceil(kLevelEdges[i + 1] * ceiling / strength * 0x1p62));
  }

  /// kLevels for a coin above the ceiling.
  std::size_t level(std::uint64_t set_number) const {
    static_assert(kLevels == 8, "three halvings find a level");
    const std::uint64_t coin = draw(key_, set_number) >> 2;
    std::size_t level = coin >= edges_[3] ? 4 : 0;
    level += coin >= edges_[level + 1] ? 2 : 0;
    level += coin >= edges_[level] ? 1 : 0;
    return level + (coin >= edges_.back() ? 1 : 0);
  }
  /// The same for some of a partition's sets.
  void write_levels(Partition partition, std::span<const std::uint32_t> sets, std::uint8_t* levels) const;

 private:
  std::uint64_t key_;
  std::array<std::uint64_t, kLevels> edges_{};
};

}  // namespace amphib
