#include "certified/bound/verifier.hpp"

#include <cmath>

namespace amphib {

double Verifier::score(const Providers& providers, std::span<const UserId> users) const {
  ensure(instance_.allows(providers, users), "a plan that is scored is allowed");
  const SetFamily& sets = pool_.sets();
  const Seeds seeds = instance_.activate(providers, users);

  // How many members of each set are active.
  std::vector<double> active(sets.index.set_count());
  for (const auto [user, activation] : seeds) {
    const Bands bands = scoring_.bands_of(instance_, user);
    if (bands.ceiling() == 0) continue;
    const Coins coins(pool_, user, bands, scoring_.strength);
    std::array<double, kLevels + 1> shares{};
    for (std::size_t level = 0; level < kLevels; ++level) {
      const double from = bands.edges[level];
      shares[level] = std::clamp((activation - from) / (bands.edges[level + 1] - from), 0.0, 1.0);
    }
    sets.index[user].for_each([&](SetId set) { active[index_of(set)] += shares[coins.level(set)]; });
  }

  // Each score is rounded down to a whole number of units, so that the sum is the same on any ranks.
  constexpr double kUnit = 0x1p-26;
  std::uint64_t sum = 0;
  std::vector<std::vector<double>> of_whole(scoring_.kind_count());
  for (std::size_t set = 0; set < active.size(); ++set) {
    const SetKind kind = kinds_.of_sets[set];
    if (active[set] == 0 && kind == kMissedKind) continue;
    const auto below = static_cast<std::size_t>(active[set]);
    std::vector<double>& scores = of_whole[kind];
    while (scores.size() < below + 2)
      scores.push_back(scoring_.of_set(static_cast<double>(scores.size()), kind));
    const double score =
        std::lerp(scores[below], scores[below + 1], active[set] - static_cast<double>(below));
    sum += static_cast<std::int64_t>(std::floor(score / kUnit));
  }
  return static_cast<double>(static_cast<std::int64_t>(sets.ranks.sum(sum))) * kUnit +
         kinds_.cut * scoring_.of_covered_set(kHeavyKind) + sets.lone(seeds) * scoring_.lone_gain;
}

}  // namespace amphib
