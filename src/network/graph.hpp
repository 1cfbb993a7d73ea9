#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "network/ids.hpp"
#include "network/slices.hpp"
#include "options/names.hpp"
#include "support/buffer.hpp"
#include "support/parallel.hpp"

namespace amphib {

enum class ArcWeights {
  weighted_cascade,  ///< 1 / in-degree of the target
  constant,
  per_arc,
};

constexpr std::array<std::string_view, 3> names_of(ArcWeights) {
  return {"weighted_cascade", "constant", "per_arc"};
}

/// The social layer as a reverse CSR: for each user, those who influence them, ascending, with no
/// repeats and no self-loops.
struct Graph {
  Array<std::uint64_t> offsets;  ///< users + 1
  Array<UserId> sources;
  ArcWeights weights = ArcWeights::weighted_cascade;
  double constant = 0;         ///< for ArcWeights::constant
  Array<float> probabilities;  ///< for ArcWeights::per_arc, beside `sources`
  /// Set in the partitioned layout, where the arrays are of this rank's users alone, and count arcs from 0.
  std::optional<Slices> slices;
  std::uint64_t arcs_before = 0;  ///< with slices: those of lower users
  std::uint64_t all_arcs = 0;     ///< with slices

  std::size_t user_count() const { return slices ? slices->user_count() : held_users().end; }
  std::uint64_t arc_count() const { return slices ? all_arcs : offsets.empty() ? 0 : offsets.back(); }
  Range held_users() const {
    return slices ? slices->held() : Range{0, offsets.empty() ? 0 : offsets.size() - 1};
  }

  // These take a user, or an arc, that this rank holds.
  Range arcs_into(UserId user) const {
    const std::size_t row = index_of(user) - (slices ? slices->held().begin : 0);
    return {offsets[row], offsets[row + 1]};
  }
  std::size_t in_degree(UserId user) const { return arcs_into(user).size(); }
  /// The arc leads into `target`.
  double probability(UserId target, std::uint64_t arc) const {
    if (weights == ArcWeights::per_arc) return probabilities[arc];
    return weights == ArcWeights::constant ? constant : 1.0 / static_cast<double>(in_degree(target));
  }
};

}  // namespace amphib
