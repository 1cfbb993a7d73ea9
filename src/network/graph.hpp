#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "network/arc_slices.hpp"
#include "network/ids.hpp"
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
  /// Set in the partitioned layout, where `sources` and `probabilities` hold this rank's slice alone.
  std::optional<ArcSlices> slices;

  std::size_t user_count() const { return offsets.empty() ? 0 : offsets.size() - 1; }
  std::size_t in_degree(UserId user) const { return offsets[index_of(user) + 1] - offsets[index_of(user)]; }

  std::uint64_t arc_count() const { return offsets.empty() ? 0 : offsets.back(); }

  /// The users whose in-arcs this rank holds, and the number of the first of those arcs.
  Range held_users() const {
    return slices ? Range{slices->first_user(slices->rank()), slices->first_user(slices->rank() + 1)}
                  : Range{0, user_count()};
  }
  std::uint64_t first_arc() const { return slices ? slices->first_arc(slices->rank()) : 0; }

  // These take the number of an arc that this rank holds.
  UserId source(std::uint64_t arc) const { return sources[arc - first_arc()]; }
  float value(std::uint64_t arc) const { return probabilities[arc - first_arc()]; }
  /// The arc leads into `target`.
  double probability(UserId target, std::uint64_t arc) const {
    if (weights == ArcWeights::per_arc) return value(arc);
    return weights == ArcWeights::constant ? constant : 1.0 / static_cast<double>(in_degree(target));
  }
};

}  // namespace amphib
