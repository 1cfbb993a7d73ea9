// Rivals, later waves, floors, the worst segment and scenarios, against exact enumeration.
#include <gmock/gmock.h>

#include "algorithms/audit.hpp"
#include "algorithms/campaign_options.hpp"
#include "algorithms/checks.hpp"
#include "amphib/evaluate.hpp"

namespace amphib::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

struct Case {
  TinyNetwork tiny;
  SolveOptions options;
};

// Any few of the campaign's options, one budget for both layers, or weak arcs, which make most sets lone.
Case crossed_case(std::uint64_t seed, Dice& dice) {
  auto [tiny, campaign] = tiny_case(seed);
  SolveOptions options{.campaign = campaign, .delta = 1e-6, .seed = seed, .explain = seed % 10 == 0};
  for (const Option option : kOptions) {
    if (dice.unit() < 0.2) option(options, tiny, dice);
  }
  if (seed % 7 == 0) {
    options.campaign.budget = 4;
    options.campaign.provider_costs = random_costs(tiny.providers, dice);
    options.campaign.user_costs = random_costs(tiny.users, dice);
  }
  for (auto& arc : tiny.arcs) arc.probability *= seed % 5 == 0 ? 0.1 : 0.95;
  return {tiny, options};
}

void add_rival(Campaign& campaign, Dice& dice) {
  campaign.rival.users = {std::to_string(dice.between(0, 1)), "3"};
  if (dice.unit() < 0.5) campaign.rival.providers = {"0", "2"};
  campaign.ties = static_cast<Ties>(dice.between(0, 2));
}

TEST(Rival, AndALaterWaveLeaveEveryClaimTrue) {
  Audit audit;
  int proved = 0;
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    auto [tiny, options] = crossed_case(seed, dice);
    if (seed % 3 != 0) add_rival(options.campaign, dice);
    if (seed % 3 != 1) options.campaign.reached = {std::to_string(dice.between(0, 2))};
    const Network network = tiny.build();
    const Exact exact(tiny, options.campaign);
    const Result result =
        solve(network, options, kOneThread, {.pool_bytes = 1 << 20, .auditor = audit.watch(exact, network)});
    expect_true_claims(result, exact);
    proved += ratio_of(result) >= 0.9 ? 1 : 0;

    for (const Method method : {Method::reverse, Method::forward}) {
      const EvaluateOptions asked{.campaign = options.campaign,
                                  .method = method,
                                  .relative_error = 0.05,
                                  .delta = 1e-6,
                                  .explain = false};
      if (seed < 40) expect_true_claims(evaluate(network, result.plan, asked, kOneThread), exact);
    }
  }
  EXPECT_EQ(audit.false_claims, 0);
  EXPECT_GT(proved, 110);
}

// 0 -> 1 -> 2 <- 3, for certain. We seed 0.
TEST(Rival, TakesThoseItReachesFirstAndSharesTies) {
  const Network network = TinyNetwork{4, 0, {{0, 1, 1}, {1, 2, 1}, {3, 2, 1}}}.build();
  const auto reach = [&](const std::string& rival, const std::string& ours, Ties ties) {
    return evaluate(network, {{}, {ours}}, {.campaign = {.rival = {{}, {rival}}, .ties = ties}}, kOneThread)
        .spread.estimate;
  };
  EXPECT_NEAR(reach("3", "0", Ties::ours), 2, 0.03);
  EXPECT_NEAR(reach("3", "1", Ties::ours), 2, 0.03);
  EXPECT_NEAR(reach("3", "1", Ties::coin), 1.5, 0.03);
  EXPECT_NEAR(reach("3", "1", Ties::theirs), 1, 0.03);
}

// The spreads of a campaign's scenarios, whole and in its two segments: the even users and the odd ones.
class ExactCriteria {
 public:
  ExactCriteria(const std::vector<TinyNetwork>& scenarios, const Campaign& campaign) {
    for (const TinyNetwork& tiny : scenarios) {
      wholes.emplace_back(tiny, campaign);
      for (int parity = 0; parity < 2; ++parity) {
        Campaign part = campaign;
        part.audience.clear();
        double size = 0;
        for (int user = parity; user < tiny.users; user += 2) {
          const std::string id = std::to_string(user);
          const auto row = std::ranges::find(campaign.audience, id, &IdValue::id);
          const double value = campaign.audience.empty()        ? 1
                               : row == campaign.audience.end() ? 0
                                                                : row->value;
          part.audience.push_back({id, value});
          size += std::ranges::count(campaign.reached, id) == 0 ? value : 0;
        }
        segments[parity].emplace_back(tiny, part);
        sizes[parity] = size;
      }
    }
  }

