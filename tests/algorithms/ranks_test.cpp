#include <filesystem>

#include "algorithms/checks.hpp"
#include "api/injected.hpp"
#include "certified/bound/branching.hpp"
#include "world.hpp"

namespace amphib::testing {
namespace {

void expect_same(const Result& a, const Result& b) {
  EXPECT_EQ(a.plan.providers, b.plan.providers);
  EXPECT_EQ(a.plan.users, b.plan.users);
  EXPECT_EQ(a.spread.lower, b.spread.lower);
  EXPECT_EQ(ratio_of(a), ratio_of(b));
  ASSERT_EQ(a.curve.size(), b.curve.size());
  for (std::size_t i = 0; i < a.curve.size(); ++i) EXPECT_EQ(a.curve[i].spread, b.curve[i].spread);
}

// No provider stands out, so the root's bound is loose and the certified algorithm must branch.
TinyNetwork rival_providers() {
  TinyNetwork tiny = skewed_network(11, 200, 300, 0, 0);
  Dice dice(11);
  for (; tiny.providers < 24; ++tiny.providers) {
    for (int user = 0; user < tiny.users; ++user) {
      if (dice.unit() < 0.25) tiny.links.push_back({tiny.providers, user, dice.unit()});
    }
  }
  return tiny;
}

class MpiSolve : public ::testing::TestWithParam<Algorithm> {
 protected:
  MpiSolve() {
    if (GetParam() == Algorithm::certified) options.target_ratio = 0.975;
    if (GetParam() == Algorithm::sdg) {
      Dice dice(11);
      give_rank(tiny, 2, 0, dice);
      options.epsilon = 0.2;
      options.sample_rule = SampleRule::dssa;
    }
    alone = solve_alone(tiny.build(), options);
  }

