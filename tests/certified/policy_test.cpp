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
  Summary now{.problem = {1e-3, 1e5, 1e4, 1, kPilotSets, 1, 100, 3}};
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

  void select_on(bool is_pilot, double sets) {
    now.stage = Stage::selected;
    now.pool = {{}, sets, sets, 6, 2e9};
    now.order = {is_pilot, {}, static_cast<std::uint64_t>(sets), 0, goal.ratio};
    now.providers = 3;
    now.seeds = 30;
    now.covered = sets / 10;
  }

  // On `sets`, the estimate is `below` above its lower end, the bound's own noise is `above`, and the root is
  // `height` above the plan.
  void bound(double sets, double below, double above, double height) {
    now.stage = Stage::bounded;
    now.proof = {now.proofs, static_cast<std::uint64_t>(sets)};
    now.interval = {{1000, 1000 * (1 - below), 1000 * (1 + below)}, {.covered = {sets}}};
    now.lower = now.interval.spread.lower;
    now.regret_offset = -now.lower;
    now.root = {.scale = {1000 * above, 1e4 / sets}, .work = 1e7};
    now.plan_score = now.root.plan_score = sets / 10;
    now.root.bound = now.plan_score * (1 + height);
    now.tree = {.open = {now.root.bound}, .work = now.root.work};
    certify(now.root.bound);
  }
  void certify(double score) {
    now.optimum = now.root.scale.excess(score);
    now.ratio = now.lower / now.optimum;
  }

  void end_first_pass(double fit = 0.03) {
    select_on(true, kPilotSets);
    now.pilot = {{kPilotSets, kPilotSets / 10, kPilotSets / 10}, 0.1, 5, kPilotSets, fit};
    now.pilot.sizes.add(6, static_cast<std::uint64_t>(kPilotSets));
    now.pilot.relaxation = 0.03;
    now.pilot.fragility = 0.06;
    bound(kPilotSets, 0.08, 0.08, 0.03);
    goal.pass = Pass::default_effort;
  }

  void bound_main(double below, double height) {
    end_first_pass();
    select_on(false, kMainSets);
    now.proofs = 1;
    bound(kMainSets, below, 0.014, height);
  }

  // A tree whose open branches have fallen to `height` after `solved`.
  void branch(std::size_t open, double height, double solved) {
    now.stage = Stage::branched;
    now.cutoff = 1.02 * now.plan_score;
    now.tree = {std::vector(open, now.plan_score * (1 + height)), now.cutoff, solved, 1e7 + 3e6 * solved};
    certify(now.plan_score * (1 + height));
  }

  double sets_ordered() const { return static_cast<double>(next_as<step::Sample>().order.pool_size); }

  // For the plan that the next pool gives.
  ProofOrder proof_ordered() const {
    Summary later = now;
    later.order = next_as<step::Sample>().order;
    later.pool.sets = later.pool.terms = static_cast<double>(later.order.pool_size);
    later.stage = Stage::searched;
    return std::get<step::Prove>(next_step(later, goal, resources, Tuning()).action).proof;
  }
  double proof_sets() const { return static_cast<double>(proof_ordered().sets); }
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
  EXPECT_TRUE(next_as<step::Sample>().order.is_pilot);
  EXPECT_EQ(sets_ordered(), kPilotSets);
  now.stage = Stage::sampled;
  EXPECT_TRUE(next_is<step::Select>());
}

TEST_F(Policy, GrowsThePilotUntilItsPlanCoversEnoughOrMemoryIsHalfUsed) {
  select_on(true, kPilotSets);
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
  select_on(true, kPilotSets);
  resources.stopped = true;
  EXPECT_TRUE(next_is<step::ValidatePilot>());
  now.covered = 0;
  EXPECT_TRUE(next_is<step::Search>());
}

