#include <gtest/gtest.h>

#include "reference/plain_sets.hpp"
#include "reference/tiny_network.hpp"
#include "world.hpp"

namespace amphib::testing {
namespace {

// Recomputes every gain in every round. Activations are multiples of 1/4, so that sums are exact and
// ties are real.
Seeds plain_greedy(const PlainSets& sets, Seeds candidates, std::size_t budget, std::size_t users,
                   double& covered) {
  std::vector<double> miss(sets.size(), 1);
  Seeds chosen;
  while (chosen.size() < budget && !candidates.empty()) {
    std::vector<double> open(users);
    for (std::size_t set = 0; set < sets.size(); ++set) {
      for (const UserId user : sets[set]) open[index_of(user)] += miss[set];
    }
    const auto gain = [&](const Seed& seed) { return seed.activation * open[index_of(seed.user)]; };
    const auto best = std::ranges::max_element(candidates, {}, gain);
    if (gain(*best) == 0) break;
    covered += gain(*best);
    for (std::size_t set = 0; set < sets.size(); ++set) {
      if (std::ranges::binary_search(sets[set], best->user)) miss[set] *= 1 - best->activation;
    }
    chosen.push_back(*best);
    candidates.erase(best);
  }
  return chosen;
}

TEST(MpiGreedy, EqualsPlainSerialGreedy) {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    Dice dice(seed);
    const int users = seed == 0 ? 2 : dice.between(20, 600);
    const Network network = skewed_network(seed, users, 4 * users, 0, 0).build(world_context(), "wc");
    const std::size_t budget = dice.between(1, 80);
    Bench bench(network, {.campaign = {.user_budget = budget}}, world_context());
    bench.pool.grow_to(seed % 3 == 0 ? 64 : 3000);
    Seeds candidates;
    for (int user = 0; user < users; ++user) {
      if (dice.unit() < 0.8)
        candidates.push_back(
            {id_at<UserId>(user), static_cast<float>(seed % 2 == 0 ? 4 : dice.between(1, 4)) / 4});
    }

    double covered = 0;
    const PlainSets sets =
        draw_plain_sets(bench.source.diffusion, bench.pool.partition().key, {0, bench.pool.size()});
    const Seeds expected = plain_greedy(sets, candidates, budget, users, covered);
    Coverage coverage(bench.pool.sets());
    const Selection found = select_users(coverage, candidates, bench.instance.users, Bound::wanted);
    EXPECT_EQ(found.seeds, expected) << "seed " << seed;
    EXPECT_NEAR(found.covered, covered, 1e-4);
    EXPECT_GE(found.bound, found.covered);
  }
}

// With large sets, most first gains are soon gone, and the first list is too short.
TEST(MpiGreedy, GivesOnAShortlistTheSeedsAndTheBoundOfAllCandidates) {
  for (const char* rule : {"wc", "0.2"}) {
    const Network network = skewed_network(3, 12'000, 50'000, 0, 0).build(world_context(), rule);
    Bench bench(network, {.campaign = {.user_budget = 40}}, world_context());
    bench.pool.grow_to(6000);
    const Instance& instance = bench.instance;
    const Seeds everyone = instance.audience({}, instance.users.held(), bench.pool.sets().counts);
    ASSERT_GT(everyone.size(), 4000);
    Coverage coverage(bench.pool.sets());
    const Selection expected = select_users(coverage, everyone, instance.users, Bound::wanted);
    const Selection found = choose_users(instance, bench.pool, {}, Bound::wanted).users;
    EXPECT_EQ(found.seeds, expected.seeds) << rule;
    EXPECT_EQ(found.bound, expected.bound) << rule;
  }
}

TEST(MpiGreedy, ChoosesAsOneRankDoesAmongMoreThanOneCallAsksAbout) {
  const TinyNetwork tiny = skewed_network(4, 45'000, 90'000, 0, 0);
  Campaign priced{.user_budget = 900, .unpriced = Unpriced{1}};
  for (int user = 0; user < tiny.users; user += 3)
    priced.user_costs.push_back({std::to_string(user), 0.5 + user % 40});
  for (const Campaign& campaign : {Campaign{.user_budget = 9000}, priced}) {
    const auto choose = [&](const Context& context) {
      const Network network = tiny.build(context, "wc");
      Bench bench(network, {.campaign = campaign}, context);
      bench.pool.grow_to(100'000);
      const Seeds everyone =
          bench.instance.audience({}, bench.instance.users.held(), bench.pool.sets().counts);
      EXPECT_GT(everyone.size(), 1 << 15);
      Coverage coverage(bench.pool.sets());
      const Selection found = select_users(coverage, everyone, bench.instance.users);
      return std::tuple(found.seeds, found.gains, found.price);
    };
    EXPECT_EQ(choose(world_context()), choose(kOneThread));
  }
}

TEST(MpiGreedy, TakesOneCostlyUserWhoIsWorthMoreThanTheCheapOnes) {
  TinyNetwork star{12};
  for (int user = 2; user < star.users; ++user) star.arcs.push_back({0, user, 1});
  const Network network = star.build(world_context());
  Campaign campaign{.user_budget = 10, .user_costs = {{"0", 10}, {"1", 0.1}}};
  for (int user = 2; user < star.users; ++user) campaign.user_costs.push_back({std::to_string(user), 6});
  Bench bench(network, {.campaign = campaign}, world_context());
  bench.pool.grow_to(2000);
  EXPECT_EQ(users_of(choose_users(bench.instance, bench.pool, {}).users.seeds), std::vector{UserId{0}});
}

}  // namespace
}  // namespace amphib::testing
