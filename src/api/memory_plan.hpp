// How a host's memory is divided. docs/performance.md gives the formula.
#pragma once

#include "amphib/options.hpp"
#include "network/layouts.hpp"

namespace amphib {

/// What a campaign needs beside its network and its samples.
struct Demands {
  std::size_t extra_graphs = 0;  ///< of as many arcs, with a value on each
  double divided_rows = 0;       ///< of tables of users, on all ranks together
  double whole_rows = 0;         ///< on each rank
  bool has_prices = false;
  bool has_values = false;
};

/// What one host holds before any sample is drawn. It needs no ranks, so it can size a job that does not
/// exist.
struct HostModel {
  double network_bytes() const;
  double fixed_bytes() const;
  /// How many times over the host has what is kept for each user and arc.
  double share() const { return slices > 1 ? neighbours / slices : copies; }
  HostModel with_slices(double count) const { return {footprint, demands, ranks, neighbours, copies, count}; }

  Footprint footprint;
  Demands demands;
  double ranks = 1;
  double neighbours = 1;  ///< the ranks on the host
  double copies = 1;      ///< of what those share: 1, or as many where they cannot
  double slices = 1;
};

/// The fewest slices with which hosts keep half of `limit` for samples, or else one for each rank. Teams are
/// of whole hosts.
int fewest_slices(const HostModel& host, double limit);

struct MemoryPlan {
  /// Searching and bounding copy parts of the pool, so it gets only a share of a rank's memory.
  static constexpr double kPeakPerPoolByte = 2;

  std::uint64_t limit = 0;       ///< of the tightest host
  std::uint64_t fixed = 0;       ///< of the fullest host, before any sample is drawn
  std::uint64_t pool_bytes = 0;  ///< for each rank
  /// What is left of pool_bytes if the tables of LoneSets are built; 0 if they would take too much.
  std::uint64_t pool_bytes_beside_lone_tables = 0;
  HostModel model;  ///< of the fullest host
};

/// The same on every rank. Throws RunError if the limit leaves no room for samples. Collective.
MemoryPlan plan_memory(const Communicator& ranks, const NetworkData& network, const Limits& limits,
                       const Demands& demands);

/// Whether a host with that limit has too little room for the whole network, and would need less with slices.
bool needs_slices(const HostModel& host, double limit);

/// For a network that is about to be read; none for the replicated layout. Throws RunError if it cannot fit.
/// Collective.
std::optional<int> count_slices(const Communicator& ranks, const Footprint& footprint,
                                const LoadOptions& options);

}  // namespace amphib