TEST_F(Policy, SearchesHarderOnThePilotForFewSeedsAndForATarget) {
  select_on(true, kPilotSets);
  const auto usual = next_as<step::Search>();
  now.seeds = 5;
  EXPECT_GT(next_as<step::Search>().starts, usual.starts);
  EXPECT_GT(next_as<step::Search>().width, usual.width);
  select_on(false, kMainSets);
  EXPECT_EQ(next_as<step::Search>().starts, 0);
  EXPECT_TRUE(next_as<step::Search>().is_brief);
  now.order.ratio = 0.99;
  EXPECT_FALSE(next_as<step::Search>().is_brief);
  EXPECT_NEAR(next_as<step::Search>().rigour, 5, 1e-9);
}

TEST_F(Policy, EndsTheFirstPassAtThePilotsBound) {
  end_first_pass();
  goal.pass = Pass::first_answers;
  EXPECT_TRUE(next_is<step::Done>());
}

TEST_F(Policy, EndsOnThePilotOnlyIfLessThanTheDefaultWasAskedFor) {
  end_first_pass();
  now.ratio = 0.96;
  EXPECT_FALSE(next_as<step::Sample>().order.is_pilot);
  goal.ratio = goal.final_ratio = 0.9;
  EXPECT_TRUE(next_is<step::Done>());
}

TEST_F(Policy, ChoosesOnMoreSetsWhereAPlanFitsThemMore) {
  end_first_pass(0.02);
  const double usual = sets_ordered();
  EXPECT_EQ(next_as<step::Sample>().order.shortcuts, now.pool.shortcuts);
  end_first_pass(0.2);
  EXPECT_GT(sets_ordered(), 3 * usual);
}

TEST_F(Policy, ProvesTheRegretOnFarFewerSetsThanTheOptimumItself) {
  goal.ratio = goal.final_ratio = 0.99;
  end_first_pass(0.001);
  now.pilot.relaxation = 0;
  const double relative = proof_sets();
  EXPECT_TRUE(proof_ordered().is_relative);
  EXPECT_EQ(proof_ordered().number, 1);
  now.pilot.fragility /= 2;
  EXPECT_NEAR(relative / proof_sets(), 2, 0.5);
  goal.ratio = goal.final_ratio = 0.97;
  now.pilot.fragility *= 2;
  const double usual = proof_sets();
  goal.is_absolute = true;
  EXPECT_FALSE(proof_ordered().is_relative);
  EXPECT_GT(proof_sets(), 4 * usual);
}

TEST_F(Policy, HalfTheGapTakesAboutFourTimesTheSets) {
  end_first_pass(0.001);
  now.pilot.relaxation = 0;
  goal.is_absolute = true;
  const double usual = proof_sets();
  goal.ratio = 0.975;
  EXPECT_NEAR(proof_sets() / usual, 4, 1);
}

TEST_F(Policy, LeavesMoreOfTheGapToALooseRootOrASpreadThatMustBeProved) {
  end_first_pass(0.005);
  goal.is_absolute = true;
  now.root.work = 1e8;
  now.pilot.relaxation = 0;
  const double usual = proof_sets();
  goal.needed_spread = 1000;
  EXPECT_GT(proof_sets(), 1.5 * usual);
  goal.needed_spread.reset();
  now.pilot.relaxation = 0.05;
  EXPECT_GT(proof_sets(), 1.5 * usual);
}

TEST_F(Policy, DrawsNoMoreForAPlanOfNextToNothingUnderAHighRoot) {
  end_first_pass();
  const double usual = sets_ordered();
  now.pilot.relaxation = 2;
  now.pilot.rate = 5e-6;
  EXPECT_LT(sets_ordered(), usual / 2);
}

