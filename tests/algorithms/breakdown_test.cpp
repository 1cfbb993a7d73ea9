// Who is reached. A segment's reach is the spread of an audience of its members.
#include <gmock/gmock.h>

#include "algorithms/campaign_options.hpp"
#include "algorithms/checks.hpp"
#include "amphib/evaluate.hpp"
#include "world.hpp"

namespace amphib::testing {
namespace {

const Breakdown kAsked{{{"0", "10"}, {"1", "10"}, {"1", "10"}, {"1", "9"}, {"2", "9"}, {"3", "alone"}}, true};
const std::vector<std::pair<std::string, std::vector<std::string>>> kSegments = {
    {"9", {"1", "2"}}, {"10", {"0", "1"}}, {"alone", {"3"}}};

double value_of(const Campaign& campaign, const std::string& user) {
  const auto row = std::ranges::find(campaign.audience, user, &IdValue::id);
  return campaign.audience.empty() ? 1 : row == campaign.audience.end() ? 0 : row->value;
}

void expect_true_breakdown(const Result& result, const TinyNetwork& tiny, Campaign campaign) {
  const Campaign given = campaign;
  ASSERT_EQ(result.per_user.size(), tiny.users);
  std::map<std::string, double> chances;
  for (int user = 0; user < tiny.users; ++user) {
    campaign.audience = {{std::to_string(user), 1}};
    const double chance = chances[std::to_string(user)] = Exact(tiny, campaign).spread(result.plan);
    EXPECT_NEAR(result.per_user[user], chance, 0.01) << "user " << user;
  }
  ASSERT_EQ(result.segments.size(), kSegments.size());
  for (std::size_t place = 0; place < kSegments.size(); ++place) {
    double size = 0;
    double reached = 0;
    double members = 0;
    for (const std::string& user : kSegments[place].second) {
      members += chances[user];
      size += value_of(given, user);
      reached += value_of(given, user) * chances[user];
    }
    const SegmentReach& segment = result.segments[place];
    EXPECT_EQ(segment.name, kSegments[place].first);
    EXPECT_DOUBLE_EQ(segment.size, size);
    EXPECT_EQ(segment.members, kSegments[place].second.size());
    EXPECT_NEAR(segment.members_reached, members, 0.02);
    EXPECT_NEAR(segment.reached, reached, 0.01 * size);
    EXPECT_LE(segment.lower, reached + 1e-6 * size);
    EXPECT_GE(segment.upper, reached - 1e-6 * size);
    EXPECT_LE(segment.upper - segment.lower, 0.02 * size);
  }
}

TEST(Breakdown, AgreesWithEnumerationBesideEachOption) {
  for (std::uint64_t seed = 0; seed < 2 * kOptions.size(); ++seed) {
    SCOPED_TRACE(seed);
    const auto [tiny, campaign] = tiny_case(seed);
    SolveOptions options{.campaign = campaign, .delta = 1e-5, .explain = false, .breakdown = kAsked};
    Dice dice(seed);
    kOptions[seed / 2](options, tiny, dice);
    expect_true_breakdown(solve(tiny.build(), options, kOneThread), tiny, options.campaign);
  }
}

TEST(Breakdown, OfAGivenPlanAgreesWithEnumeration) {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    auto [tiny, campaign] = tiny_case(seed);
    campaign.steps = seed / 2 % 2;
    campaign.audience = {{"0", 2}, {"2", 0.5}};
    const EvaluateOptions options{.campaign = campaign, .delta = 1e-5, .explain = false, .breakdown = kAsked};
    expect_true_breakdown(evaluate(tiny.build(), {{"0", "1", "3"}, {"0", "3"}}, options, kOneThread), tiny,
                          campaign);
  }
}

TEST(Outcomes, AgreeWithEnumeration) {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    auto [tiny, campaign] = tiny_case(seed);
    if (seed % 4 > 1) campaign.audience = {{"0", 2}, {"1", 0.25}, {"2", 0.5}, {"4", 1}};
    const Plan plan{{"0", "1", "3"}, {"0", "3"}};
    const Outcomes found =
        evaluate(tiny.build(), plan, {.campaign = campaign, .delta = 1e-5}, kOneThread).outcomes.value();
    EXPECT_DOUBLE_EQ(found.chance_error,
                     std::sqrt(std::log(2e5) / (2 * static_cast<double>(found.cascades))));
    EXPECT_LT(found.chance_error, 0.03);
    const auto below = [&](double reach) {
      return reach > 0 ? 1 - Exact(tiny, campaign, reach).spread(plan) : 0;
    };
    for (const auto& [share, reach] : {std::pair(0.05, found.p05), {0.5, found.p50}, {0.95, found.p95}}) {
      EXPECT_LE(below(reach), share + found.chance_error);
      EXPECT_GE(below(reach + 1e-6), share - found.chance_error);
    }
    for (campaign.steps = 0; *campaign.steps < 4; ++*campaign.steps) {
      EXPECT_NEAR(found.by_step[std::min<std::size_t>(*campaign.steps, found.by_step.size() - 1)],
                  Exact(tiny, campaign).spread(plan), 0.06);
    }
  }
}

