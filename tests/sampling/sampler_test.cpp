#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <numeric>

#include "reference/plain_sets.hpp"
#include "reference/tiny_network.hpp"

namespace amphib::testing {
namespace {

constexpr Model kCascade = Model::independent_cascade;
constexpr Model kThreshold = Model::linear_threshold;

// The definition: a coin for each arc, or one draw against the running sum of a user's weights.
std::vector<UserId> coin_per_arc(const Graph& graph, Model model, UserId root, Dice& dice,
                                 std::vector<bool>& seen) {
  std::vector<UserId> set = {root};
  seen[index_of(root)] = true;
  for (std::size_t head = 0; head < set.size(); ++head) {
    const UserId user = set[head];
    double left = dice.unit();
    for (std::uint64_t arc = graph.offsets[index_of(user)]; arc < graph.offsets[index_of(user) + 1]; ++arc) {
      const double probability = graph.probability(user, arc);
      const bool live = model == kCascade ? dice.unit() < probability : left >= 0 && left < probability;
      left -= probability;
      if (!live || seen[index_of(graph.sources[arc])]) continue;
      seen[index_of(graph.sources[arc])] = true;
      set.push_back(graph.sources[arc]);
    }
  }
  for (const UserId user : set) seen[index_of(user)] = false;
  return set;
}

// How often each user is in a set, then how often a set has each small size and each larger magnitude.
std::vector<double> frequencies(const PlainSets& sets, std::size_t users) {
  std::vector<double> counts(users + 32);
  for (const auto& set : sets) {
    for (const UserId user : set) ++counts[index_of(user)];
    ++counts[users + (set.size() < 8 ? set.size() : 4 + std::bit_width(set.size()))];
  }
  return counts;
}

double largest_deviation(const std::vector<double>& a, const std::vector<double>& b, double sets) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const double both = a[i] + b[i];
    largest = std::max(largest, std::abs(a[i] - b[i]) / std::sqrt(both * (1 - both / (2 * sets)) + 1));
  }
  return largest;
}

struct Kind {
  Model model;
  std::string probabilities;
  std::size_t sets;
};

class SamplerDistribution : public ::testing::TestWithParam<Kind> {};

