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

CountTable::Chances poisson_chances(double mean) {
  CountTable::Chances chances = {std::exp(-mean)};
  for (std::uint32_t count = 1; count < kManyDraws; ++count)
    chances[count] = chances[count - 1] * mean / count;
  return chances;
}

CountTable::CountTable(const Chances& chances) {
  double sum = 0;
  for (std::size_t count = 0; count < kManyDraws; ++count) {
    sum += chances[count];
    steps_[count / 4] |= static_cast<std::uint64_t>(std::min(sum * 0x8000, 0x7fff.0p0)) << count % 4 * 16;
  }
}

}  // namespace amphib
