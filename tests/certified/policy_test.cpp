// Each rule of the policy, on plain numbers. The plan reaches a tenth of 10,000 users.
#include "certified/policy/policy.hpp"

#include <gtest/gtest.h>

#include "certified/policy/forecasts.hpp"
#include "certified/steps/outcome.hpp"

namespace amphib {
namespace {

constexpr double kPilotSets = 32768;
constexpr double kMainSets = 1 << 20;

class Policy : public ::testing::Test {
 protected:
  Summary now{.problem = {1e-3, 1e5, 1e4, 1, kPilotSets / 2, 1, 100, 3}};
  Goal goal;
  Resources resources;

  Step next() const { return next_step(now, goal, resources, Tuning()); }
  template <class Kind>
  bool next_is() const {
    return next().as<Kind>() != nullptr;
  }
  template <class Kind>
  Kind next_as() const {
    return std::get<Kind>(next().action);
  }

  void select_on(PoolKind kind, double sets) {
    now.stage = Stage::selected;
    now.pool = {kind, {}, sets, sets, 6, 2e9};
    now.order = {kind, static_cast<std::uint64_t>(sets), goal.ratio};
    now.providers = 3;
    now.seeds = 30;
    now.covered = sets / 10;
  }

  // The estimate is `below` above its lower end, and the root `height` above the plan.
  void bound(double below, double height) {
    now.stage = Stage::bounded;
    now.spread = {1000, 1000 * (1 - below), 1000 * (1 + below)};
    now.trials = now.pool.sets;
    now.validated_covered = now.covered;
    now.root = {.scoring = {std::sqrt(20 / now.covered), 10}, .work = 1e7};
    const ScoreScale scale{now.root.scoring.bet(), now.pool.terms, 1e4};
    now.plan_score = now.root.plan_score = now.covered * scale.bet.score(1);
    now.root.bound = now.plan_score * (1 + height);
    now.tree = {.open = {now.root.bound}, .work = now.root.work};
    now.optimum = scale.optimum_bound(now.root.bound);
    now.exact_optimum = scale.optimum_bound(now.plan_score);
  }

  void bound_pilot(double fit = 0.03) {
    select_on(PoolKind::pilot, kPilotSets);
    now.pilot = {{kPilotSets, kPilotSets / 10, kPilotSets / 10}, 0.1, 5, kPilotSets, fit};
    now.pilot.sizes.add(6, static_cast<std::uint64_t>(kPilotSets));
    bound(0.08, 0.03);
  }

  void end_first_pass(double fit = 0.03) {
    bound_pilot(fit);
    const auto plans = next_as<step::PlanPools>();
    std::tie(now.pilot.relaxation, now.pilot.main, now.pilot.target) =
        std::tie(plans.relaxation, plans.main, plans.target);
    goal.pass = Pass::default_effort;
  }

  void bound_main(double below, double height) {
    end_first_pass();
    select_on(PoolKind::main, kMainSets);
    bound(below, height);
  }

  // A tree whose open branches have fallen to `height` after `solved`.
  void branch(std::size_t open, double height, double solved) {
    now.stage = Stage::branched;
    now.cutoff = 1.02 * now.plan_score;
    now.tree = {std::vector(open, now.plan_score * (1 + height)), now.cutoff, solved, 1e7 + 3e6 * solved};
    now.optimum = now.exact_optimum * (1 + height);
  }

