#include <bit>

#include "algorithms/checks.hpp"
#include "amphib/evaluate.hpp"
#include "api/injected.hpp"
#include "paper/provider_net.hpp"
#include "paper/stopping_rule.hpp"
#include "world.hpp"

namespace amphib::testing {
namespace {

std::uint64_t count_of(const Result& result, const std::string& name) {
  return std::get<std::uint64_t>(
      std::ranges::find(result.parameters, name, [](const auto& entry) { return entry.first; })->second);
}

// Checks every set of `budget` providers that holds the included ones. True if the net was smaller than the
// list of those sets.
bool expect_net_covers(const TinyNetwork& tiny, int budget, double epsilon, std::size_t rank,
                       const Plan& include = {}) {
  const Network network = tiny.build();
  const Bench bench(network, {.campaign = {.provider_budget = budget, .user_budget = 1, .include = include}});
  const ProviderNet net(bench.instance, epsilon);
  EXPECT_EQ(net.rank(), rank);
  std::vector<std::vector<double>> points;
  points.reserve(net.size());
  for (std::uint64_t i = 0; i < net.size(); ++i) points.push_back(net.point(i));

  unsigned included = 0;
  for (const std::string& id : include.providers) included |= 1U << std::stoi(id);
  std::uint64_t sets = 0;
  for (unsigned set = 0; set < 1U << tiny.providers; ++set) {
    if (std::popcount(set) != budget || (set & included) != included) continue;
    ++sets;
    std::vector<double> sums(tiny.users);
    for (const auto& link : tiny.links)
      sums[link.to] += (set >> link.from & 1) != 0 ? static_cast<float>(link.probability) : 0;
    const auto covers = [&](const std::vector<double>& point) {
      return std::ranges::equal(point, sums, [&](double s, double sum) {
        return s <= sum * (1 + 1e-12) && sum <= (1 + epsilon) * s;
      });
    };
    EXPECT_TRUE(std::ranges::any_of(points, covers)) << "set " << set;
  }
  return net.size() < sets;
}

TEST(ProviderNet, CoversEveryProviderSetAtRanksOneToThree) {
  for (int rank = 1; rank <= 3; ++rank) {
    int grids = 0;
    for (std::uint64_t seed = 0; seed < 12; ++seed) {
      SCOPED_TRACE(::testing::Message() << "rank " << rank << ", seed " << seed);
      Dice dice(seed);
      TinyNetwork tiny{9, 12};
      give_rank(tiny, rank, 0.3 * static_cast<double>(seed % 3), dice);
      const double epsilon = seed % 2 == 0 ? 0.6 : 0.2;
      for (int budget = 1; budget <= tiny.providers; ++budget)
        grids += expect_net_covers(tiny, budget, epsilon, rank) ? 1 : 0;
      expect_net_covers(tiny, 7, epsilon, rank, {.providers = {"2", "5"}});
    }
    EXPECT_GT(grids, 10) << rank;
  }
}

// Providers and users lie around a circle, so no three users mix into a fourth without a negative weight.
TEST(ProviderNet, CoversLinksWhoseFactorsCancel) {
  TinyNetwork tiny{8, 16};
  for (int provider = 0; provider < tiny.providers; ++provider) {
    for (int user = 0; user < tiny.users; ++user)
      tiny.links.push_back(
          {provider, user, 0.5 + 0.2 * std::cos((provider - 2 * user) * std::numbers::pi / 8)});
  }
  EXPECT_TRUE(expect_net_covers(tiny, 6, 0.5, 3));
}

TEST(ProviderNet, AllowsForLinksThatWereRounded) {
  Dice dice(3);
  TinyNetwork tiny{30, 12};
  give_rank(tiny, 1, 0, dice);
  for (auto& link : tiny.links) link.probability *= 1 - 0.01 * dice.unit();
  for (int budget = 1; budget < tiny.providers; ++budget)
    EXPECT_TRUE(expect_net_covers(tiny, budget, 0.5, 1));
}

std::string refusal(const TinyNetwork& tiny, const Campaign& campaign) {
  try {
    solve(tiny.build(), {.campaign = campaign, .algorithm = Algorithm::sdg}, kOneThread);
  } catch (const InputError& error) {
    return error.text(Spelling::flags);
  }
  return "";
}

TEST(Sdg, RefusesWhatItsRatioDoesNotCover) {
  const auto expect_words = [](const std::string& message, const std::string& words) {
    EXPECT_NE(message.find(words), std::string::npos) << message;
    EXPECT_NE(message.find("--algorithm certified"), std::string::npos) << message;
  };
  const Campaign campaign{.provider_budget = 6, .user_budget = 3};
  const TinyNetwork tiny = skewed_network(1, 200, 400, 20, 2000);
  expect_words(refusal(tiny, campaign), "have rank 20, so SDG's net would have ");
  expect_words(refusal(skewed_network(1, 200, 400, 60, 2000), campaign), "have rank at least 25, so");
  expect_words(refusal(skewed_network(1, 200, 400, 0, 0), {.user_budget = 3}), "needs a provider layer");
  expect_words(refusal(tiny, {.activation = Activation::max, .provider_budget = 1, .user_budget = 3}),
               "--activation max");
  expect_words(
      refusal(tiny,
              {.provider_budget = 1, .user_budget = 3, .user_costs = {{"0", 2}}, .unpriced = Unpriced{1}}),
      "costs");
}

// Every fourth case keeps its links of full rank.
std::pair<TinyNetwork, SolveOptions> sdg_case(std::uint64_t seed) {
  auto [tiny, campaign] = tiny_case(seed);
  Dice dice(~seed);
  if (seed % 4 > 0) give_rank(tiny, static_cast<int>(seed % 4), 0.4, dice);
  if (seed % 5 == 1) campaign.activation = Activation::sum;
  if (seed % 7 == 2) campaign.include = {{"1"}, {"2"}};
  if (seed % 7 >= 5) campaign.exclude = {{"0"}, {"1"}};
  if (seed % 9 == 3) campaign.audience = {{"0", 3}, {"2", 1}, {"3", 0.5}};
  return {tiny,
          {.campaign = campaign,
           .algorithm = Algorithm::sdg,
           .seed = seed,
           .epsilon = seed % 3 == 0 ? 0.15 : 0.5,
           .sample_rule = static_cast<SampleRule>(seed / 4 % 4),
           .explain = false}};
}

TEST(Sdg, ReachesItsRatioAgainstEnumeration) {
  for (std::uint64_t seed = 0; seed < 36; ++seed) {
    SCOPED_TRACE(seed);
    const auto [tiny, options] = sdg_case(seed);
    const Result result = solve(tiny.build(), options, kOneThread);
    const Exact exact(tiny, options.campaign);
    expect_true_claims(result, exact);
    EXPECT_DOUBLE_EQ(ratio_of(result), std::pow(kGreedyRatio - options.epsilon, 3));
    EXPECT_GE(exact.spread(result.plan), 0.8 * exact.optimum());
    EXPECT_EQ(result.run.subsets_solved, count_of(result, "net_points"));
  }
}

// Each provider has users of its own, and only one can be bought, so the users' ceilings say little.
TEST(Sdg, BoundsTheOptimumByItsNet) {
  TinyNetwork tiny{400, 20};
  for (int user = 0; user < tiny.users; ++user) tiny.links.push_back({user % 20, user, 0.9});
  const SolveOptions options{.campaign = {.provider_budget = 1, .user_budget = 400},
                             .algorithm = Algorithm::sdg,
                             .epsilon = 0.1,
                             .explain = false};
  const Result result = solve(tiny.build(), options, kOneThread);
  const double bound = result.guarantee.value_or(Guarantee()).optimum_upper_bound.value_or(0);
  EXPECT_GE(bound, 18 * 1.1 / std::pow(kGreedyRatio, 3));
  EXPECT_LE(bound, 100);
  EXPECT_DOUBLE_EQ(ratio_of(result), std::pow(kGreedyRatio - 0.1, 3));
}

TEST(MpiSdg, LeavesTrueClaimsWhereverALimitFalls) {
  int in_the_net = 0;
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    auto [tiny, options] = sdg_case(seed);
    Context context = world_context();
    context.threads = 1;
    double ticks = 0;
    Injected injected{.clock = [&] { return ++ticks; }, .pool_bytes = 8 << 20};
    if (seed % 5 == 0) {
      injected.pool_bytes = 500 + seed * 100;
    } else {
      options.limits.seconds = 1 + 2 * static_cast<double>(seed);
    }
    const Result result = solve(tiny.build(context), options, context, injected);
    expect_true_claims(result, Exact(tiny, options.campaign));
    in_the_net += result.run.subsets_solved < count_of(result, "net_points") ? 1 : 0;
  }
  EXPECT_GT(in_the_net, 5);
}

TEST(MpiDssa, ReachesItsRatioWithoutProviders) {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    auto [tiny, campaign] = tiny_case(seed);
    tiny.providers = 0;
    tiny.links.clear();
    campaign.provider_budget.reset();
    const SolveOptions options{.campaign = campaign,
                               .algorithm = Algorithm::aim,
                               .epsilon = 0.04,
                               .sample_rule = SampleRule::dssa,
                               .explain = false};
    Context context = world_context();
    context.threads = 1;
    const Result result = solve(tiny.build(context), options, context);
    expect_true_claims(result, Exact(tiny, campaign));
    EXPECT_DOUBLE_EQ(ratio_of(result), kGreedyRatio - 0.04);
    EXPECT_EQ(result.run.rr_sets, solve(tiny.build(), options, kOneThread).run.rr_sets);
  }
}