  double of_floors(const Plan& plan, double floor) const {
    double least = HUGE_VAL;
    for (const Exact& odd : segments[1])
      least = std::min(least, floor > 0 ? odd.spread(plan) / floor : HUGE_VAL);
    return least;
  }

  std::vector<Exact> wholes;
  std::array<std::vector<Exact>, 2> segments;
  std::array<double, 2> sizes{};
};

TEST(Criteria, EveryClaimIsTrue) {
  int answered = 0;
  int proved = 0;
  int with_floors = 0;
  int impossible = 0;
  int undecided = 0;
  constexpr int kCases = 96;
  for (std::uint64_t seed = 0; seed < kCases; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    auto [tiny, options] = crossed_case(seed, dice);
    Campaign& campaign = options.campaign;
    options.target_ratio = 0.85;
    if (seed % 8 == 3) add_rival(campaign, dice);
    if (seed % 8 == 5) campaign.reached = {"2"};
    for (int user = 0; user < tiny.users; ++user)
      options.breakdown.segments.push_back({std::to_string(user), user % 2 == 0 ? "even" : "odd"});
    std::vector<TinyNetwork> guesses = {tiny};
    if (seed % 3 == 1) campaign.objective = Objective::worst_segment;
    if (seed % 3 == 2) {
      for (auto& arc : guesses.emplace_back(tiny).arcs) arc.probability *= dice.unit() < 0.5 ? 0.05 : 1;
      for (const TinyNetwork& guess : guesses) campaign.scenarios.push_back({"guess", guess.build()});
    }
    const ExactCriteria exact(guesses, campaign);
    const std::vector<Plan> plans = exact.wholes[0].plans();
    double most_odd = 0;
    for (const Plan& plan : plans) most_odd = std::max(most_odd, exact.of_floors(plan, 1));
    const double floor =
        seed % 3 == 0 || seed % 4 == 0 ? std::min(exact.sizes[1], most_odd * (0.5 + 0.7 * dice.unit())) : 0;
    if (floor > 0 || seed % 3 == 0) campaign.floors = {{"odd", {floor}}};

    std::vector<double> optima(guesses.size());
    std::ranges::transform(exact.wholes, optima.begin(), &Exact::optimum);
    // To narrow an interval around next to nothing takes long.
    double most_even = 0;
    for (const Plan& plan : plans) most_even = std::max(most_even, exact.segments[0][0].spread(plan));
    if (std::min({std::ranges::min(optima), most_odd, most_even}) < 0.3) continue;
    const auto value_of = [&](const Plan& plan) {
      double least = HUGE_VAL;
      for (std::size_t i = 0; i < 2; ++i) {
        if (seed % 3 == 1 && exact.sizes[i] > 0)
          least = std::min(least, exact.segments[i][0].spread(plan) / exact.sizes[i]);
        if (seed % 3 == 2) least = std::min(least, exact.wholes[i].spread(plan) / optima[i]);
      }
      return seed % 3 == 0 ? exact.wholes[0].spread(plan) : least;
    };
    double best = -1;
    for (const Plan& plan : plans)
      best = exact.of_floors(plan, floor) >= 1 ? std::max(best, value_of(plan)) : best;

    Result result;
    try {
      result = solve(tiny.build(), options, kOneThread);
    } catch (const InputError& error) {
      EXPECT_THAT(error.what(), HasSubstr("the floors cannot be met"));
      EXPECT_LT(best, 0);
      ++impossible;
      continue;
    } catch (const RunError& error) {
      EXPECT_THAT(error.what(), HasSubstr("no plan was proved to meet the floors"));
      ++undecided;
      continue;
    }
    const auto expect_within = [](double truth, double lower, double upper) {
      EXPECT_LE(lower, truth * (1 + 1e-9));
      EXPECT_GE(upper, truth * (1 - 1e-9));
    };
    ASSERT_TRUE(exact.wholes[0].allows(result.plan));
    expect_within(exact.wholes[0].spread(result.plan), result.spread.lower, result.spread.upper);
    for (std::size_t i = 0; i < 2; ++i)
      expect_within(exact.segments[i][0].spread(result.plan), result.segments[i].lower,
                    result.segments[i].upper);
    for (std::size_t i = 0; i < campaign.scenarios.size(); ++i) {
      expect_within(exact.wholes[i].spread(result.plan), result.scenarios.at(i).lower,
                    result.scenarios.at(i).upper);
      EXPECT_GE(result.scenarios[i].optimum_upper_bound, optima[i] * (1 - 1e-9));
    }
    EXPECT_GE(exact.of_floors(result.plan, floor), 1 - 1e-8);
    EXPECT_GE(result.segments[1].lower, floor * (1 - 1e-8));
    const Guarantee guarantee = result.guarantee.value_or(Guarantee());
    EXPECT_LE(guarantee.ratio * best, value_of(result.plan) * (1 + 1e-9));
    EXPECT_GE(seed % 3 == 0 ? guarantee.optimum_upper_bound : guarantee.worst_share_upper_bound,
              best * (1 - 1e-9));
    EXPECT_LE(guarantee.worst_share.value_or(0), value_of(result.plan) * (1 + 1e-9));
    ++answered;
    proved += guarantee.ratio >= 0.8 ? 1 : 0;
    with_floors += floor > 0 ? 1 : 0;
  }
  EXPECT_GT(answered, 50);
  EXPECT_GT(proved, 0.7 * answered);
  EXPECT_GT(with_floors, 20);
  EXPECT_GT(impossible, 4);
  EXPECT_LT(undecided, 6);
}

