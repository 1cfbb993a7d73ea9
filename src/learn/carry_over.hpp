#pragma once

#include <span>

#include "amphib/learn.hpp"
#include "learn/graphs.hpp"

namespace amphib::learning {

/// Makes a plan of seed users on each of two sets of probabilities, and tries both plans on both. The plans
/// are greedy on a few simulated cascades, which is enough to compare them and far quicker than a certified
/// one.
/// The larger the cascades against the log's `trials`, the fewer are simulated.
CarryOver measure_carry_over(const Graph& graph, const Followers& followers, std::span<const float> first,
                             std::span<const float> second, std::uint64_t trials, std::uint64_t key);

}  // namespace amphib::learning