// Most sets hold much of the network.
TEST(FinalEstimate, IsLooserButTrueWhereSetsAreCostly) {
  const Network network = skewed_network(3, 3000, 30000, 0, 0).build(kOneThread, "0.08");
  const SolveOptions options{
      .campaign = {.user_budget = 5}, .algorithm = Algorithm::aim, .epsilon = 0.1, .explain = false};
  const Result result = solve(network, options, kOneThread);
  const Spread fine = evaluate(network, result.plan, {.explain = false}, kOneThread).spread;
  EXPECT_LE(result.spread.lower, fine.estimate);
  EXPECT_GE(result.spread.upper, fine.estimate);
  const double width = (result.spread.upper - result.spread.lower) / fine.estimate;
  EXPECT_GT(width, 0.03);
  EXPECT_LT(width, 0.07);
  EXPECT_DOUBLE_EQ(ratio_of(result), kGreedyRatio - 0.1);
}

// Its demand grows as 1 / ε², and it never accepts a plan that does far worse on other sets.
TEST(Dssa, AsksForMoreSetsUntilItsErrorsAreSmall) {
  const Network network = skewed_network(5, 300, 900, 0, 0).build();
  Bench bench(network, {.campaign = {.user_budget = 5}});
  bench.pool.grow_to(1 << 15);
  Solution solution = choose_users(bench.instance, bench.pool, {});
  const auto more_sets = [&](double epsilon) {
    return stopping_rule(SampleRule::dssa, bench.instance, bench.pool, {epsilon, 7})(solution);
  };
  const double edge = std::sqrt(2 * (7 + std::log(3 * PoolSizes::kCount)) / solution.users.covered);
  EXPECT_EQ(more_sets(0.9 * edge), 1 << 16);
  EXPECT_EQ(more_sets(1.5 * edge), 0);
  solution.users.covered *= 1 + 3 * edge;
  EXPECT_EQ(more_sets(1.5 * edge), 1 << 16);
}

}  // namespace
}  // namespace amphib::testing
