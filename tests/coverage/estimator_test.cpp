#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "reference/exact.hpp"
#include "reference/plain_sets.hpp"
#include "reference/tiny_network.hpp"

namespace amphib::testing {
namespace {

// The paper's Definitions 4.1 and 5.1, with a coin for every link.
TEST(Estimator, HasTheMeanOfLiteralSetsForProvidersAndForUsers) {
  const TinyNetwork tiny = skewed_network(3, 60, 200, 6, 150);
  const Network network = tiny.build();
  Bench bench(network, {.campaign = {.provider_budget = 3, .user_budget = 8}});
  bench.pool.grow_to(60'000);
  const Providers providers = {ProviderId{0}, ProviderId{2}, ProviderId{3}};
  const Solution plan = choose_users(bench.instance, bench.pool, providers);
  const std::vector<UserId> users = users_of(plan.users.seeds);
  const auto is_chosen = [&](ProviderId provider) { return std::ranges::count(providers, provider) > 0; };
  const auto is_seed = [&](UserId user) { return std::ranges::count(users, user) > 0; };

  Dice dice(9);
  double for_providers = 0;
  double for_users = 0;
  for (const auto& set :
       draw_plain_sets(bench.source.diffusion, bench.pool.partition().key, {0, bench.pool.size()})) {
    std::set<UserId> activated;  // RR_X
    std::set<ProviderId> heard;  // RR_Y
    for (const UserId user : set) {
      for (const auto [provider, probability] : network.data().layer.subscriptions[user]) {
        if (is_chosen(provider) && dice.unit() < probability) activated.insert(user);
        if (is_seed(user) && dice.unit() < probability) heard.insert(provider);
      }
    }
    for_providers += std::ranges::any_of(activated, is_seed) ? 1 : 0;
    for_users += std::ranges::any_of(heard, is_chosen) ? 1 : 0;
  }
  EXPECT_GT(plan.users.covered, 10'000);
  EXPECT_NEAR(for_providers, plan.users.covered, 3 * std::sqrt(plan.users.covered));
  EXPECT_NEAR(for_users, plan.users.covered, 3 * std::sqrt(plan.users.covered));
}

TEST(Estimator, GivesEachGroupItsOwnGain) {
  const Network network = skewed_network(4, 200, 900, 8, 500).build();
  Bench bench(network, {.campaign = {.provider_budget = 1, .user_budget = 5}});
  Coverage coverage(bench.pool.sets());
  bench.pool.grow_to(5000);
  const Seeds first = choose_users(bench.instance, bench.pool, {ProviderId{0}}).users.seeds;
  const auto group = [&](std::size_t i) {
    return bench.instance.audience({id_at<ProviderId>(i)}, bench.instance.users.held());
  };
  const double before = coverage.reset_to(first);
  const std::vector<double> gains =
      coverage.joint_gains(8, [&](std::size_t i, Seeds& seeds) { seeds = group(i); });
  for (std::size_t i = 0; i < gains.size(); ++i) {
    Seeds both = first;
    std::ranges::copy(group(i), std::back_inserter(both));
    EXPECT_EQ(before + gains[i], coverage.reset_to(both));
  }
}

// Small probabilities make most sets lone, and a cap of 1 makes most of the others large.
TEST(Estimator, KeepsItsMeanUnderEveryShortcut) {
  int with_lone_sets = 0;
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    auto [tiny, campaign] = tiny_case(seed);
    for (auto& arc : tiny.arcs) arc.probability *= seed % 4 < 2 ? 0.2 : 1;
    if (seed % 3 == 0) campaign.audience = {{"0", 3}, {"1", 0.5}, {"3", 1}};
    const Network network = tiny.build();
    const Shortcuts shortcuts{.cap = static_cast<std::int64_t>(1 + seed % 2), .finish_one_in = 3};
    Bench bench(network, {.campaign = campaign}, kOneThread, shortcuts);
    with_lone_sets += bench.source.diffusion.lone ? 1 : 0;
    bench.pool.grow_to(200'000);
    const Solution plan =
        choose_users(bench.instance, bench.pool, bench.instance.fill({}, bench.instance.open_providers()));
    const double exact =
        Exact(tiny, campaign).spread(ids_of(network.data(), plan.providers, users_of(plan.users.seeds)));
    EXPECT_NEAR(plan.spread, exact, 0.02);
    EXPECT_NEAR(run_reverse_trials(bench.source, plan.users.seeds, 5, {200'000, shortcuts}).spread(), exact,
                0.03);
  }
  EXPECT_GT(with_lone_sets, 15);
}

}  // namespace
}  // namespace amphib::testing
