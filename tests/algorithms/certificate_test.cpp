#include <gtest/gtest.h>

#include "algorithms/checks.hpp"
#include "amphib/evaluate.hpp"
#include "amphib/solve.hpp"

namespace amphib::testing {
namespace {

constexpr std::uint64_t kNetworks = 300;

TEST(Certified, MakesOnlyTrueClaimsAndFindsNearlyTheOptimum) {
  for (std::uint64_t seed = 0; seed < kNetworks; ++seed) {
    SCOPED_TRACE(seed);
    const auto [tiny, campaign] = tiny_case(seed);
    const Exact exact(tiny, campaign);
    SolveOptions options{.campaign = campaign, .seed = seed, .explain = false};
    if (seed % 3 == 0) options.target_ratio = 0.96;
    const Result result = solve(tiny.build(), options, kOneThread);
    expect_true_claims(result, exact);
    EXPECT_GT(exact.spread(result.plan), 0.85 * exact.optimum());
    EXPECT_GT(ratio_of(result), 0.8);
  }
}

TEST(Certified, BoundsClassicalInfluenceMaximization) {
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    auto [tiny, campaign] = tiny_case(seed);
    tiny.providers = 0;
    tiny.links.clear();
    campaign.provider_budget.reset();
    const Result result = solve(tiny.build(), {.campaign = campaign, .explain = false}, kOneThread);
    expect_true_claims(result, Exact(tiny, campaign));
    EXPECT_GT(ratio_of(result), 0.85);
  }
}

TEST(Certified, JudgesAPlanThatTheUserBrings) {
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    auto [tiny, campaign] = tiny_case(seed);
    campaign.provider_budget = campaign.user_budget = std::nullopt;
    const Result result = evaluate(tiny.build(), {{"0", "2"}, {"1", "3"}},
                                   {.campaign = campaign, .certify = true, .explain = false}, kOneThread);
    campaign.provider_budget = campaign.user_budget = 2;
    const Exact exact(tiny, campaign);
    expect_true_claims(result, exact);
    EXPECT_GE(ratio_of(result), 0.85 * exact.spread(result.plan) / exact.optimum() - 0.001);
  }
}

TEST(Certified, StaysTightWhenEveryUserIsTied) {
  TinyNetwork ring{200};
  for (int user = 0; user < ring.users; ++user) ring.arcs.push_back({user, (user + 1) % ring.users, 0.5});
  EXPECT_GT(ratio_of(solve(ring.build(), {.campaign = {.user_budget = 4}, .target_ratio = 0.9}, kOneThread)),
            0.9);
}

// Providers that tie under `max` leave link terms that round to either side of 0.
TEST(Certified, EndsWhereProvidersTie) {
  TinyNetwork tiny{4, 8};
  for (int hub = 0; hub < 4; ++hub) {
    for (int provider = 0; provider < tiny.providers; ++provider)
      tiny.links.push_back({provider, hub, provider > 0 ? 1 : 0.969});
    for (int other = 0; other < hub; ++other, ++tiny.users)
      tiny.arcs.insert(tiny.arcs.end(), {{hub, tiny.users, 1}, {other, tiny.users, 1}});
  }
  const Campaign campaign{
      .activation = Activation::max, .provider_budget = 4, .user_budget = 2, .include = {{"0"}, {}}};
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const Result result =
        solve(tiny.build(), {.campaign = campaign, .seed = seed, .target_ratio = 0.98, .explain = false},
              kOneThread);
    EXPECT_GE(result.guarantee.value_or(Guarantee()).optimum_upper_bound, 7);
    EXPECT_GE(ratio_of(result), 0.98);
  }
}

// Any two of four hubs share a fan. Two hubs reach five of the six,
// but half of each hub reaches all in the relaxation. One hub alone leaves it nothing to gain.
TEST(Certified, SaysWhereItsGapLies) {
  TinyNetwork tiny{4};
  Campaign campaign;
  for (int hub = 0; hub < 4; ++hub) {
    for (int other = 0; other < hub; ++other, ++tiny.users) {
      tiny.arcs.insert(tiny.arcs.end(), {{hub, tiny.users, 1}, {other, tiny.users, 1}});
      campaign.audience.push_back({std::to_string(tiny.users), 1});
    }
  }
  for (const auto& [hubs, reached, relaxed] : {std::tuple(1, 3.0, 3.0), std::tuple(2, 5.0, 6.0)}) {
    campaign.user_budget = hubs;
    const Result result = solve(tiny.build(), {.campaign = campaign, .target_ratio = 0.5}, kOneThread);
    const Gap gap = result.guarantee.value_or(Guarantee()).gap.value_or(Gap());
    EXPECT_NEAR(gap.relaxation, 1 - reached / relaxed, 0.02);
    EXPECT_GE(gap.sampling, 1 - result.spread.lower / reached);
    EXPECT_LT(gap.sampling, 0.08);
    EXPECT_NEAR(ratio_of(result) + gap.sampling + gap.relaxation, 1, 1e-12);
  }
}

// A plan that a run is given may have been chosen on the streams of the same seed.
TEST(Certified, DrawsOtherSetsWhenItIsGivenAPlan) {
  const Network network = TinyNetwork{3, 1, {{0, 1, 0.5}, {1, 2, 0.5}}, {{0, 0, 0.7}}}.build();
  SolveOptions options{.campaign = {.provider_budget = 1, .user_budget = 1}, .explain = false};
  const Result cold = solve(network, options, kOneThread);
  const auto optimum_of = [](const Result& it) {
    return it.guarantee.value_or(Guarantee()).optimum_upper_bound;
  };
  const Result judged = evaluate(network, cold.plan, {.certify = true, .explain = false}, kOneThread);
  options.warm_start = cold.plan;
  const Result warm = solve(network, options, kOneThread);
  EXPECT_NE(optimum_of(judged), optimum_of(cold));
  EXPECT_NE(optimum_of(warm), optimum_of(cold));
  EXPECT_NE(warm.spread.estimate, cold.spread.estimate);
}

TEST(Certified, ReportsAContradictionRatherThanHideIt) { EXPECT_THROW(amphib::ratio_of(10.1, 10), RunError); }

TEST(Certified, EndsWhenTheOptimumIsNextToNothing) {
  const TinyNetwork tiny{3, 1, {{0, 1, 0.5}}, {{0, 0, 1e-9}}};
  const Campaign campaign{.provider_budget = 1, .user_budget = 1};
  const Result result = solve(tiny.build(), {.campaign = campaign, .explain = false}, kOneThread);
  expect_true_claims(result, Exact(tiny, campaign));
  EXPECT_EQ(result.run.stopped_by, "samples");
}

}  // namespace
}  // namespace amphib::testing
