#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "options/option.hpp"

namespace amphib::data_prep {

/// Links of a given rank, from every provider to every user of one audience. There are `rank` topics. A
/// provider's strength in each is uniform in (0, 1]. A user's interest is too, and is split at random over
/// the topics. A link is the sum over the topics of strength times interest.
class LowRankLinks {
 public:
  /// Throws InputError unless so many links can have this rank. `links_option` names their count.
  static void validate(std::uint64_t rank, std::uint64_t providers, std::uint64_t links, Option links_option);

  LowRankLinks(std::uint64_t rank, std::uint64_t audience, std::uint64_t key);

  /// A provider's link to each member of the audience.
  std::vector<float> of(std::uint64_t provider) const;

 private:
  std::uint64_t rank_;
  std::uint64_t strength_key_;
  std::vector<double> interests_;  // `rank_` for each member
};

}  // namespace amphib::data_prep