TEST_F(Policy, ProvesARivalOnlyIfItGainsMoreTheOlderTheTreeIs) {
  bound_main(0.01, 0.04);
  now.rival_covered = 1.001 * now.covered;
  EXPECT_FALSE(next_is<step::Prove>());
  now.rival_covered = 1.005 * now.covered;
  EXPECT_EQ(next_as<step::Prove>().proof.number, 2);
  branch(20, 0.035, 3000);
  now.next_review = HUGE_VAL;
  EXPECT_TRUE(next_is<step::Branch>());
  now.stage = Stage::validated;
  EXPECT_NEAR(next_as<step::Bound>().enough, 990 / 0.95, 1e-9);
}

TEST_F(Policy, MemoryAndTimeCapAPoolAndSaySo) {
  end_first_pass();
  EXPECT_FALSE(next().limit);
  resources.affordable_sets = 4 * kPilotSets;
  EXPECT_EQ(sets_ordered(), 2 * kPilotSets);
  EXPECT_EQ(next().limit, Limit::memory);
  EXPECT_LE(proof_sets(), 2 * kPilotSets);
  resources = {.has_time_limit = true, .seconds_left = 0.4, .seconds_per_set = 1e-6};
  EXPECT_LT(sets_ordered(), 0.4 / 1e-6 / 4);
  EXPECT_EQ(next().limit, Limit::time);
  resources.seconds_left = 0.01;
  EXPECT_TRUE(next_is<step::Done>());
}

TEST_F(Policy, ReachesAPoolThatIsFarOffByWayOfASmallerOne) {
  end_first_pass();
  goal = {Pass::target, 0.9995, 0.9995};
  EXPECT_EQ(sets_ordered(), Tuning().most_growth * kPilotSets);
}

TEST_F(Policy, EndsWhenTheRatioOrTheNeededSpreadIsDecided) {
  bound_main(0.01, 0.02);
  EXPECT_TRUE(next_is<step::Done>());
  bound_main(0.01, 0.04);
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
  EXPECT_NEAR(now.root.scale.excess(next_as<step::Branch>().cutoff), 990 / 0.95, 1e-3);
  EXPECT_GT(cutoff_for(now.root.scale, now.plan_score, -990, 1000), now.plan_score);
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
  now.interval.bets.covered.terms = kMainSets / 10;
  const auto more = next_as<step::Revalidate>();
  EXPECT_GT(more.times, 1);
  EXPECT_LE(more.times, Tuning().large_growth);
  EXPECT_GT(next().spent, 0);
  bound_main(0.045, 0.02);
  now.interval.bets.covered.terms = kMainSets / 100;
  now.root.work = now.tree.work = 1e9;
  EXPECT_TRUE(next_is<step::Revalidate>());
  now.stage = Stage::revalidated;
  EXPECT_TRUE(next_is<step::Branch>());
}

TEST_F(Policy, GrowsTheSameProofWhereTheBoundsSampleIsTheGap) {
  bound_main(0.005, 0.001);
  bound(kPilotSets, 0.005, 0.06, 0.001);
  EXPECT_GE(next_as<step::Prove>().proof.sets, 2 * kPilotSets);
  EXPECT_EQ(next_as<step::Prove>().proof.number, 1);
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
  now.interval.bets.covered.terms = 1e12;
  resources = {.has_time_limit = true, .seconds_left = 100, .seconds_per_set = 1e-7};
  EXPECT_EQ(next_as<step::Branch>().next_review, 1.5 * now.tree.work);
  EXPECT_EQ(next().limit, Limit::time);
}

TEST_F(Policy, KeepsItsPatienceForATreeThatCanStillReachTheLeastRatio) {
  bound_main(0.005, 0.2);
  branch(300, 0.1, 1000);
  now.next_review = now.tree.work;
  ASSERT_LT(now.ratio, Tuning().least_ratio);
  EXPECT_FALSE(next_is<step::Done>());
  Tuning content;
  content.least_ratio = 0;
  EXPECT_NE(next_step(now, goal, resources, content).as<step::Done>(), nullptr);
}

