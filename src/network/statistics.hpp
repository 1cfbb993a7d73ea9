#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "network/network_data.hpp"

namespace amphib {

/// The figures by which people check that a network is the one they meant.
struct NetworkStatistics {
  /// The greatest of some count, and the first id that has it.
  struct Record {
    std::uint64_t count = 0;
    std::string id;
  };

  NetworkSize size;
  std::uint64_t memory_bytes = 0;
  std::uint64_t fingerprint = 0;

  Record in_degree;
  Record out_degree;
  std::uint64_t users_without_arcs = 0;
  double reciprocity = 0;  ///< the share of arcs whose reverse exists, among a million evenly spaced ones
  ArcWeights weights = ArcWeights::weighted_cascade;
  double mean_arc_probability = 0;
  double largest_incoming_total = 0;  ///< linear threshold needs at most 1

  Record audience;
  std::uint64_t linked_users = 0;
  double mean_link_probability = 0;

  std::vector<std::string> questions;  ///< that its files leave open
};

/// Not collective.
NetworkStatistics statistics_of(const NetworkData& network, int threads);

}  // namespace amphib
