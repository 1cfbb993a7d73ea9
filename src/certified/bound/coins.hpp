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
#include "sampling/rr_set_pool.hpp"
#include "support/random.hpp"

namespace amphib {

constexpr std::size_t kLevels = 8;

/// An activation's place among a user's levels.
struct Height {
  std::uint32_t level = 0;
  float share = 0;  ///< of that level; those below count whole
};

/// One user's levels, from 0 to their ceiling.
struct Bands {
  std::array<float, kLevels + 1> edges;

  /// An activation of `exact`, unless that is 0, lies on an edge, or within rounding of the last.
  static Bands up_to(double ceiling, float exact);

  double ceiling() const { return edges.back(); }
  Height height_of(double activation) const {
    const auto at = static_cast<float>(activation);
    if (at >= edges.back()) return {kLevels - 1, 1};
    std::uint32_t level = 0;
    for (std::size_t edge = 1; edge < kLevels; ++edge) level += at >= edges[edge] ? 1 : 0;
    return {level, (at - edges[level]) / (edges[level + 1] - edges[level])};
  }
};

/// τ: at least every allowed user's ceiling. With weak links it is small, and so is the coins' noise. Like
/// the ceilings, it must not depend on the sample. Collective.
double strength_of(const Instance& instance, const Communicator& ranks);

/// One user's coins in one pool.
class Coins {
 public:
  Coins(const RRSetPool& pool, UserId user, const Bands& bands, double strength)
      : partition_(pool.partition()),
        key_(draw(pool.source().key(Stream::thinning, partition_.key), index_of(user))) {
    for (std::size_t i = 0; i < kLevels; ++i)
      edges_[i] = static_cast<std::uint64_t>(std::ceil(bands.edges[i + 1] / strength * 0x1p62));
  }

  /// kLevels for a coin above the ceiling.
  std::size_t level(SetId set) const {
    static_assert(kLevels == 8, "three halvings find a level");
    const std::uint64_t coin = draw(key_, partition_.number_of(index_of(set))) >> 2;
    std::size_t level = coin >= edges_[3] ? 4 : 0;
    level += coin >= edges_[level + 1] ? 2 : 0;
    level += coin >= edges_[level] ? 1 : 0;
    return level + (coin >= edges_.back() ? 1 : 0);
  }
  void write_levels(std::span<const std::uint32_t> sets, std::uint8_t* levels) const;

 private:
  Partition partition_;
  std::uint64_t key_;
  std::array<std::uint64_t, kLevels> edges_{};
};

}  // namespace amphib