  double sets_ordered() const {
    const RoundOrder order = next_as<step::Sample>().order;
    return static_cast<double>(std::max(order.pool_size, order.drafts_for));
  }
};

TEST_F(Policy, ExpectsAsMuchWorkAgainOfATreeThatHasNotMoved) {
  bound_main(0.01, 0.04);
  const Tuning tuning;
  branch(1, 0.04, 1000);
  EXPECT_GE(TreeForecast(now, tuning).work_to(0.039), now.tree.work);
  branch(1, 0.0395, 1000);
  EXPECT_LT(TreeForecast(now, tuning).work_to(0.039), now.tree.work / 10);
}

TEST_F(Policy, StartsWithAPilotAndThenSelects) {
  EXPECT_TRUE(next_as<step::Sample>().order.is_pilot());
  EXPECT_EQ(sets_ordered(), kPilotSets);
  now.stage = Stage::sampled;
  EXPECT_TRUE(next_is<step::Select>());
}

TEST_F(Policy, GrowsThePilotUntilItsPlanCoversEnoughOrMemoryIsHalfUsed) {
  select_on(PoolKind::pilot, kPilotSets);
  EXPECT_TRUE(next_is<step::Search>());
  now.covered = Tuning().pilot_hits / 4 - 1;
  EXPECT_EQ(sets_ordered(), 4 * kPilotSets);
  resources.affordable_sets = 4 * kPilotSets;
  EXPECT_EQ(sets_ordered(), 2 * kPilotSets);
  now.pool.work_per_set = 1000;
  EXPECT_TRUE(next_is<step::Search>());
  now.stage = Stage::searched;
  EXPECT_TRUE(next_is<step::ValidatePilot>());
}

TEST_F(Policy, AStopSkipsThePilotsSearchUnlessItsPlanReachesNobody) {
  select_on(PoolKind::pilot, kPilotSets);
  resources.stopped = true;
  EXPECT_TRUE(next_is<step::ValidatePilot>());
  now.covered = 0;
  EXPECT_TRUE(next_is<step::Search>());
}

TEST_F(Policy, SearchesHarderOnThePilotForFewSeedsAndForATarget) {
  select_on(PoolKind::pilot, kPilotSets);
  const auto usual = next_as<step::Search>();
  now.seeds = 5;
  EXPECT_GT(next_as<step::Search>().starts, usual.starts);
  EXPECT_GT(next_as<step::Search>().width, usual.width);
  select_on(PoolKind::main, kMainSets);
  EXPECT_EQ(next_as<step::Search>().starts, 0);
  EXPECT_TRUE(next_as<step::Search>().is_brief);
  now.order.ratio = 0.99;
  EXPECT_FALSE(next_as<step::Search>().is_brief);
  EXPECT_NEAR(next_as<step::Search>().rigour, 5, 1e-9);
}

TEST_F(Policy, EndsTheFirstPassByPlanningThePools) {
  bound_pilot();
  EXPECT_NEAR(next_as<step::PlanPools>().relaxation, 0.03, 1e-12);
  EXPECT_FALSE(next_as<step::PlanPools>().target.exists());
  goal.final_ratio = 0.99;
  const auto plans = next_as<step::PlanPools>();
  EXPECT_GT(plans.target.odds, 0);
  EXPECT_LT(plans.target.odds, plans.main.odds / 2);
  now.pilot.main = plans.main;
  EXPECT_TRUE(next_is<step::Done>());
}

TEST_F(Policy, EndsOnThePilotOnlyIfLessThanTheDefaultWasAskedFor) {
  end_first_pass();
  now.optimum = now.spread.lower / 0.96;
  EXPECT_EQ(next_as<step::Sample>().order.pool, PoolKind::main);
  goal.ratio = goal.final_ratio = 0.9;
  EXPECT_TRUE(next_is<step::Done>());
}

TEST_F(Policy, HalfTheGapTakesAboutFourTimesTheSets) {
  end_first_pass(0.001);
  now.pilot.relaxation = 0;
  const double usual = sets_ordered();
  goal.ratio = 0.975;
  EXPECT_NEAR(sets_ordered() / usual, 4, 1);
}

TEST_F(Policy, LeavesMoreOfTheGapToALooseRootOrASpreadThatMustBeProved) {
  end_first_pass();
  now.root.work = 1e8;
  now.pilot.relaxation = 0;
  const double usual = sets_ordered();
  goal.needed_spread = 1000;
  EXPECT_GT(sets_ordered(), 1.5 * usual);
  goal.needed_spread.reset();
  now.pilot.relaxation = 0.05;
  EXPECT_GT(sets_ordered(), 1.5 * usual);
}

TEST_F(Policy, DrawsNoMoreForAPlanOfNextToNothingUnderAHighRoot) {
  end_first_pass();
  const double usual = sets_ordered();
  now.pilot.relaxation = 2;
  now.spread.upper = 0.05;
  EXPECT_LT(sets_ordered(), usual / 2);
}

TEST_F(Policy, APlanThatFitsLittleIsChosenOnAPartOfThePoolAndValidatedOnTheRest) {
  end_first_pass(0.001);
  now.order = next_as<step::Sample>().order;
  ASSERT_GT(now.order.drafts_for, 2 * now.order.pool_size);
  now.stage = Stage::searched;
  const auto rest = next_as<step::Sample>();
  EXPECT_EQ(rest.order.pool_size, now.order.drafts_for);
  EXPECT_TRUE(rest.order.validates_on_pool && rest.trials > 0);
  now.order = rest.order;
  now.stage = Stage::selected;
  EXPECT_TRUE(next_is<step::Bound>());

  end_first_pass(0.2);
  EXPECT_EQ(next_as<step::Sample>().order.drafts_for, 0);
}

TEST_F(Policy, ValidatesOnlyAPlanThatIsClearlyBetterAndOnNoFewerSets) {
  bound_main(0.01, 0.04);
  now.stage = Stage::searched;
  now.covered *= 1.001;
  EXPECT_TRUE(next_is<step::Bound>());
  now.covered *= 1.02;
  now.trials = 10 * kMainSets;
  EXPECT_EQ(next_as<step::Validate>().sets, now.trials);
  now.stage = Stage::validated;
  EXPECT_EQ(next_as<step::Bound>().enough, 990 / 0.95);
}

TEST_F(Policy, MakesFewDearTrialsOnceTheGoalIsMet) {
  bound_main(0.01, 0.02);
  now.stage = Stage::searched;
  now.validated_covered = 0;
  now.pilot.work_per_trial = 6000;
  EXPECT_LT(next_as<step::Validate>().sets, kMainSets / 100);
  now.optimum = 1100;
  EXPECT_GE(next_as<step::Validate>().sets, kMainSets);
}

TEST_F(Policy, MemoryAndTimeCapAPoolAndSaySo) {
  end_first_pass();
  EXPECT_FALSE(next().limit);
  resources.affordable_sets = 2 * kPilotSets;
  EXPECT_EQ(sets_ordered(), 2 * kPilotSets);
  EXPECT_EQ(next().limit, Limit::memory);
  resources = {.has_time_limit = true, .seconds_left = 0.2, .seconds_per_set = 1e-6};
  EXPECT_LT(sets_ordered(), 0.2 / 1e-6 / 2);
  EXPECT_EQ(next().limit, Limit::time);
  resources.seconds_left = 0.01;
  EXPECT_TRUE(next_is<step::Done>());
}

TEST_F(Policy, ReachesAPoolThatIsFarOffByWayOfASmallerOne) {
  end_first_pass();
  goal = {Pass::target, 0.998, 0.998};
  EXPECT_EQ(sets_ordered(), Tuning().most_growth * kPilotSets);
}

TEST_F(Policy, EndsWhenTheRatioOrTheNeededSpreadIsDecided) {
  bound_main(0.01, 0.02);
  EXPECT_TRUE(next_is<step::Done>());
  bound(0.01, 0.04);
  for (const auto& [needed, is_decided] : {std::pair(980, true), {1020, false}, {1100, true}}) {
    goal.needed_spread = needed;
    EXPECT_EQ(next_is<step::Done>(), is_decided) << needed;
  }
}

TEST_F(Policy, GivesUpOnLessThanOneUserOrWithoutTime) {
  bound_main(0.01, 0.04);
  resources.seconds_left = 0;
  EXPECT_TRUE(next_is<step::Done>() && next().limit == Limit::time);
  now.pool.terms = 5e6;
  now.problem.mean_value = 2000;
  EXPECT_TRUE(next_is<step::Done>() && next().limit == Limit::samples);
}

TEST_F(Policy, BranchesDownToTheScoreThatMeetsTheGoal) {
  bound_main(0.01, 0.04);
  const ScoreScale scale{now.root.scoring.bet(), now.pool.terms, 1e4};
  EXPECT_NEAR(scale.optimum_bound(next_as<step::Branch>().cutoff), 990 / 0.95, 1e-3);
  EXPECT_GT(cutoff_for(scale, now.plan_score, 990, 1000), now.plan_score);
}

TEST_F(Policy, AJudgedPlansTargetAsksMoreOfTheBoundUnlessNoBoundWouldDo) {
  bound_main(0.01, 0.02);
  goal = {Pass::target, 0.95, 0.95, 970};
  EXPECT_FALSE(next_is<step::Done>());
  goal.judged_spread = 800;
  EXPECT_TRUE(next_is<step::Done>());
}

TEST_F(Policy, AddsTrialsWhereTheIntervalIsTheGap) {
  bound_main(0.045, 0.003);
  now.trials = kMainSets / 10;
  const auto more = next_as<step::Revalidate>();
  EXPECT_GT(more.times, 1);
  EXPECT_LE(more.times, Tuning().large_growth);
  EXPECT_GT(next().spent, 0);
  bound(0.045, 0.02);
  now.trials = kMainSets / 100;
  now.root.work = now.tree.work = 1e9;
  EXPECT_TRUE(next_is<step::Revalidate>());
  now.stage = Stage::revalidated;
  EXPECT_TRUE(next_is<step::Branch>());
}

TEST_F(Policy, AddsSetsWhereTheBoundsSampleIsTheGap) {
  end_first_pass();
  select_on(PoolKind::main, kPilotSets);
  bound(0.005, 0.001);
  EXPECT_GE(sets_ordered(), 2 * kPilotSets);
}

TEST_F(Policy, JudgesTheSampleGapByTheRoundsOwnPool) {
  bound_main(0.005, 0.2);
  branch(20, 0.05, 100);
  now.exact_optimum *= 1.05;
  EXPECT_TRUE(next_is<step::Branch>());
}

TEST_F(Policy, GivesUpAHopelessTreeAtItsNextReviewUnlessATargetHasTimeToUse) {
  bound_main(0.005, 0.3);
  branch(1000, 0.25, 1000);
  now.next_review = 2 * now.tree.work;
  EXPECT_EQ(next_as<step::Branch>().next_review, now.next_review);
  now.next_review = now.tree.work;
  EXPECT_TRUE(next_is<step::Done>());
  goal.pass = Pass::target;
  now.pool.most_sets = now.pool.sets;
  now.trials = 0;
  resources = {.has_time_limit = true, .seconds_left = 100, .seconds_per_set = 1e-7};
  EXPECT_EQ(next_as<step::Branch>().next_review, 1.5 * now.tree.work);
  EXPECT_EQ(next().limit, Limit::time);
}

TEST_F(Policy, ASweepsCellHasLessPatience) {
  bound_main(0.005, 0.3);
  branch(200, 0.25, 200);
  now.root.work = 1e8;
  now.spent = 5e8;
  EXPECT_FALSE(next_is<step::Done>());
  goal.share = 0.25;
  EXPECT_TRUE(next_is<step::Done>());
}

TEST_F(Policy, DoesNotBranchWithoutMemory) {
  bound_main(0.005, 0.1);
  now.tree.bytes = 1000;
  resources.tree_bytes = 999;
  EXPECT_FALSE(next_is<step::Branch>());
  EXPECT_EQ(next().limit, Limit::memory);
}

TEST_F(Policy, BoundsOnceMoreWithALightReductionIfABranchIsStuck) {
  bound_main(0.01, 0.2);
  branch(0, 0.1, 20);
  now.tree.closed = 1.1 * now.plan_score;
  EXPECT_EQ(next_as<step::Bound>().reduction, Reduction::light);
  EXPECT_EQ(next().spent, now.tree.work);
  now.root.reduction = Reduction::light;
  EXPECT_FALSE(next_is<step::Bound>());
}

TEST_F(Policy, ANewGoalGetsANewTreeAndAFarTargetItsOwnPool) {
  goal.final_ratio = 0.99;
  bound_main(0.005, 0.001);
  now.spent = 1e9;
  goal = {Pass::target, 0.96, 0.96};
  now.optimum = 1040;
  EXPECT_EQ(next_as<step::Bound>().ratio, 0.96);
  EXPECT_EQ(next().spent, 0);
  goal = {Pass::target, 0.99, 0.99};
  EXPECT_EQ(next_as<step::Sample>().order.pool, PoolKind::target);
}

TEST_F(Policy, MovesToThePoolThatAnotherCellHasGrown) {
  bound_main(0.01, 0.04);
  now.pool.sets = now.pool.terms = 4 * kMainSets;
  EXPECT_EQ(sets_ordered(), 4 * kMainSets);
}

TEST(Apply, KeepsTheHigherLowerEndAndTheLowerBound) {
  using Kind = Outcome::Validation::Kind;
  CellState state{.certificate = {.plan = {.spread = 1}, .spread = {100, 90, 110}, .optimum = 120}};
  const auto take = [&](double plan, double lower, double optimum) {
    state = apply(
        state, {},
        {.validation = {{Kind::fine, {.spread = plan}, {100, lower, 110}}}, .bounds = {{{}, 0, optimum}}});
    return std::tuple(state.certificate.plan.spread, state.certificate.ratio(),
                      state.certificate.fine_estimates);
  };
  EXPECT_EQ(take(2, 80, 130), std::tuple(1, 0.75, 1));
  EXPECT_EQ(take(3, 95, 100), std::tuple(3, 0.95, 2));
}

}  // namespace
}  // namespace amphib
