// Draws that pick an arc by its weight, without a table that has an entry for each arc.
//
// A row's weights are laid end to end, and a draw is a point on that line. Only the running sum at every
// sixteenth arc is stored. The rest is worked out from the probabilities when a draw falls among them.
// A small network can afford to keep what is worked out, which takes each draw to the same arc sooner.
#pragma once

#include "cluster/communicator.hpp"
#include "sampling/models/arc_draws.hpp"

namespace amphib {

/// What an arc of probability p weighs.
enum class Weighing {
  probability,
  rate,  ///< -log(1 - p)
};

class UnevenArcs {
 public:
  /// The arcs from one stored sum to the next: a cache line of probabilities.
  static constexpr std::size_t kBlock = 16;
  static constexpr double kBytesPerUser = 16;
  static constexpr std::uint64_t kMostArcsToKeep = 1 << 23;
  static double bytes_per_arc(std::uint64_t arcs) {
    return arcs <= kMostArcsToKeep ? sizeof(GuideEntry) : 4.0 / kBlock;
  }

  /// `peers` hold the same arcs. Collective.
  UnevenArcs(const Communicator& peers, const Graph& graph, Weighing weighing,
             std::uint64_t most_arcs_to_keep = kMostArcsToKeep);

  void prefetch(UserId user) const { __builtin_prefetch(&totals_[index_of(user) - first_user_]); }
  /// The arc and the coin are the point's whole and fractional part, on a line as long as the row.
  DrawnArc draw_arc(const InArcs& row, std::uint32_t arc_draw, std::uint64_t bits) const {
    return {row.first + (total(row).is_dense() ? arc_draw : to_below(bits, row.degree)),
            alias_coin(bits, row.degree), row.user};
  }
  void prefetch(const DrawnArc& drawn) const {
    guides_.empty() ? __builtin_prefetch(sums_.data() + drawn.arc / kBlock)
                    : __builtin_prefetch(&guides_[drawn.arc]);
  }
  /// Gives each draw the arc that it picks, and a coin of 0 if it misses.
  void settle(std::span<DrawnArc> drawn_arcs) const;
  UserId source(const DrawnArc& drawn) const { return drawn.coin != 0 ? sources_[drawn.arc] : drawn.user; }

 protected:
  struct Total {
    double decay;  ///< exp(-weight), or negative if dense
    float weight;
    std::uint32_t units;  ///< the sum of the weights, each rounded to units of weight / 2^30

    /// The weights are above 1 on average, so draw i goes to arc i, and hits with its probability.
    bool is_dense() const { return decay < 0; }
  };
  const Total& total(const InArcs& row) const { return totals_[index_of(row.user) - first_user_]; }

 private:
  struct GuideEntry {
    std::uint32_t end;    // the units up to and with this arc
    std::uint32_t guide;  // the place in its row of the first arc that a draw from here can pick
  };

  static std::uint32_t point_of(const InArcs& row, std::uint32_t units, const DrawnArc& drawn);
  Total add_up_row(const InArcs& row, std::span<std::uint32_t> sums, std::span<GuideEntry> guides,
                   Buffer<float>& weights) const;
  void find_block(DrawnArc& drawn) const;
  void find_arc(DrawnArc& drawn) const;

  Weighing weighing_;
  const std::uint64_t* offsets_;
  const UserId* sources_;
  std::span<const float> probabilities_;
  std::size_t first_user_;
  Array<Total> totals_;
  Array<std::uint32_t> sums_;  // for each block, the units before its first arc in that arc's row
  Array<GuideEntry> guides_;   // in their place, for each arc
};

}  // namespace amphib
