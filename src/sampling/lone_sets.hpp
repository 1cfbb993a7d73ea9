// RR-sets that hold only their root. With small probabilities they are nearly all, but their share is known
// exactly, so they need not be drawn (Nguyen et al., ICDM 2017).
#pragma once

#include "cluster/communicator.hpp"
#include "sampling/alias_table.hpp"
#include "sampling/models/models.hpp"
#include "sampling/roots.hpp"

namespace amphib {

/// Splits each root's value into a lone part, which is counted, and the rest, which is drawn. The tables
/// are held as the arcs are.
class LoneSets {
 public:
  static constexpr double kBytesPerUser = 16;

  /// Whether enough sets are lone to repay the tables. Collective.
  static bool are_common(const Owners& owners, const Graph& graph, const Roots& roots,
                         const ReverseRule& rule);
  /// Collective.
  LoneSets(const Owners& owners, const Graph& graph, const Roots& roots, const ReverseRule& rule);

  /// The part of a user's value that is lone.
  double share(UserId user) const { return shares_[index_of(user)] * 0x1p-32; }
  /// The value that is not lone, over all roots.
  double drawn_total() const { return drawn_total_; }

  /// Only the rank of this number in the team can draw the root.
  std::uint32_t picker_of(std::uint64_t bits) const {
    const auto next = std::ranges::upper_bound(first_blocks_, pick_from<std::uint32_t>(blocks_, bits));
    return static_cast<std::uint32_t>(next - first_blocks_.begin() - 1);
  }
  /// The cell that decides a root, drawn in proportion to the value that is not lone. It is prefetched for
  /// `root_of`.
  DrawnArc draw_root(std::uint64_t bits) const {
    const std::size_t first = (pick_from<std::uint32_t>(blocks_, bits) - first_block_) * kBlock;
    const std::size_t size = std::min(kBlock, cells_.size() - first);
    const std::uint64_t more = blocks_[to_below(bits, blocks_.size())].rest_of(bits * blocks_.size());
    const DrawnArc drawn{first + to_below(more, size), alias_coin(more, size), {}};
    __builtin_prefetch(&cells_[drawn.arc]);
    return drawn;
  }
  UserId root_of(const DrawnArc& drawn) const { return cells_[drawn.arc].pick(drawn.coin); }
  /// Where a rank holds everyone.
  void prefetch(UserId user) const { __builtin_prefetch(&shares_.held()[index_of(user)]); }
  /// Maps a root's key onto the keys that are not counted as lone.
  std::uint64_t condition(UserId root, std::uint64_t key, bool none_is_low) const {
    const std::uint64_t lone = std::uint64_t{shares_[index_of(root)]} << 32;
    return to_below(key, ~lone) + (none_is_low ? lone : 0);
  }

 private:
  static constexpr std::size_t kBlock = 1024;  // roots

  ByUser<std::uint32_t> shares_;
  Array<AliasCell<UserId>> cells_;           // of the blocks that start in this slice
  std::vector<std::uint64_t> first_blocks_;  // of each slice
  std::size_t first_block_ = 0;
  std::vector<AliasCell<std::uint32_t>> blocks_;
  double drawn_total_ = 0;
};

}  // namespace amphib
