#pragma once

#include "heuristics/comparisons.hpp"
#include "network/network_data.hpp"

namespace amphib {

/// What the work so far can tell about a plan.
struct Findings {
  bool chosen_on_pool = false;
  Comparisons comparisons;
  /// Bounds on the optimum at equal parts of the user budget, or empty.
  std::vector<double> optimum_by_share;
};

/// Fills in the result's explanation and curve, from `pool` or else from a small one of its own. Collective.
void explain(const NetworkData& network, const SetSource& source, const Instance& instance, RRSetPool* pool,
             const Solution& plan, Findings findings, Result& result);

}  // namespace amphib
