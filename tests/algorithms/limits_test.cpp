// Every path that a limit can take, on a clock that ticks once each time it is read.
#include <gtest/gtest.h>

#include <numeric>

#include "algorithms/checks.hpp"
#include "api/injected.hpp"
#include "world.hpp"

namespace amphib::testing {
namespace {

const Campaign kCampaign{.provider_budget = 3, .user_budget = 12};

Injected ticking(double& ticks) {
  ticks = 0;
  return {.clock = [&ticks] { return ++ticks; },
          .pool_bytes = 8 << 20};  // a tick would buy any number of sets
}

TEST(MpiTimeLimit, LeavesTrueClaimsWhereverItFalls) {
  int cut_short = 0;
  for (std::uint64_t seed = 0; seed < 90; ++seed) {
    SCOPED_TRACE(seed);
    const auto [tiny, campaign] = tiny_case(seed);
    Context context = world_context();
    context.threads = 1;
    double ticks = 0;
    SolveOptions options{.campaign = campaign, .algorithm = static_cast<Algorithm>(seed % 3)};
    options.limits.seconds = 1 + static_cast<double>(seed * seed) / (seed % 3 == 0 ? 20 : 80);
    const Result result = solve(tiny.build(context), options, context, ticking(ticks));
    expect_true_claims(result, Exact(tiny, campaign));
    EXPECT_FALSE(result.plan.users.empty());
    cut_short += result.run.stopped_by == "time" ? 1 : 0;
  }
  EXPECT_GT(cut_short, 45);
}

TEST(TimeLimit, NeverEndsBelowARatioThatWasProved) {
  const Network network = skewed_network(21, 300, 900, 20, 1500).build();
  for (double limit = 50; limit < 5000; limit *= 1.7) {
    double proved = 0;
    const Context watching{.threads = 1, .on_progress = [&](const Progress& now) {
                             EXPECT_GE(now.ratio.value_or(proved), proved);
                             proved = now.ratio.value_or(proved);
                           }};
    double ticks = 0;
    const SolveOptions options{
        .campaign = kCampaign, .limits = {.seconds = limit}, .target_ratio = 0.999, .explain = false};
    EXPECT_GE(ratio_of(solve(network, options, watching, ticking(ticks))), proved);
    EXPECT_GT(proved, 0);
  }
}

TEST(TimeLimit, IsUsedWhileTheTargetIsUnmet) {
  double ticks = 0;
  const Network network = skewed_network(21, 300, 900, 20, 1500).build();
  SolveOptions options{.campaign = kCampaign, .limits = {.seconds = 1e9}, .explain = false};
  sweep(network, options, {2, 3}, {12}, kOneThread, ticking(ticks));
  const double limit = 1.5 * ticks;  // of what the default takes
  options.limits.seconds = limit;
  options.target_ratio = 0.9999;
  const Sweep grid = sweep(network, options, {2, 3}, {12}, kOneThread, ticking(ticks));
  EXPECT_FALSE(grid.run.complete);
  EXPECT_GT(ticks, 0.9 * limit);
  for (const Sweep::Cell& cell : grid.cells) EXPECT_GE(ratio_of(cell.result), 0.95);
}

TEST(TimeLimit, LeavesASweepTheCellsThatItHas) {
  const auto [tiny, campaign] = tiny_case(1);
  std::set<std::size_t> counts;
  for (double limit = 1; limit < 20000; limit *= 2.5) {
    double ticks = 0;
    SolveOptions options{.campaign = campaign, .limits = {.seconds = limit}, .target_ratio = 0.5};
    const Sweep grid = sweep(tiny.build(), options, {1, 2}, {1, 2, 3}, kOneThread, ticking(ticks));
    counts.insert(grid.cells.size());
    EXPECT_EQ(grid.cells.back().user_budget, 3);
    EXPECT_LT(ticks, limit + 100);
    for (const Sweep::Cell& cell : grid.cells) {
      options.campaign.provider_budget = cell.provider_budget;
      options.campaign.user_budget = cell.user_budget;
      expect_true_claims(cell.result, Exact(tiny, options.campaign));
    }
  }
  EXPECT_GT(counts.size(), 2);
  EXPECT_TRUE(counts.contains(1) && counts.contains(6));
}

TEST(Sweep, RefusesAGridPastItsLimit) {
  std::vector<double> budgets(32);
  std::iota(budgets.begin(), budgets.end(), 1);
  EXPECT_THROW(sweep(tiny_case(1).first.build(), {}, budgets, budgets, kOneThread), InputError);
}

TEST(Target, NeverGivesLessThanTheDefault) {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    const Network network = skewed_network(seed, 200, 600, 15, 700).build();
    SolveOptions options{.campaign = kCampaign, .seed = seed, .explain = false};
    const double by_default = ratio_of(solve(network, options, kOneThread));
    options.target_ratio = 0.98;
    EXPECT_GE(ratio_of(solve(network, options, kOneThread)), std::max(0.98, by_default));
  }
}

// With no room to copy their rows, the ranks solve each subset together.
TEST(MpiMemoryLimit, DoesNotChangeTheSubsetsOfAim) {
  const TinyNetwork tiny = skewed_network(11, 200, 2000, 12, 900);
  const SolveOptions options{
      .campaign = kCampaign, .algorithm = Algorithm::aim, .alpha = 2, .explain = false};
  const Result alone = solve(tiny.build(), options, kOneThread);
  const Result tight = solve(tiny.build(world_context()), options, world_context(),
                             {.pool_bytes = 2'200'000 / world().size()});
  EXPECT_TRUE(tight.run.complete);
  EXPECT_EQ(tight.run.subsets_solved, alone.run.subsets_solved);
  EXPECT_EQ(tight.plan.users, alone.plan.users);
}

TEST(MpiMemoryLimit, LeavesTrueClaimsUnderEveryAlgorithm) {
  for (std::uint64_t seed = 0; seed < 45; ++seed) {
    SCOPED_TRACE(seed);
    const auto [tiny, campaign] = tiny_case(seed);
    const SolveOptions options{.campaign = campaign, .algorithm = static_cast<Algorithm>(seed % 3)};
    const Result result =
        solve(tiny.build(world_context()), options, world_context(), {.pool_bytes = 500 + seed * 100});
    expect_true_claims(result, Exact(tiny, campaign));
    EXPECT_EQ(result.run.stopped_by, "memory");
  }
}

}  // namespace
}  // namespace amphib::testing