  TinyNetwork tiny = rival_providers();
  SolveOptions options{
      .campaign = {.provider_budget = 3, .user_budget = 30}, .algorithm = GetParam(), .alpha = 2};
  Result alone;
};

TEST_P(MpiSolve, GivesTheAnswerOfOneProcess) {
  Context context = world_context();
  context.threads = 1 + world().rank() % 2;
  expect_same(solve(tiny.build(context), options, context), alone);
  if (GetParam() == Algorithm::certified) {
    EXPECT_GT(alone.run.branches, 4) << ratio_of(alone);
  }
}

// On a pool that is large enough for several blocks, with heavy sets in each.
TEST(MpiBranching, GrowsOneTreeHoweverItsDivesAreShared) {
  const auto grow = [](const Context& context, Branching::Sharing sharing, double few_members = 0) {
    const Network network = rival_providers().build(context);
    Bench bench(network, {.campaign = {.provider_budget = 3, .user_budget = 6}}, context, {7, 4, false});
    bench.pool.grow_to(150'000);
    const Solution plan =
        choose_users(bench.instance, bench.pool, bench.instance.fill({}, bench.instance.open_providers()));
    Scoring scoring{{0.02, 10}, 1, 3, 1, plan.users.seeds};
    std::ranges::sort(scoring.reference, {}, &Seed::user);
    EXPECT_GT(bench.pool.finished_large(), 100);
    const Verifier verifier(bench.instance, bench.pool, scoring);
    EXPECT_GT(thin(verifier, plan.users, Reduction::around_plan).blocks.size(), 2);
    const double score = verifier.score(plan.providers, users_of(plan.users.seeds));
    const Auditor nobody;
    Branching branching(verifier, nobody, plan, score, Reduction::around_plan, kRootEffort, score,
                        few_members);
    Tree tree = branching.root();
    for (int wave = 0; wave < 3; ++wave) branching.explore(tree, score, sharing);
    EXPECT_GT(tree.solved, 20);
    return std::tuple(tree.bound(), tree.closed, tree.open.size(), tree.solved, tree.work);
  };
  const auto alone = grow(kOneThread, Branching::Sharing::together);
  Context context = world_context();
  context.threads = 1 + world().rank() % 2;
  EXPECT_EQ(grow(context, Branching::Sharing::together), alone);
  EXPECT_EQ(grow(context, Branching::Sharing::in_groups), alone);
  EXPECT_EQ(grow(context, Branching::Sharing::apart), alone);
  EXPECT_EQ(grow(context, Branching::Sharing::apart, kFewMembers), alone);
}

// Stops each attempt later than the last, and returns what the first to finish does.
template <class Attempt>
auto after_many_stops(SolveOptions options, int reports_apart, Attempt attempt) {
  options.checkpoint_directory = ::testing::TempDir() + "amphib-resume-" + std::to_string(getpid());
  world().broadcast_resized(options.checkpoint_directory);
  std::atomic<bool> stop = false;
  int reports_left = 0;
  Context context = world_context();
  context.threads = 1;
  context.stop_requested = &stop;
  context.on_progress = [&](const Progress&) { stop = stop || --reports_left == 0; };
  for (int stops = 0;; ++stops) {
    stop = false;
    reports_left = reports_apart * (stops + 1);
    try {
      auto result = attempt(options, context);
      EXPECT_TRUE(result.run.resumed);
      EXPECT_GT(stops, 2);
      world().on_coordinator([&] { std::filesystem::remove_all(options.checkpoint_directory); });
      return result;
    } catch (const Interrupted&) {
      if (stops > 200) throw;
    }
  }
}

TEST_P(MpiSolve, ResumesFromEveryStopToTheSameAnswer) {
  const Network network = tiny.build(world_context());
  expect_same(
      after_many_stops(options, 2,
                       [&](const auto& now, const auto& context) { return solve(network, now, context); }),
      alone);
}

class MpiSweep : public ::testing::Test {
 protected:
  Sweep run(const Context& context, const Injected& injected = {}, const SolveOptions& options = {}) const {
    return sweep(tiny.build(context), options, {2, 3, 5}, {2, 5, 30}, context, injected);
  }
  void expect_same_cells(const Sweep& found) const {
    ASSERT_EQ(found.cells.size(), 9);
    for (std::size_t cell = 0; cell < 9; ++cell)
      expect_same(found.cells[cell].result, alone.cells[cell].result);
  }
  static bool has_phase(const Sweep& found, const std::string& name) {
    return std::ranges::count(found.run.phases, name, &RunInfo::Phase::name) > 0;
  }

  const TinyNetwork tiny = skewed_network(12, 100, 400, 20, 400);
  const Sweep alone = run(kOneThread);
};

TEST_F(MpiSweep, DealsItsCellsAndGivesTheAnswersOfOneThread) {
  EXPECT_FALSE(has_phase(alone, "cells"));
  Context context = world_context();
  context.threads = 3 - world().rank() % 3;
  const Sweep dealt = run(context);
  expect_same_cells(dealt);
  EXPECT_TRUE(has_phase(dealt, "cells"));
  EXPECT_FALSE(has_phase(dealt, "bounding"));
  EXPECT_EQ(dealt.run.branches, alone.run.branches);
}

TEST_F(MpiSweep, GivesThoseAnswersWhereverItsSpellsEnd) {
  Context context = world_context();
  context.threads = 2;
  for (const double tick : {0.02, 0.3, 10.0}) {
    std::atomic<int> ticks = 0;
    const Sweep dealt = run(context, {.clock = [&] { return tick * ++ticks; }});
    expect_same_cells(dealt);
    EXPECT_TRUE(dealt.run.complete);
    EXPECT_TRUE(tick < 10 || has_phase(dealt, "bounding"));
  }
}

TEST_F(MpiSweep, TakesACellOnAllThreadsIfOneLacksTheMemory) {
  const auto gives_the_same = [&](std::uint64_t bytes) {
    return std::ranges::equal(
        run(kOneThread, {.pool_bytes = bytes}).cells, alone.cells,
        [](const auto& a, const auto& b) { return ratio_of(a.result) == ratio_of(b.result); });
  };
  std::uint64_t enough = 1 << 20;
  ASSERT_FALSE(gives_the_same(enough));
  while (!gives_the_same(enough)) enough *= 2;
  const Sweep dealt = run({.threads = 9}, {.pool_bytes = 3 * enough});
  expect_same_cells(dealt);
  EXPECT_TRUE(has_phase(dealt, "cells") && has_phase(dealt, "bounding"));
}

TEST_F(MpiSweep, ResumesToTheAnswersOfOneProcess) {
  expect_same_cells(after_many_stops(
      {}, 25, [&](const auto& options, const auto& context) { return run(context, {}, options); }));
}

TEST_F(MpiSweep, KeepsEveryCellThatItHasAnsweredAtASignalToOneRank) {
  std::atomic<bool> stop = false;
  Context context = world_context();
  context.threads = 1;
  context.stop_requested = &stop;
  context.on_progress = [&](const Progress& progress) { stop = stop || progress.ratio; };
  const Sweep stopped = run(context);
  EXPECT_EQ(stopped.run.stopped_by, "signal");
  EXPECT_EQ(stopped.cells.back().user_budget, 30);
  EXPECT_EQ(stopped.cells.back().provider_budget, 5);
  // The other ranks end their spell.
  EXPECT_GE(stopped.cells.size(), world().size() > 1 ? 5 : 1);
  EXPECT_LT(stopped.cells.size(), 9);
  for (const Sweep::Cell& cell : stopped.cells) EXPECT_GT(ratio_of(cell.result), 0.5);
}

TEST(MpiMoney, ResumesToTheAnswersOfOneProcess) {
  const TinyNetwork tiny = skewed_network(13, 30, 120, 6, 120);
  const Network network = partitioned(tiny.build(world_context()), world_context());
  SolveOptions for_sum{.campaign = {.budget = 60, .unpriced = Unpriced{1}}};
  for (int user = 0; user < tiny.users; ++user)
    for_sum.campaign.user_costs.push_back({std::to_string(user), 2 + 0.25 * (user % 7)});
  SolveOptions for_target = for_sum;
  for_target.reach = {0.3, true};
  for (const auto& [options, reports_apart] : {std::pair(for_sum, 3), {for_target, 20}}) {
    const Result alone = solve_alone(tiny.build(), options);
    const Result resumed =
        after_many_stops(options, reports_apart,
                         [&](const auto& now, const auto& context) { return solve(network, now, context); });
    expect_same(resumed, alone);
    EXPECT_EQ(resumed.guarantee.value_or(Guarantee()).least_cost,
              alone.guarantee.value_or(Guarantee()).least_cost);
  }
}

TEST(MpiObjectives, ResumeInEitherLayoutToTheAnswerOfOneProcess) {
  const TinyNetwork tiny = skewed_network(14, 100, 400, 12, 300);
  SolveOptions options{.campaign = {.provider_budget = 2,
                                    .user_budget = 8,
                                    .floors = {{"0", {0.05, true}}},
                                    .scenarios = {{"wc"}, {"0.1"}},
                                    .rival = {{}, {"1", "5"}},
                                    .reached = {"2", "7"}},
                       .target_ratio = 0.85};
  for (int user = 0; user < tiny.users; ++user)
    options.breakdown.segments.push_back({std::to_string(user), std::to_string(user % 3)});
  const Result alone = solve_alone(tiny.build(), options);
  const Network whole = tiny.build(world_context());
  const Network sliced = partitioned(whole, world_context());
  int attempts = 0;
  const Result resumed = after_many_stops(options, 40, [&](const auto& now, const auto& context) {
    return solve(++attempts % 2 == 0 ? whole : sliced, now, context);
  });
  expect_same(resumed, alone);
  EXPECT_EQ(resumed.segments.at(1).reached, alone.segments.at(1).reached);
}

INSTANTIATE_TEST_SUITE_P(Each, MpiSolve,
                         ::testing::Values(Algorithm::certified, Algorithm::aim, Algorithm::aim0,
                                           Algorithm::sdg),
                         [](const auto& test) { return std::string(name_of(test.param)); });

TEST(MpiStop, LeavesTrueClaimsWhereverItFalls) {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    const auto [tiny, campaign] = tiny_case(seed);
    std::atomic<bool> stop = seed < 2;
    auto reports_left = seed / 2;
    Context context = world_context();
    context.threads = 1;
    context.stop_requested = &stop;
    const Network network = tiny.build(context);
    context.on_progress = [&](const Progress&) { stop = stop || --reports_left == 0; };
    const Result result = solve(
        network, {.campaign = campaign, .algorithm = seed % 2 == 0 ? Algorithm::certified : Algorithm::aim},
        context);
    expect_true_claims(result, Exact(tiny, campaign));
    if (seed < 10) {
      EXPECT_EQ(result.run.stopped_by, "signal");
    }
  }
}

}  // namespace
}  // namespace amphib::testing
