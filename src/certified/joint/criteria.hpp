// Several spreads, and the rule that makes one objective of them: the plan maximizes the least of its goals,
// each over its scale, among the plans that meet every floor.
#pragma once

#include "sampling/set_source.hpp"

namespace amphib {

struct Criterion {
  Diffusion diffusion;
  std::size_t scenario = 0;  ///< those of one scenario differ only in their roots
  bool is_floor = false;
  /// A floor, or what a goal is a share of. Without it, a goal is a share of its own optimum.
  std::optional<double> scale;
};

/// Whether the tables of lone sets fit, for this many diffusions.
bool has_room_for_lone_sets(const SetSource& source, std::size_t diffusions);

/// A diffusion whose spread is `factor` times the sum of the criteria's, each times its weight.
struct Mixture {
  Diffusion diffusion;
  double factor;
};
/// Some weight must be above 0. Collective.
Mixture mixture_of(const SetSource& source, std::span<const Criterion> criteria,
                   std::span<const double> weights);

}  // namespace amphib
