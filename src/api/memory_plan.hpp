// How a host's memory is divided. docs/performance.md gives the formula.
#pragma once

#include "amphib/options.hpp"
#include "network/layouts.hpp"
#include "network/network_data.hpp"

namespace amphib {

struct MemoryPlan {
  /// Searching and bounding copy parts of the pool, so it gets only a share of a rank's memory.
  static constexpr double kPeakPerPoolByte = 2;

  std::uint64_t limit = 0;       ///< of the tightest host
  std::uint64_t fixed = 0;       ///< of the fullest host, before any sample is drawn
  std::uint64_t pool_bytes = 0;  ///< for each rank
  int ranks_per_host = 1;
  /// What is left of pool_bytes if the tables of LoneSets are built; 0 if they would take too much.
  std::uint64_t pool_bytes_beside_lone_tables = 0;
};

/// The same on every rank. `extra_graphs` have as many arcs, with a value on each. Throws RunError if the
/// limit leaves no room for samples. Collective.
MemoryPlan plan_memory(const Communicator& ranks, const NetworkData& network, const Limits& limits,
                       std::size_t extra_graphs = 0);

/// For a network that is about to be read: never `automatic`. Throws RunError if it cannot fit. Collective.
Layout choose_layout(const Communicator& ranks, const Footprint& footprint, const LoadOptions& options);

}  // namespace amphib
