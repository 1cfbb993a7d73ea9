// One budget for both layers, and the cheapest plan for a target.
#include <gmock/gmock.h>

#include "algorithms/audit.hpp"
#include "algorithms/campaign_options.hpp"
#include "algorithms/checks.hpp"
#include "amphib/evaluate.hpp"

namespace amphib::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

struct PricedCase {
  TinyNetwork tiny;
  SolveOptions options;
};

// A sum that covers what may be included. Some keep a layer's own budget as a further limit.
PricedCase case_with_sum(std::uint64_t seed, std::initializer_list<std::size_t> chosen) {
  auto [tiny, campaign] = tiny_case(seed);
  Dice dice(seed);
  SolveOptions options{.campaign = campaign, .delta = 1e-6, .seed = seed, .explain = false};
  for (const std::size_t option : chosen) kOptions[option % kOptions.size()](options, tiny, dice);
  if (dice.unit() < 0.75) options.campaign.provider_budget.reset();
  if (dice.unit() < 0.75) options.campaign.user_budget.reset();
  if (dice.unit() < 0.2) options.campaign.steps = dice.between(0, 1);
  options.campaign.budget = 0.1 * dice.between(20, 55);
  options.campaign.unpriced = Unpriced{1};
  return {tiny, options};
}

template <class Check>
void for_each_pair_of_options(int repeats, Check check) {
  std::uint64_t seed = 7000;
  for (std::size_t first = 0; first < kOptions.size(); ++first) {
    for (std::size_t second = first; second < kOptions.size(); ++second) {
      for (int repeat = 0; repeat < repeats; ++repeat, ++seed) {
        SCOPED_TRACE(::testing::Message() << "options " << first << " and " << second << ", seed " << seed);
        check(case_with_sum(seed, {first, second}));
      }
    }
  }
}

void expect_near_the_best(const PricedCase& drawn) {
  const Exact exact(drawn.tiny, drawn.options.campaign);
  const Result result = solve(drawn.tiny.build(), drawn.options, kOneThread);
  expect_true_claims(result, exact);
  EXPECT_GE(exact.spread(result.plan), 0.98 * exact.optimum());
  EXPECT_NEAR(result.cost.total, exact.cost(result.plan), 1e-9);
  EXPECT_NEAR(result.cost.users, exact.cost({{}, result.plan.users}), 1e-9);
  if (exact.optimum() > 0.5) {
    EXPECT_GT(ratio_of(result), 0.85);
  }
}

TEST(OneBudget, ReachesNearlyTheOptimumWithEachPairOfOptions) {
  for_each_pair_of_options(2, expect_near_the_best);
}

TEST(OneBudget, ReachesNearlyTheOptimumWithPricesOnBothLayers) {
  for (std::uint64_t seed = 0; seed < 120; ++seed) {
    SCOPED_TRACE(seed);
    expect_near_the_best(case_with_sum(seed, {4, 5, seed}));
  }
}

TEST(OneBudget, EveryBranchsBoundHoldsForEveryPlan) {
  Audit audit;
  for (std::uint64_t seed = 0; seed < 500; ++seed) {
    SCOPED_TRACE(seed);
    PricedCase drawn = case_with_sum(seed, {4 + seed % 3, 5 + seed / 3 % 4, seed / 12});
    if (seed % 2 == 0) drawn.options.target_ratio = 0.97;
    const Network network = drawn.tiny.build();
    const Exact exact(drawn.tiny, drawn.options.campaign);
    const Injected injected{.pool_bytes = 3'000 + 100 * seed, .auditor = audit.watch(exact, network)};
    expect_true_claims(solve(network, drawn.options, kOneThread, injected), exact);
    ASSERT_EQ(audit.false_claims, 0);
  }
  EXPECT_GT(audit.claims_in_branches, 500);
  EXPECT_GT(audit.claims_on_users, 100);
  EXPECT_THAT(audit.false_if_lowered, ::testing::Each(::testing::Gt(0)));
}

TEST(OneBudget, ASweepAndEvaluateCertifyEachSum) {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    SCOPED_TRACE(seed);
    auto [tiny, options] = case_with_sum(seed, {4, 5});
    options.explain = true;
    const Network network = tiny.build();
    const Sweep sums = sweep_sums(network, options, {5, 2, 3.5}, kOneThread);
    ASSERT_EQ(sums.cells.size(), 3);
    EXPECT_EQ(sums.cells.front().budget, 2);
    for (const Sweep::Cell& cell : sums.cells) {
      options.campaign.budget = cell.budget;
      expect_true_claims(cell.result, Exact(tiny, options.campaign));
    }
    const Exact exact(tiny, options.campaign);
    const Result judged = evaluate(network, sums.cells.front().result.plan,
                                   {.campaign = options.campaign, .certify = true}, kOneThread);
    expect_true_claims(judged, exact);
    for (const Baseline& baseline : judged.explanation.value_or(Explanation()).baselines)
      EXPECT_LT(baseline.spread, 1.05 * exact.optimum());
  }
}

