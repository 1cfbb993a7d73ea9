#include <gmock/gmock.h>
#include <numeric>

#include "algorithms/campaign_options.hpp"
#include "algorithms/checks.hpp"
#include "amphib/columns.hpp"

namespace amphib::testing {
namespace {

TEST(Campaign, EachOptionAndPairAgreesWithEnumeration) {
  std::uint64_t seed = 1000;
  double ratios = 0;
  for (std::size_t first = 0; first < kOptions.size(); ++first) {
    for (std::size_t second = first; second < kOptions.size(); ++second) {
      for (int repeat = 0; repeat < 4; ++repeat, ++seed) {
        SCOPED_TRACE(::testing::Message() << "options " << first << " and " << second << ", seed " << seed);
        const auto [tiny, campaign] = tiny_case(seed);
        SolveOptions options{.campaign = campaign, .explain = false};
        Dice dice(seed);
        kOptions[first](options, tiny, dice);
        kOptions[second](options, tiny, dice);
        const Exact exact(tiny, options.campaign);
        const Network network = tiny.build();
        const Result result = solve(network, options, kOneThread);
        expect_true_claims(result, exact);
        EXPECT_GE(exact.spread(result.plan), 0.7 * exact.optimum());
        ratios += ratio_of(result);

        options.algorithm = Algorithm::aim;
        const bool paper_takes_it = !options.warm_start && options.campaign.provider_costs.empty() &&
                                    options.campaign.user_costs.empty();
        if (paper_takes_it && repeat == 0) expect_true_claims(solve(network, options, kOneThread), exact);
      }
    }
  }
  EXPECT_GT(ratios / static_cast<double>(seed - 1000), 0.9);
}

TEST(Campaign, SweepCertifiesEveryCell) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    auto [tiny, campaign] = tiny_case(seed);
    const Sweep grid = sweep(tiny.build(), {.campaign = campaign}, {3, 1, 2}, {1, 3}, kOneThread);
    ASSERT_EQ(grid.cells.size(), 6);
    for (const Sweep::Cell& cell : grid.cells) {
      campaign.provider_budget = cell.provider_budget;
      campaign.user_budget = cell.user_budget;
      const Exact exact(tiny, campaign);
      expect_true_claims(cell.result, exact);
      EXPECT_GT(ratio_of(cell.result), 0.8)
          << "seed " << seed << " at " << cell.provider_budget << " and " << cell.user_budget << " reaches "
          << exact.spread(cell.result.plan) << " of " << exact.optimum();
    }
  }
}

TEST(Campaign, ExplanationsAgreeWithEnumeration) {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    SCOPED_TRACE(seed);
    auto [tiny, campaign] = tiny_case(seed);
    campaign.activation = static_cast<Activation>(seed % 3);
    const Exact exact(tiny, campaign);
    const Result result = solve(tiny.build(), {.campaign = campaign}, kOneThread);
    const Explanation explanation = result.explanation.value_or(Explanation());
    const auto lost_without = [&](std::vector<std::string> Plan::*side, const std::string& id) {
      Plan rest = result.plan;
      std::erase(rest.*side, id);
      return exact.spread(result.plan) - exact.spread(rest);
    };
    ASSERT_EQ(explanation.providers.size(), result.plan.providers.size());
    ASSERT_EQ(explanation.users.size(), result.plan.users.size());
    for (const auto& provider : explanation.providers)
      EXPECT_NEAR(provider.contribution, lost_without(&Plan::providers, provider.id), 0.03);
    for (const auto& user : explanation.users)
      EXPECT_NEAR(user.contribution, lost_without(&Plan::users, user.id), 0.03);
    ASSERT_EQ(explanation.baselines.size(), 2);
    for (const Baseline& baseline : explanation.baselines) EXPECT_LT(baseline.spread, 1.05 * exact.optimum());
    ASSERT_FALSE(result.curve.empty());
    for (const CurvePoint& point : result.curve) {
      campaign.user_budget = point.user_budget;
      EXPECT_GE(point.optimum_upper_bound, Exact(tiny, campaign).optimum());
    }
  }
}