// Two stars, of 9 users and of 4, and the one seed that there is money for.
class TwoStars : public ::testing::Test {
 protected:
  TwoStars() {
    TinyNetwork tiny{13, 0};
    for (int user = 0; user < 13; ++user) {
      if (user != 0 && user != 9) tiny.arcs.push_back({user < 9 ? 0 : 9, user, 1});
      options.breakdown.segments.push_back({std::to_string(user), user < 9 ? "large" : "small"});
    }
    network.emplace(tiny.build());
  }
  Result run() const { return solve(network.value(), options, kOneThread); }

  std::optional<Network> network;
  SolveOptions options{.campaign = {.user_budget = 1}};
};

TEST_F(TwoStars, AFloorTakesTheSeedFromTheLargerOne) {
  options.campaign.floors = {{"small", {0.5, true}}};
  const Result result = run();
  EXPECT_THAT(result.plan.users, ::testing::ElementsAre("9"));
  EXPECT_EQ(result.segments.at(1).floor, 2);
}

TEST_F(TwoStars, FloorsForBothAreProvedImpossible) {
  options.campaign.floors = {{"*", {0.8, true}}};
  EXPECT_THAT([&] { run(); }, ThrowsMessage<InputError>(HasSubstr("the floors cannot be met")));
}

TEST_F(TwoStars, ACombinationWithoutAProofIsRefusedByName) {
  options.campaign.floors = {{"smal", {1}}};
  EXPECT_THAT([&] { run(); }, ThrowsMessage<InputError>(HasSubstr("'smal'")));
  options.reach = {5};
  EXPECT_THAT([&] { run(); }, ThrowsMessage<InputError>(HasSubstr("no least cost is proved under floor")));
  options.reach.reset();
  options.algorithm = Algorithm::aim;
  EXPECT_THAT([&] { run(); }, ThrowsMessage<InputError>(HasSubstr("floor needs algorithm")));
}

TEST_F(TwoStars, APlanThatMissesAFloorHasNoGuarantee) {
  EvaluateOptions asked{.campaign = {.floors = {{"small", {2}}}},
                        .relative_error = 0.05,
                        .certify = true,
                        .target_ratio = 0.8,
                        .breakdown = options.breakdown};
  EXPECT_THAT(
      [&] {
        evaluate(network.value(), {{}, {"0"}}, asked, kOneThread);
      },
      ThrowsMessage<InputError>(HasSubstr("so it has no guarantee")));
  asked.certify = false;
  asked.target_ratio.reset();
  EXPECT_THAT(evaluate(network.value(), {{}, {"0"}}, asked, kOneThread).notices,
              ::testing::Contains(HasSubstr("whose floor is 2")));
}

}  // namespace
}  // namespace amphib::testing