// Each of the two fits alone.
TEST(OneBudget, ThatBuysNoProviderWithAUserClaimsNoRatio) {
  const Result result =
      solve(TinyNetwork{2, 1, {}, {{0, 0, 1}}}.build(), {.campaign = {.budget = 1.5}}, kOneThread);
  EXPECT_EQ(result.cost.total, 0);
  EXPECT_EQ(ratio_of(result), 0);
  EXPECT_EQ(result.guarantee.value_or(Guarantee()).optimum_upper_bound, 0);
}

TEST(OneBudget, DecimalPricesOfBothLayersAddUpExactly) {
  Campaign campaign{.provider_costs = {{"0", 0.1}}, .user_costs = {{"0", 0.2}}, .budget = 0.3};
  const Network network = TinyNetwork{2, 1, {}, {{0, 0, 1}}}.build();
  EXPECT_EQ(solve(network, {.campaign = campaign}, kOneThread).cost.total, 0.3);
  campaign.budget = 0.29;
  EXPECT_THAT(solve(network, {.campaign = campaign}, kOneThread).plan.users, ElementsAre());
}

// Free, tiny, ordinary and "not for sale" prices, and an audience whose values do not add up in binary.
PricedCase case_with_far_prices(std::uint64_t seed) {
  auto [tiny, campaign] = tiny_case(seed);
  Dice dice(seed);
  const double scale = std::pow(10.0, 3 * dice.between(-2, 3));
  const auto prices = [&](int count) {
    std::vector<IdValue> rows;
    for (int id = 0; id < count; ++id) {
      const std::array kinds = {0.0,   1e-6,      1e12,      9e14,      1e15,
                                scale, 2 * scale, 3 * scale, 4 * scale, 5 * scale};
      rows.push_back({std::to_string(id), kinds[dice.between(0, 9)]});
    }
    return rows;
  };
  campaign.provider_costs = prices(tiny.providers);
  campaign.provider_budget = dice.between(1, 7) * scale;
  if (seed % 5 > 0) {
    campaign.user_costs = prices(tiny.users);
    campaign.user_budget = dice.between(1, 7) * scale;
  }
  campaign.budget = std::array{6 * scale, 1e12, 1e15, 1e17}[dice.between(0, 3)];
  campaign.unpriced = Unpriced{1};
  if (dice.unit() < 0.5) campaign.audience = {{"0", 0.1}, {"1", 0.7}, {"2", 1.1}, {"3", 2.3}};
  return {tiny, {.campaign = campaign, .delta = 1e-6, .seed = seed, .explain = false}};
}

TEST(FarPrices, LeaveTrueClaimsUnderEveryKindOfBudget) {
  int refused = 0;
  int loose = 0;
  for (std::uint64_t seed = 0; seed < 120; ++seed) {
    SCOPED_TRACE(seed);
    auto [tiny, options] = case_with_far_prices(seed);
    Campaign& campaign = options.campaign;
    if (seed % 4 == 0) campaign.budget.reset();
    if (seed % 4 == 1 || seed % 8 == 2) campaign.provider_budget.reset();
    if (seed % 4 == 1 || seed % 8 == 6) campaign.user_budget.reset();
    options.target_ratio = 0.8;
    try {
      const Result result = solve(tiny.build(), options, kOneThread);
      const Exact exact(tiny, campaign);
      expect_true_claims(result, exact);
      loose += exact.optimum() > 0.5 && ratio_of(result) < 0.8 ? 1 : 0;
    } catch (const InputError& error) {
      EXPECT_THAT(error.what(), HasSubstr("too coarse"));
      EXPECT_GE(seed % 4, 2);  // only a sum beside a layer's limit
      ++refused;
    }
  }
  EXPECT_LT(refused, 20);
  EXPECT_LT(loose, 6);
}

TEST(FarPrices, LeaveTheLeastCostTrue) {
  int dear = 0;
  for (std::uint64_t seed = 0; seed < 28; ++seed) {
    SCOPED_TRACE(seed);
    auto [tiny, options] = case_with_far_prices(seed);
    Campaign& campaign = options.campaign;
    campaign.provider_budget = campaign.user_budget = std::nullopt;
    const Exact exact(tiny, campaign);
    if (campaign.budget == 1e17) campaign.budget.reset();
    const double target = 0.6 * exact.optimum();
    if (target < 0.3) continue;
    const double everyone = campaign.audience.empty() ? tiny.users : 4.2;
    options.reach = seed % 2 == 0 ? Reach{target} : Reach{target / everyone, true};
    const Result result = solve(tiny.build(), options, kOneThread);
    EXPECT_TRUE(exact.allows(result.plan));
    EXPECT_GE(exact.spread(result.plan), target);
    EXPECT_LE(result.guarantee.value_or(Guarantee()).least_cost, exact.least_cost(target) * (1 + 1e-12));
    dear += result.cost.total > 1.03 * exact.least_cost(1.05 * target) ? 1 : 0;
  }
  EXPECT_LT(dear, 3);
}