TEST(Campaign, WithUserCostsNearlyEveryPlanIsTheBestAndNoneIsBelowItsBaselines) {
  constexpr int kCases = 300;
  int near_optimum = 0;
  for (std::uint64_t seed = 0; seed < kCases; ++seed) {
    SCOPED_TRACE(seed);
    auto [tiny, campaign] = tiny_case(5000 + seed);
    Dice dice(seed);
    campaign.user_costs = random_costs(tiny.users, dice);
    if (seed % 2 == 0) campaign.provider_costs = random_costs(tiny.providers, dice);
    if (seed % 3 == 0) campaign.audience = random_costs(tiny.users, dice);
    const Exact exact(tiny, campaign);
    const Result result = solve(tiny.build(), {.campaign = campaign, .seed = seed}, kOneThread);
    expect_true_claims(result, exact);
    near_optimum += exact.spread(result.plan) >= 0.99 * exact.optimum() ? 1 : 0;
    for (const Baseline& baseline : result.explanation.value_or(Explanation()).baselines)
      EXPECT_LE(baseline.spread, 1.005 * result.spread.upper) << baseline.name;
  }
  EXPECT_GE(near_optimum, 0.98 * kCases);
}

TEST(Campaign, TwoCheaperUsersBeatOneWithABetterYield) {
  const Campaign campaign{.user_budget = 100,
                          .user_costs = {{"0", 51}, {"1", 50}, {"2", 50}},
                          .audience = {{"0", 53}, {"1", 50}, {"2", 50}}};
  const Result result = solve(TinyNetwork{3}.build(), {.campaign = campaign}, kOneThread);
  EXPECT_THAT(result.plan.users, ::testing::UnorderedElementsAre("1", "2"));
  EXPECT_GE(ratio_of(result), 0.95);
}

TEST(Campaign, AsksAboutIdsWithoutAPriceOrAMatch) {
  const Network network = network_from_columns({.arcs = RowColumns(),
                                                .users = {std::array<std::int64_t, 3>{0, 1, 2}.data(), 3},
                                                .user_names = {{"0", "Ann"}, {"1", "Bob"}, {"2", "Bob"}}});
  const auto solved = [&](const Campaign& campaign) {
    return solve(network, {.campaign = campaign}, kOneThread);
  };
  Campaign campaign{.user_budget = 10,
                    .exclude = {{}, {"ann"}},
                    .user_costs = {{"0", 6}, {"1", 20}},
                    .audience = {{"Ann", 1}, {"1", 2}, {"2", 4}, {"9", 1}}};
  EXPECT_THAT([&] { solved(campaign); }, ::testing::ThrowsMessage<InputError>(::testing::AllOf(
                                             ::testing::HasSubstr("lacks: 'ann'"),
                                             ::testing::HasSubstr("no price for 1 of the 3 users"))));
  campaign.unknown_ids = UnknownIds::ignore;
  campaign.unpriced = Unpriced();
  EXPECT_THAT(solved(campaign).plan.users, ::testing::ElementsAre("0"));
  EXPECT_EQ(solved(campaign).unknown_ids,
            (decltype(Result::unknown_ids){{"exclude_users", 1}, {"audience", 1}}));
  campaign.unpriced = Unpriced{5};
  EXPECT_EQ(solved(campaign).cost.total, 5);
  campaign.exclude.users = {"Bob"};
  EXPECT_THAT(solved(campaign).plan.users, ::testing::ElementsAre("0"));
  campaign.unknown_ids = UnknownIds::error;
  EXPECT_THROW(solved(campaign), InputError);
}

