#include "data_prep/distributions.hpp"

#include <algorithm>
#include <boost/integer/mod_inverse.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

#include "options/reject.hpp"
#include "support/random.hpp"

namespace amphib::data_prep {
namespace {

constexpr double kLeastShift = 0.5;
constexpr double kShiftGrowth = 1.05;
constexpr double kFlatShift = 1000;  // times the count: the weights then differ by a thousandth

// Steps of the golden ratio spread any run of ranks evenly. A step coprime to the count visits every
// position.
std::uint64_t scattering_stride(std::uint64_t count) {
  auto stride = static_cast<std::uint64_t>(static_cast<double>(count) / std::numbers::phi);
  while (std::gcd(stride, count) != 1) ++stride;
  return stride;
}

}  // namespace

PowerLaw::PowerLaw(std::uint64_t count, double exponent, double top_share, std::uint64_t key)
    : count_(count),
      power_(1 - 1 / (exponent - 1)),
      stride_(scattering_stride(count)),
      first_position_(to_below(key, count)) {
  const auto things = static_cast<double>(count);
  shift_ = kLeastShift;
  while (weight_below(1) > top_share * weight_below(things) && shift_ < kFlatShift * things) {
    shift_ *= kShiftGrowth;
  }
  whole_weight_ = weight_below(things);
}

double PowerLaw::weight_below(double rank) const { return std::pow(1 + rank / shift_, power_) - 1; }

std::uint32_t PowerLaw::sample(std::uint64_t bits) const {
  const double rank = shift_ * (std::pow(1 + to_unit(bits) * whole_weight_, 1 / power_) - 1);
  return static_cast<std::uint32_t>(
      (std::min(static_cast<std::uint64_t>(rank), count_ - 1) * stride_ + first_position_) % count_);
}

// The first k ranks get their rounded share together, or as much of it as the bounds allow. That is concave
// in k, so each step of it is within the bounds, and any part can be had without the others.
Buffer<std::uint64_t> PowerLaw::offsets(Range positions, std::uint64_t total, std::uint64_t most,
                                        int threads) const {
  const std::uint64_t least = total >= count_ ? 1 : 0;
  const auto given_below = [&](std::uint64_t rank) {
    const double share = weight_below(static_cast<double>(rank)) / whole_weight_;
    const auto due = static_cast<std::uint64_t>(std::round(share * static_cast<double>(total)));
    return std::min({due, rank * most, total - (count_ - rank) * least});
  };
  const std::uint64_t ranks_per_position =
      count_ == 1 ? 0
                  : boost::integer::mod_inverse<std::int64_t>(static_cast<std::int64_t>(stride_),
                                                              static_cast<std::int64_t>(count_));
  Buffer<std::uint64_t> offsets(positions.size() + 1, 0);
  parallel_ranges(threads, positions.size(), 1 << 14, [&](Range rows, int) {
    for (std::size_t row = rows.begin; row < rows.end; ++row) {
      const std::uint64_t rank =
          (positions.begin + row + count_ - first_position_) % count_ * ranks_per_position % count_;
      offsets[row + 1] = given_below(rank + 1) - given_below(rank);
    }
  });
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  return offsets;
}

void LowRankLinks::validate(std::uint64_t rank, std::uint64_t providers, std::uint64_t links,
                            Option links_option) {
  if (providers == 0)
    reject("{} is that of a provider layer; give {} and {}", Option::rank, Option::providers, Option::links);
  if (links % providers != 0)
    reject("with {} all {} providers reach the same users, so {} must be a multiple of that, such as {}",
           Option::rank, providers, links_option, std::max(providers, links - links % providers));
  if (const std::uint64_t highest = std::min(providers, links / providers); rank < 1 || rank > highest) {
    reject("{} must be from 1 to {}, with {} provider(s) that reach {} user(s)", Option::rank, highest,
           providers, links / providers);
  }
}

LowRankLinks::LowRankLinks(std::uint64_t rank, std::uint64_t audience, std::uint64_t key)
    : rank_(rank), strength_key_(draw(key, 0)) {
  RandomSequence random(draw(key, 1));
  std::vector<double> cuts(rank);
  for (std::uint64_t member = 0; member < audience; ++member) {
    const double interest = draw_probability(random);
    std::ranges::generate(cuts, [&] { return interest * random.unit(); });
    cuts.back() = interest;
    std::ranges::sort(cuts);
    std::adjacent_difference(cuts.begin(), cuts.end(), std::back_inserter(interests_));
  }
}

std::vector<float> LowRankLinks::of(std::uint64_t provider) const {
  RandomSequence random(draw(strength_key_, provider));
  std::vector<double> strengths(rank_);
  std::ranges::generate(strengths, [&] { return draw_probability(random); });
  std::vector<float> links(interests_.size() / rank_);
  for (std::size_t member = 0; member < links.size(); ++member) {
    links[member] = static_cast<float>(
        std::inner_product(strengths.begin(), strengths.end(), &interests_[member * rank_], 0.0));
  }
  return links;
}

}  // namespace amphib::data_prep
