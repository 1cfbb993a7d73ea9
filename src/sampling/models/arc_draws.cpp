#include "sampling/models/arc_draws.hpp"

#include <algorithm>
#include <cmath>

namespace amphib {

std::uint32_t poisson(double mean, std::uint64_t key, std::int64_t most) {
  constexpr double kLargestMean = 500;  // exp(-mean) must not underflow, so larger means are summed in parts
  std::uint32_t count = 0;
  for (; mean > 0; mean -= kLargestMean, key = mix(~key)) {
    const double part = std::min(mean, kLargestMean);
    double term = std::exp(-part);
    double left = to_unit(key) - term;
    for (std::uint32_t k = 1; left >= 0 && term > 0 && count <= most; ++k, ++count) {
      term *= part / k;
      left -= term;
    }
  }
  return count;
}

}  // namespace amphib
