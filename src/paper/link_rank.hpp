// The rank of the link matrix M, and r users whose links decide everyone else's.
//
// These anchors are found by successive projection: with each user's links scaled to a sum of 1, the next
// anchor is the user who is furthest from the span of those so far. That picks corners, so that the others
// are mixtures of them with few negative weights. Only allowed providers and users count.
#pragma once

#include <vector>

#include "problem/instance.hpp"

namespace amphib {

/// For a set x of providers, y_v is the sum of their links to user v. The errors below hold for every allowed
/// x, as shares of y_v, or of v's weakest link where y_v is 0.
struct LinkFactors {
  static constexpr std::size_t kHighestRank = 24;

  std::size_t rank() const { return anchors.size(); }

  /// The links of each anchor, by provider.
  std::vector<std::vector<double>> anchors;
  /// If not, the anchors are too few and the rest is empty.
  bool is_whole = false;

  std::vector<UserId> users;    ///< those that are held and have a link, ascending
  std::vector<double> weakest;  ///< link of each
  std::vector<double> weights;  ///< `rank` for each: y_v is about the weighted sum of the anchors' y
  double misfit = 0;            ///< how far from that sum it may be
  double cancellation = 0;      ///< how much the negative weights may take from that sum
};

/// The first anchors that bring the misfit within `tolerance`, for sets of up to `set_size` providers.
/// Collective.
LinkFactors factor_links(const Instance& instance, std::size_t set_size, double tolerance);

}  // namespace amphib