// The average is 2, but only every other campaign gets past the seed.
TEST(Outcomes, GiveTheChanceOfATarget) {
  const Network network = TinyNetwork{3, 0, {{0, 1, 0.5}, {1, 2, 1}}}.build();
  SolveOptions options{.campaign = {.user_budget = 1, .exclude = {.users = {"1"}}}};
  EXPECT_FALSE(solve(network, options, kOneThread).outcomes);
  options.reach = {1.8};
  const Outcomes found = solve(network, options, kOneThread).outcomes.value();
  EXPECT_NEAR(found.chance_of_target.value(), 0.5, found.chance_error);
  EXPECT_EQ(std::pair(found.p05, found.p95), std::pair(1.0, 3.0));
}

// One cascade in a million reaches the segment, so none that is simulated does.
TEST(Breakdown, AllowsForCascadesThatItDidNotSee) {
  const Network network = TinyNetwork{3, 0, {{0, 1, 1e-6}, {1, 2, 1}}}.build();
  const EvaluateOptions options{
      .method = Method::forward, .explain = false, .breakdown = {{{"1", "far"}, {"2", "far"}}}};
  const Result result = evaluate(network, {{}, {"0"}}, options, kOneThread);
  EXPECT_GE(result.segments.at(0).upper, 2e-6);
  EXPECT_LT(result.segments.at(0).upper, 1e-3);
  EXPECT_GE(result.spread.upper, 1 + 2e-6);
  EXPECT_GT(result.spread.lower, 0.99);
}

TEST(Breakdown, TellsOfUsersWhomTheNetworkLacks) {
  std::vector<std::string> notices;
  const Context listening{.threads = 1,
                          .on_notice = [&](const std::string& text) { notices.push_back(text); }};
  const Network network = TinyNetwork{3}.build();
  SolveOptions options{.campaign = {.user_budget = 1}, .breakdown = {{{"zed", "abroad"}}}};
  EXPECT_THROW(solve(network, options, listening), InputError);
  options.breakdown.segments.push_back({"1", "home"});
  const Result result = solve(network, options, listening);
  EXPECT_THAT(result.segments, ::testing::ElementsAre(::testing::Field(&SegmentReach::name, "home")));
  EXPECT_TRUE(result.per_user.empty());
  EXPECT_THAT(notices,
              ::testing::Contains(::testing::HasSubstr("segments names 1 id that the network lacks")));
  EXPECT_THROW(sweep(network, options, {}, {1}), InputError);
}

TEST(MpiBreakdown, IsTheSameOnAnyRanksAndThreads) {
  const TinyNetwork skewed = skewed_network(3, 400, 2000, 10, 900);
  const Plan plan{{"0", "1"}, {"0", "1", "2", "5", "8", "13", "21"}};
  const EvaluateOptions options{.campaign = {.audience = {{"1", 0.1}, {"2", 0.7}, {"3", 1}}},
                                .relative_error = 0.1,
                                .explain = false,
                                .breakdown = kAsked};
  Context together = world_context();
  together.threads = 2;
  const Result alone = evaluate(skewed.build(), plan, options, kOneThread);
  const Result shared = evaluate(skewed.build(together), plan, options, together);
  EXPECT_EQ(shared.per_user, world().is_coordinator() ? alone.per_user : std::vector<float>());
  EXPECT_EQ(shared.segments.at(0).reached, alone.segments.at(0).reached);
  EXPECT_EQ(shared.segments.at(0).upper, alone.segments.at(0).upper);
  EXPECT_EQ(shared.segments.at(0).members_reached, alone.segments.at(0).members_reached);
  EXPECT_EQ(shared.outcomes.value().p50, alone.outcomes.value().p50);
  EXPECT_EQ(shared.outcomes.value().by_step, alone.outcomes.value().by_step);
}

}  // namespace
}  // namespace amphib::testing
