#include "data_prep/low_rank_links.hpp"

#include <algorithm>
#include <numeric>

#include "data_prep/distinct_draws.hpp"
#include "options/reject.hpp"

namespace amphib::data_prep {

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
