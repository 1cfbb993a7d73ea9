#include "coverage/estimate.hpp"

#include <gtest/gtest.h>

#include "reference/exact.hpp"
#include "reference/tiny_network.hpp"

namespace amphib::testing {
namespace {

// Tiny networks never call for a cap, so every other case is given one.
TEST(Estimate, NarrowsAroundTheExactSpreadAsItIsExtended) {
  int narrowed = 0;
  int with_misses = 0;
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    const auto [tiny, campaign] = tiny_case(seed);
    const Network network = tiny.build();
    Bench bench(network, {.campaign = campaign, .delta = 1e-6, .seed = seed});
    bench.pool.grow_to(500);
    const Solution plan =
        choose_users(bench.instance, bench.pool, bench.instance.fill({}, bench.instance.open_providers()));
    const Seeds& seeds = plan.users.seeds;
    if (seeds.empty()) continue;
    const double exact =
        Exact(tiny, campaign).spread(ids_of(network.data(), plan.providers, users_of(seeds)));

    const auto share = bench.errors.for_estimate(0, ErrorBudget::Event::fine_estimate, 1);
    const Shortcuts shortcuts = seed % 2 == 1 ? Shortcuts{1, 4} : Shortcuts();
    RRSetPool fresh(bench.source, bench.source.key(Stream::proof), shortcuts);
    Estimate estimate{.bets = open_bets(bench.source, share, {4000, 1000, 1000}, shortcuts)};
    Moments on_pool;
    for (const double sets : {2048, 4096}) {
      fresh.grow_to(sets);
      estimate = estimate_on_pool(fresh, seeds, estimate.bets, on_pool, exact / 4);
      EXPECT_EQ(estimate.bets.covered.terms, sets);
      EXPECT_LE(estimate.spread.lower, exact);
      EXPECT_GE(estimate.spread.upper, exact * (1 - 1e-9));
    }
    const Estimate first = estimate;
    for (int step = 0; step < 3; ++step) {
      const double trials = estimate.bets.covered.terms;
      estimate = extend_estimate(bench.source, seeds, estimate.bets, 3, 3);
      EXPECT_EQ(estimate.bets.covered.terms, 3 * trials);
      EXPECT_LE(estimate.spread.lower, exact);
      EXPECT_GE(estimate.spread.upper, exact * (1 - 1e-9));
    }
    const auto width_of = [](const Spread& spread) { return spread.upper - spread.lower; };
    narrowed += width_of(estimate.spread) < width_of(first.spread) / 2.5 ? 1 : 0;
    with_misses += estimate.bets.missed.sum > 0 ? 1 : 0;
  }
  EXPECT_GT(narrowed, 50);
  EXPECT_GT(with_misses, 10);
}

TEST(Estimate, DrawsNewSetsEachTimeThatItIsExtended) {
  const Network network = skewed_network(3, 60, 200, 0, 0).build();
  Bench bench(network, {.campaign = {.user_budget = 2}});
  const Seeds seeds = {{UserId{0}, 1}, {UserId{1}, 1}};
  const auto share = bench.errors.for_estimate(0, ErrorBudget::Event::fine_estimate, 1);
  const Estimate once = estimate_roughly(bench.source, seeds, share, {50'000, 5000, 5000}, HUGE_VAL);
  const Estimate twice = extend_estimate(bench.source, seeds, once.bets, 2, 2);
  EXPECT_NE(twice.bets.covered.sum, 2 * once.bets.covered.sum);
  EXPECT_NEAR(twice.spread.estimate, once.spread.estimate, once.spread.upper - once.spread.lower);
}

}  // namespace
}  // namespace amphib::testing