// The included one takes nearly all, so what is left in binary fractions is not quite the price of the other.
TEST(Campaign, DecimalCostsThatAddUpToTheBudgetFitIt) {
  TinyNetwork stars{12, 2, {}, {{0, 0, 1}, {1, 1, 1}}};
  for (int fan = 2; fan < stars.users; ++fan) stars.arcs.push_back({1, fan, 1});
  const Campaign for_providers{.provider_budget = 25001.35,
                               .user_budget = 2,
                               .include = {{"0"}, {}},
                               .provider_costs = {{"0", 25000.15}, {"1", 1.2}}};
  Campaign for_users{.provider_budget = 2,
                     .user_budget = 25001.35,
                     .include = {{}, {"0"}},
                     .user_costs = {{"0", 25000.15}, {"1", 1.2}}};
  for (const Campaign& campaign : {for_providers, for_users}) {
    const Result result = solve(stars.build(), {.campaign = campaign}, kOneThread);
    EXPECT_THAT(result.plan.users, ::testing::UnorderedElementsAre("0", "1"));
    EXPECT_NEAR(result.spread.estimate, 12, 1e-6);
  }
  for_users.user_budget = 25001.34;
  EXPECT_THAT(solve(stars.build(), {.campaign = for_users}, kOneThread).plan.users,
              ::testing::ElementsAre("0"));
}

TEST(BudgetConstraint, AgreesWithWholeCentsAtEveryScale) {
  Dice dice(3);
  for (int trial = 0; trial < 5000; ++trial) {
    const double cent = std::pow(10.0, dice.between(-9, 6));
    Buffer<double> prices;
    std::vector<UserId> all;
    double cents = 0;
    for (std::size_t user = 0; user < 5; ++user) {
      const double own = dice.between(1, 1 << dice.between(1, 30));
      cents += own;
      prices.push_back(own * cent);
      all.push_back(id_at<UserId>(user));
    }
    const Offer<UserId> offer{all.size(), {all[0]}, Buffer<std::uint8_t>{1, 0, 0, 0, 0}, std::move(prices)};
    EXPECT_TRUE(BudgetConstraint(offer, cents * cent).allows(all)) << trial;
    EXPECT_FALSE(BudgetConstraint(offer, (cents - 1) * cent).allows(all)) << trial;
  }
}

TEST(BudgetConstraint, AffordsAsManyAsTheCheapestFirst) {
  Dice dice(4);
  for (int trial = 0; trial < 300; ++trial) {
    Buffer<double> prices(dice.between(1, 40));
    std::vector<UserId> all;
    for (double& price : prices) {
      price = dice.between(0, 9);
      all.push_back(id_at<UserId>(all.size()));
    }
    std::vector<double> sums(prices.begin(), prices.end());
    std::ranges::sort(sums);
    std::partial_sum(sums.begin(), sums.end(), sums.begin());
    const double budget = dice.between(1, 150);
    const BudgetConstraint users(Offer<UserId>{.count = all.size(), .prices = std::move(prices)}, budget);
    EXPECT_EQ(users.most_affordable(all, users.budget()),
              std::ranges::upper_bound(sums, budget) - sums.begin())
        << trial;
  }
}

TEST(Campaign, SaysWhenAnIncludedUserCannotBeActivated) {
  std::vector<std::string> notices;
  const Context listening{.threads = 1,
                          .on_notice = [&](const std::string& text) { notices.push_back(text); }};
  solve(TinyNetwork{3, 1, {}, {{0, 0, 1}}}.build(),
        {.campaign = {.provider_budget = 1, .user_budget = 2, .include = {{}, {"2"}}}}, listening);
  EXPECT_THAT(notices, ::testing::Contains(::testing::HasSubstr("can activate the included user '2'")));
}

TEST(Campaign, WarmStartListsWhatChanged) {
  const TinyNetwork tiny{3, 2, {{0, 2, 1}}, {{0, 0, 1}, {1, 1, 0.5}}};
  const Result result = solve(tiny.build(), {.campaign = {.provider_budget = 1, .user_budget = 1},
                                             .warm_start = Plan{{"1", "9"}, {"1", "gone"}}});
  const PlanChanges changes = result.changes.value_or(PlanChanges());
  using ::testing::ElementsAre;
  EXPECT_THAT(changes.added.providers, ElementsAre("0"));
  EXPECT_THAT(changes.removed.users, ElementsAre("1"));
  EXPECT_THAT(changes.missing.providers, ElementsAre("9"));
  EXPECT_THAT(changes.missing.users, ElementsAre("gone"));
}

}  // namespace
}  // namespace amphib::testing
