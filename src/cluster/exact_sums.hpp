// Sums of reals that come out the same however the terms are divided among the ranks.
#pragma once

#include <cmath>
#include <vector>

#include "cluster/communicator.hpp"

namespace amphib {

/// Over all ranks, each of which has as many.
inline std::vector<long double> sum_wide(const Communicator& ranks, const std::vector<__uint128_t>& mine) {
  constexpr std::size_t kLimbs = 4;  // of 32 bits, so that the ranks can add them without a carry
  std::vector<std::uint64_t> limbs(mine.size() * kLimbs);
  for (std::size_t i = 0; i < limbs.size(); ++i)
    limbs[i] = static_cast<std::uint32_t>(mine[i / kLimbs] >> (32 * (i % kLimbs)));
  ranks.sum(limbs);
  std::vector<__uint128_t> sums(mine.size());
  for (std::size_t i = 0; i < limbs.size(); ++i)
    sums[i / kLimbs] += __uint128_t{limbs[i]} << (32 * (i % kLimbs));
  return {sums.begin(), sums.end()};
}

/// It calls produce(add) twice, which calls add(sum, term) on this rank's terms: fewer than 2^32 for a sum,
/// and none negative. Each is counted to 2^-93 of the largest. Collective.
template <class Produce>
std::vector<double> add_up(const Communicator& ranks, std::size_t sums, const Produce& produce) {
  double largest = 0x1p-900;
  produce([&](std::size_t /*sum*/, double term) { largest = std::max(largest, term); });
  const int exponent = std::ilogb(ranks.max(largest)) - 61;
  const double per_unit = std::ldexp(1.0, -exponent);
  std::vector<__uint128_t> mine(sums);
  produce([&](std::size_t sum, double term) {
    const auto units = static_cast<std::int64_t>(term * per_unit);
    const auto rest = static_cast<std::int64_t>((term * per_unit - static_cast<double>(units)) * 0x1p32);
    mine[sum] += (static_cast<__uint128_t>(units) << 32) + static_cast<std::uint64_t>(rest);
  });
  std::vector<double> totals;
  for (const long double total : sum_wide(ranks, mine))
    totals.push_back(static_cast<double>(std::ldexp(total, exponent - 32)));
  return totals;
}

}  // namespace amphib