TEST(FreeProviders, AreAllBoughtInTheBound) {
  SolveOptions options{.campaign = {.provider_budget = 1, .user_budget = 10}, .explain = false};
  for (int provider = 0; provider < 20; ++provider)
    options.campaign.provider_costs.push_back({std::to_string(provider), 0});
  EXPECT_GE(ratio_of(solve(skewed_network(21, 300, 900, 20, 400).build(), options, kOneThread)), 0.95);
}

TEST(Reach, AllOfAFractionalAudienceIsNotCalledImpossible) {
  for (const Reach reach : {Reach{1, true}, Reach{0.8}}) {
    const SolveOptions options{.campaign = {.audience = {{"0", 0.1}, {"1", 0.7}}}, .reach = reach};
    const Result result = solve(TinyNetwork{2, 0, {{0, 1, 1}}}.build(), options, kOneThread);
    EXPECT_THAT(result.plan.users, ElementsAre("0"));
    EXPECT_EQ(result.guarantee.value_or(Guarantee()).least_cost, 1);
  }
}

TEST(Reach, NoCheaperPlanReachesTheTargetWithEachPairOfOptions) {
  int cases = 0;
  int cheapest = 0;
  int tight = 0;
  for_each_pair_of_options(1, [&](PricedCase drawn) {
    Campaign& campaign = drawn.options.campaign;
    if (drawn.options.seed % 4 > 0) campaign.budget = 100;
    const Exact exact(drawn.tiny, campaign);
    if (drawn.options.seed % 4 > 0) campaign.budget.reset();
    const double target = (0.3 + 0.6 * Dice(drawn.options.seed).unit()) * exact.optimum();
    if (target < 0.1) return;
    drawn.options.reach = {target};
    const Result result = solve(drawn.tiny.build(), drawn.options, kOneThread);
    const double least = result.guarantee.value_or(Guarantee()).least_cost.value_or(HUGE_VAL);
    EXPECT_TRUE(exact.allows(result.plan));
    EXPECT_GE(result.spread.lower, target);
    EXPECT_GE(exact.spread(result.plan), result.spread.lower);
    EXPECT_LE(least, exact.least_cost(target) + 1e-9);
    // Samples cannot tell a plan from one that reaches a little more.
    ++cases;
    cheapest += result.cost.total <= 1.03 * exact.least_cost(1.04 * target) + 1e-9 ? 1 : 0;
    tight += 1.08 * least >= exact.least_cost(0.93 * target) - 1e-9 ? 1 : 0;
  });
  EXPECT_GT(cases, 45);
  EXPECT_EQ(cheapest, cases);
  EXPECT_EQ(tight, cases);
}

TEST(Reach, AnImpossibleTargetGetsTheMostThatCanBeReached) {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    auto [tiny, options] = case_with_sum(seed, {4, 5});
    const Exact exact(tiny, options.campaign);
    options.reach = {seed % 2 == 0 ? 1.3 * exact.optimum() : 1000};
    std::vector<std::string> notices;
    const Result result =
        solve(tiny.build(), options,
              {.threads = 1, .on_notice = [&](const auto& text) { notices.push_back(text); }});
    expect_true_claims(result, exact);
    EXPECT_GE(exact.spread(result.plan), 0.98 * exact.optimum());
    EXPECT_FALSE(result.guarantee.value_or(Guarantee()).least_cost);
    EXPECT_THAT(notices, ::testing::Contains(HasSubstr("no allowed plan reaches")));
  }
}

TEST(Reach, AShareIsOfTheAudiencesValue) {
  const SolveOptions options{.campaign = {.user_costs = {{"0", 5}, {"1", 2}, {"2", 2}},
                                          .audience = {{"0", 50}, {"1", 30}, {"2", 20}}},
                             .reach = Reach{0.4, true}};
  const Result result = solve(TinyNetwork{3}.build(), options, kOneThread);
  EXPECT_THAT(result.plan.users, ::testing::UnorderedElementsAre("1", "2"));
  EXPECT_EQ(result.guarantee.value_or(Guarantee()).least_cost, 4);
}

TEST(Reach, LeavesTrueClaimsWhereverTimeRunsOut) {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    auto [tiny, options] = case_with_sum(seed, {4, 5});
    const Exact exact(tiny, options.campaign);
    const double target = 0.6 * exact.optimum() + 0.01;
    options.reach = {target};
    options.limits.seconds = 1 + static_cast<double>(seed * seed);
    const Result result =
        solve(tiny.build(), options, kOneThread, {.clock = [ticks = 0.0]() mutable { return ++ticks; }});
    EXPECT_TRUE(exact.allows(result.plan));
    EXPECT_LE(result.spread.lower, exact.spread(result.plan));
    EXPECT_LE(result.guarantee.value_or(Guarantee()).least_cost.value_or(HUGE_VAL),
              exact.least_cost(target) + 1e-9);
  }
}

}  // namespace
}  // namespace amphib::testing