TEST_F(Policy, SpendsNothingOnWhatAGivenPlanIsTrulyBehind) {
  end_first_pass(0.3);
  goal.has_reference = true;
  EXPECT_LE(sets_ordered(), 2 * kPilotSets);

  // The best plan scores 100 users more than the reference, and the root is 1% above that.
  bound_main(0.02, 0.01);
  now.proof.is_relative = true;
  now.regret_offset = 0;
  now.root.scale.at_zero = 100 - 1000;
  now.ratio = now.lower / (now.lower + 110);
  EXPECT_TRUE(next_is<step::Done>());
  goal.has_reference = false;
  EXPECT_FALSE(next_is<step::Done>());
}

TEST_F(Policy, BranchesOnWhereTheNeededSpreadIsNearThoughTheRatioIsFar) {
  bound_main(0.005, 0.3);
  branch(2, 0.25, 9);
  now.root.work = 1e4;
  now.tree.work = 1e5;
  goal.needed_spread = 1255;
  now.cutoff = now.tree.closed = now.root.scale.score_for(1255) * (1 - 1e-6);
  EXPECT_TRUE(next_is<step::Branch>());
}

TEST_F(Policy, ASweepsCellHasLessPatience) {
  bound_main(0.005, 0.3);
  branch(200, 0.25, 200);
  now.root.work = 1e8;
  now.spent = 8e8;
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

TEST_F(Policy, ANewGoalGetsANewTreeAndAFarTargetANewPlan) {
  bound_main(0.005, 0.001);
  now.spent = 1e9;
  goal = {Pass::target, 0.96, 0.96};
  now.ratio = 0.955;
  EXPECT_EQ(next_as<step::Prove>().ratio, 0.96);
  EXPECT_EQ(next_as<step::Prove>().proof.sets, kMainSets);
  EXPECT_EQ(next().spent, 0);
  goal = {Pass::target, 0.99, 0.99};
  now.pilot.fit = 0.3;
  EXPECT_GE(sets_ordered(), 2 * kMainSets);
  EXPECT_GT(next_as<step::Sample>().order.proof_sets, 2 * kMainSets);
}

TEST_F(Policy, MovesToThePoolThatAnotherCellHasGrown) {
  bound_main(0.01, 0.04);
  now.pool.sets = now.pool.terms = 4 * kMainSets;
  EXPECT_GT(next_as<step::Sample>().order.proof_sets, 0);
}

TEST(Apply, KeepsThePlanWithTheHigherRatioAndTheLowerBound) {
  CellState state{
      .certificate = {.plan = {.spread = 1}, .spread = {100, 90, 110}, .optimum = 120, .regret = 30}};
  const auto prove = [&](std::uint32_t number, double lower, double excess, bool is_relative) {
    state = apply(state, {},
                  {.plan = Solution{.spread = static_cast<double>(number)},
                   .validation = {{{.number = number, .is_relative = is_relative}, {{100, lower, 110}}}},
                   .root = Root(),
                   .bounds = {{{.closed = excess}}}},
                  1000);
    return std::tuple(state.certificate.plan.spread, state.certificate.ratio(), state.certificate.optimum);
  };
  EXPECT_EQ(prove(2, 80, 130, false), std::tuple(1, 0.75, 120));
  EXPECT_EQ(prove(3, 96, 4, true), std::tuple(3, 0.96, 114));
  EXPECT_EQ(prove(4, 97, 100, false), std::tuple(4, 0.97, 100));
}

TEST(Apply, CertifiesAGivenPlanEvenIfThePilotsHadAHigherRatio) {
  const Solution given{.users = {.seeds = {{UserId{7}, 1}}}};
  const CellState state =
      apply({.certificate = {.spread = {100, 90, 110}, .optimum = 120, .regret = 30}}, {},
            {.validation = {{{.number = 1, .is_relative = true}, {{65, 60, 70}}}}}, 1000, given);
  EXPECT_EQ(state.certificate.plan.users.seeds, given.users.seeds);
  EXPECT_EQ(state.certificate.ratio(), 0.5);
}

}  // namespace
}  // namespace amphib
