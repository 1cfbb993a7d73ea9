#pragma once

#include "certified/reduced_instance.hpp"

namespace amphib {

/// A reduced instance with its sets, which every rank holds whole. Sets that hold only one of its users are
/// counted as lone.
struct SearchSets {
  Instance instance;
  SetFamily sets;
  double share;  ///< of the pool
};

/// Around a plan whose users were chosen on the pool as it is, and on as much of the pool as it takes to tell
/// plans apart. `rigour` multiplies that. Collective.
SearchSets reduce_for_search(const Instance& instance, const RRSetPool& pool, const Selection& plan,
                             double rigour);

}  // namespace amphib