TEST_P(SamplerDistribution, MatchesACoinForEachArc) {
  const auto& [model, probabilities, sets] = GetParam();
  TinyNetwork tiny = skewed_network(5, 300, 900, 0, 0);
  std::erase_if(tiny.arcs, [](const auto& arc) { return arc.to == 0; });
  for (int user = 1; user < tiny.users; ++user) tiny.arcs.push_back({user, 0, user / 45'000.0});  // a hub
  if (model == kCascade) {
    for (auto& arc : tiny.arcs)
      arc.probability = arc.to % 7 == 3 ? 1 - 0.3 * arc.probability : arc.probability;  // dense rows
  }
  const Network network = tiny.build(kOneThread, probabilities);
  const Diffusion diffusion(network.data(), model, Roots(tiny.users));

  Dice dice(1);
  std::vector<bool> seen(tiny.users);
  PlainSets plain(sets);
  for (auto& set : plain)
    set = coin_per_arc(diffusion.graph, model, id_at<UserId>(dice.between(0, tiny.users - 1)), dice, seen);
  const PlainSets fast = draw_plain_sets(diffusion, 2, {0, sets});
  EXPECT_LT(largest_deviation(frequencies(fast, tiny.users), frequencies(plain, tiny.users),
                              static_cast<double>(sets)),
            4.8);
  for (const auto& set : fast) ASSERT_EQ(std::adjacent_find(set.begin(), set.end()), set.end());
}

INSTANTIATE_TEST_SUITE_P(EveryKind, SamplerDistribution,
                         ::testing::Values(Kind{kCascade, "wc", 200'000}, Kind{kCascade, "0.03", 200'000},
                                           Kind{kCascade, "0.3", 20'000}, Kind{kCascade, "0.6", 20'000},
                                           Kind{kCascade, "file", 50'000}, Kind{kThreshold, "wc", 200'000},
                                           Kind{kThreshold, "0.003", 200'000},
                                           Kind{kThreshold, "file", 200'000}),
                         [](const auto& test) { return std::to_string(test.index); });

TEST(Roots, AreDrawnByTheirRunningTotalsHoweverSkewed) {
  std::vector<std::pair<UserId, double>> values;
  std::vector<double> totals;
  for (std::uint32_t user = 1; user < 600; user += 3) {
    values.emplace_back(UserId{user}, std::exp2(40 * to_unit(draw(1, user)) - 20));
    totals.push_back(values.back().second + (totals.empty() ? 0 : totals.back()));
  }
  const Roots roots(values);
  for (std::uint64_t i = 0; i < 20'000; ++i) {
    const std::uint64_t bits = i < 2 ? -i : draw(2, i);
    const auto above = std::upper_bound(totals.begin(), totals.end() - 1, to_unit(bits) * totals.back());
    ASSERT_EQ(roots.pick(bits), values[above - totals.begin()].first);
  }
  for (std::uint32_t user = 0; user < 700; ++user)
    ASSERT_EQ(roots.value_of(UserId{user}), user % 3 == 1 && user < 600 ? values[user / 3].second : 0);
}

// Beyond the tabulated degrees, and with a mean past where exp(-mean) underflows.
TEST(Sampler, GivesAHugeHubABinomialNumberOfLiveArcs) {
  constexpr int kFollowed = 100'000;
  TinyNetwork star{kFollowed + 1};
  for (int user = 1; user <= kFollowed; ++user) star.arcs.push_back({user, 0, 0.5});
  for (const auto& [rule, chance, sets] :
       {std::tuple("wc", 1.0 / kFollowed, 100'000.0), {"0.01", 0.01, 2000.0}}) {
    const Network network = star.build(kOneThread, rule);
    const Diffusion diffusion(network.data(), kCascade, Roots({{UserId{0}, 1.0}}));
    const double mean = kFollowed * chance;
    const double variance = mean * (1 - chance);
    double sum = 0;
    double squares = 0;
    for (const auto& set : draw_plain_sets(diffusion, 3, {0, static_cast<std::size_t>(sets)})) {
      const double excess = static_cast<double>(set.size()) - 1 - mean;
      sum += excess;
      squares += excess * excess;
    }
    EXPECT_NEAR(sum / sets, 0, 4 * std::sqrt(variance / sets)) << rule;
    EXPECT_NEAR(squares / sets / variance, 1, 4 * std::sqrt(3 / sets)) << rule;
  }
}

TEST(Poisson, StopsCountingOnlyPastTheMost) {
  for (std::uint64_t trial = 0; trial < 2000; ++trial) {
    const double mean = std::ldexp(1.5, static_cast<int>(trial % 11));
    const std::uint32_t whole = poisson(mean, mix(trial), Shortcuts::kNoCap);
    for (const std::uint32_t most : {0U, whole / 2, whole, whole + 1})
      EXPECT_EQ(poisson(mean, mix(trial), most), std::min(whole, most + 1)) << trial;
  }
}

TEST(CountTable, AgreesWithInversionEvenBesideItsSteps) {
  for (const double mean : {0.0, 1e-6, 0.3, 1.0, 2.5, 12.0, 800.0}) {
    const CountTable table(poisson_chances(mean));
    int unsettled = 0;
    for (std::uint64_t cell = 0; cell < 1 << 15; ++cell) {
      const std::uint32_t count = table.count(cell << 49);
      const std::uint32_t lowest = poisson(mean, cell << 49, Shortcuts::kNoCap);
      const std::uint32_t highest = poisson(mean, (cell << 49) + (UINT64_MAX >> 15), Shortcuts::kNoCap);
      ASSERT_TRUE(count >= kManyDraws || (count == lowest && count == highest)) << mean << ' ' << cell;
      unsettled += count >= kManyDraws && highest < kManyDraws ? 1 : 0;
    }
    EXPECT_LE(unsettled, kManyDraws) << mean;
  }
}

// For each user, how many sets start there, less what their drawn value calls for.
std::vector<double> surplus_of_roots(const Diffusion& diffusion, std::uint64_t stratified_from, double sets) {
  std::vector<double> surplus(diffusion.graph.user_count());
  for (std::size_t user = 0; user < surplus.size(); ++user) {
    const auto id = id_at<UserId>(user);
    surplus[user] =
        sets * (diffusion.lone_value(id) - diffusion.roots.value_of(id)) / diffusion.drawn_total(true);
  }
  Partition partition(11, Communicator());
  partition.stratified_from = stratified_from;
  Sampler(diffusion, {})
      .run(partition, {0, static_cast<std::size_t>(sets)}, nullptr, [&](const Sampler::Batch& batch) {
        for (const Member root : batch.members.first(batch.outcomes.size())) ++surplus[index_of(root.user)];
      });
  return surplus;
}

TEST(Sampler, SpreadsStratifiedRootsFarMoreEvenlyThanIndependentOnes) {
  constexpr int kRoots = 2500;
  constexpr double kSets = 200'000;
  const Network network = skewed_network(6, kRoots, 3 * kRoots, 0, 0).build(kOneThread, "0.02");
  Roots::Values values;
  for (int user = 0; user < kRoots; user += 2) values.emplace_back(id_at<UserId>(user), 1 + user % 7);
  for (const bool counts_lone : {false, true}) {
    for (const Roots& roots : {Roots(kRoots), Roots(values)}) {
      Diffusion diffusion(network.data(), kCascade, roots);
      if (counts_lone) diffusion.count_lone_sets();
      ASSERT_EQ(diffusion.counts_lone(), counts_lone);
      const auto variance = [&](std::uint64_t stratified_from) {
        const std::vector<double> surplus = surplus_of_roots(diffusion, stratified_from, kSets);
        return std::inner_product(surplus.begin(), surplus.end(), surplus.begin(), 0.0) / kSets;
      };
      EXPECT_NEAR(variance(UINT64_MAX), 1, 0.4) << counts_lone;
      EXPECT_LT(variance(0), 0.1) << counts_lone;
    }
  }
}

TEST(Sampler, DrawsTheSameSetInAnyBatch) {
  const Network network = skewed_network(6, 500, 3000, 0, 0).build(kOneThread, "wc");
  const Diffusion diffusion(network.data(), kCascade, Roots(500));
  const PlainSets together = draw_plain_sets(diffusion, 4, {0, 3000});
  for (std::size_t set = 0; set < together.size(); set += 37) {
    EXPECT_EQ(draw_plain_sets(diffusion, 4, {set, set + 1}).front(), together[set]);
  }
}

}  // namespace
}  // namespace amphib::testing
