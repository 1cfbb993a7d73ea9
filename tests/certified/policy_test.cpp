// Each rule of the policy, on plain numbers. The plan reaches a tenth of 10,000 users.
#include "certified/policy/policy.hpp"

#include <gtest/gtest.h>

namespace amphib {
namespace {

constexpr double kPilotSets = 32768;
constexpr double kMainSets = 1 << 20;

class Policy : public ::testing::Test {
 protected:
  Summary now{.problem = {1e-3, 1e5, 1e4, 1, kPilotSets, 1}};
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
    now.tree = {.bound = now.root.bound, .work = now.root.work};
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

  // A tree whose bound has fallen to `height` after `work`.
  void branch(double height, double work) {
    now.stage = Stage::branched;
    now.cutoff = 1.02 * now.plan_score;
    now.tree = {now.plan_score * (1 + height), now.cutoff, work};
    certify(now.tree.bound);
  }
  // The sample gap is then too small to be worth more sets.
  void bound_closely(double height) {
    bound_main(0.002, height);
    bound(kMainSets, 0.002, 0.002, height);
  }
  double proof_work() const {
    return static_cast<double>(now.proof.sets) * Tuning().work_per_draw * (6 + kWorkPerRoot);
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

TEST_F(Policy, StartsWithAPilotAndThenSelects) {
  EXPECT_TRUE(next_as<step::Sample>().order.is_pilot);
  EXPECT_EQ(sets_ordered(), kPilotSets);
  now.stage = Stage::sampled;
  EXPECT_TRUE(next_is<step::Select>());
}

TEST_F(Policy, GrowsThePilotUntilItsPlanCoversEnoughOrMemoryIsHalfUsed) {
  select_on(true, kPilotSets);
  EXPECT_TRUE(next_is<step::Search>());
  now.pool.sets = 1024;
  EXPECT_GT(sets_ordered(), 16 * 1024) << "a pilot this cheap grows whatever it covers";
  now.pool.sets = kPilotSets;
  now.covered = Tuning().pilot_hits / 4 - 1;
  EXPECT_EQ(sets_ordered(), 4 * kPilotSets);
  EXPECT_EQ(next().limit, std::nullopt);
  resources.affordable_sets = 4 * kPilotSets;
  EXPECT_EQ(sets_ordered(), 2 * kPilotSets);
  EXPECT_EQ(next().limit, Limit::memory);
  now.pool.work_per_set = 1000;
  EXPECT_TRUE(next_is<step::Search>());
  now.stage = Stage::searched;
  EXPECT_TRUE(next_is<step::ValidatePilot>());
}

TEST_F(Policy, LeavesThePilotForASweepsSharedPoolAsFarAsMemoryAllows) {
  end_first_pass();
  now.shared = {{.cap = 31, .finish_one_in = 4}, 1 << 22};
  EXPECT_EQ(sets_ordered(), 1 << 22);
  EXPECT_EQ(next_as<step::Sample>().order.shortcuts, now.shared.shortcuts);
  resources.affordable_sets = 1 << 22;
  EXPECT_LE(sets_ordered(), 1 << 21);
  EXPECT_EQ(next().limit, Limit::memory);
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
  EXPECT_FALSE(usual.tries_users_first);
  select_on(false, kMainSets);
  EXPECT_EQ(next_as<step::Search>().starts, 0);
  EXPECT_TRUE(next_as<step::Search>().is_brief);
  EXPECT_TRUE(next_as<step::Search>().tries_users_first);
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

TEST_F(Policy, ChoosesUsersAloneOnMoreSetsWhereMostAreCoveredByAnyPlan) {
  end_first_pass();
  const double usual = sets_ordered();
  now.pilot.fragility /= 10;
  EXPECT_EQ(sets_ordered(), usual);
  now.providers = 0;
  EXPECT_GT(sets_ordered(), 3 * usual);
}

TEST_F(Policy, ChoosesUnderNoCapThatManySetsJustPass) {
  end_first_pass();
  now.pilot.sizes.add(100'000, 1000);
  const std::int64_t cap = next_as<step::Sample>().order.shortcuts.cap;
  now.pilot.sizes.add(cap + 1, 1000);
  EXPECT_GT(next_as<step::Sample>().order.shortcuts.cap, cap);
}

TEST_F(Policy, ProvesTheRegretOnFarFewerSetsThanTheOptimumItself) {
  goal.ratio = goal.final_ratio = 0.99;
  end_first_pass(0.001);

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

  goal.is_absolute = true;
  const double usual = proof_sets();
  goal.ratio = 0.975;
  EXPECT_NEAR(proof_sets() / usual, 4, 1);
}

TEST_F(Policy, GivesARootThatIsDearAndLooseALargerProof) {
  end_first_pass();
  const double usual = proof_sets();
  now.pilot.root_work = 1e9;
  EXPECT_EQ(proof_sets(), usual);
  now.pilot.looseness = 0.2;
  EXPECT_GT(proof_sets(), 4 * usual);
  now.pilot.root_work = 1e6;
  EXPECT_EQ(proof_sets(), usual);
}

TEST_F(Policy, TriesUsersFirstOnlyOnTheFirstPoolAfterThePilot) {
  end_first_pass();
  select_on(false, kMainSets);
  EXPECT_TRUE(next_as<step::Search>().tries_users_first);
  now.proofs = 1;
  EXPECT_FALSE(next_as<step::Search>().tries_users_first);
}

TEST_F(Policy, SamplesMoreForASpreadThatMustBeProved) {
  end_first_pass(0.2);
  goal.is_absolute = true;
  const double chosen_on = sets_ordered();
  const double proved_on = proof_sets();
  goal.needed_spread = 1100;
  EXPECT_GT(sets_ordered(), 1.5 * chosen_on);
  EXPECT_GT(proof_sets(), 1.5 * proved_on);
}

TEST_F(Policy, ForecastsThePoolsThatItGoesOnToOrder) {
  end_first_pass();
  const RoundSizes sizes = sizes_after_pilot(now, goal, Tuning());
  EXPECT_EQ(sizes.order.pool_size, sets_ordered());
  EXPECT_EQ(sizes.proof.sets, proof_sets());
}

TEST_F(Policy, BoundsAPlanOfLessThanOneUserBeforeItDrawsMore) {
  end_first_pass();
  const double usual = sets_ordered();
  now.lower = 0.5;
  EXPECT_LT(sets_ordered(), usual / 2);
  now.order.is_pilot = false;
  now.stage = Stage::validated;
  EXPECT_EQ(next_as<step::Bound>().most_regret, HUGE_VAL);
}

TEST_F(Policy, ProvesARivalOnlyIfItGainsEnoughAndMoreOnceTheTreeIsHalfway) {
  bound_main(0.004, 0.1);
  now.rival_covered = 1.004 * now.covered;
  EXPECT_TRUE(next_is<step::Branch>());
  now.rival_covered = 1.006 * now.covered;
  EXPECT_EQ(next_as<step::Prove>().proof.number, 2);
  branch(0.05, 1e8);
  EXPECT_TRUE(next_is<step::Branch>());
  now.rival_covered = 1.03 * now.covered;
  EXPECT_EQ(next_as<step::Prove>().proof.sets, kMainSets);
  EXPECT_EQ(next().spent, now.tree.work);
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
  EXPECT_GT(cutoff_for(now.root.scale, now.plan_score, -990, 1000, Tuning()), now.plan_score);
}

TEST_F(Policy, AJudgedPlansTargetAsksMoreOfTheBoundUnlessNoBoundWouldDo) {
  bound_main(0.01, 0.02);
  goal = {Pass::target, 0.95, 0.95, 970};
  EXPECT_FALSE(next_is<step::Done>());
  goal.judged_spread = 800;
  EXPECT_TRUE(next_is<step::Done>());
}

TEST_F(Policy, AddsTrialsWhereTheIntervalIsTheGapAndTheyAreCheap) {
  bound_main(0.045, 0.003);
  now.interval.bets.covered.terms = kMainSets / 10;
  EXPECT_EQ(next_as<step::Revalidate>().times, 4);
  EXPECT_GT(next().spent, 0);
  now.interval.bets.covered.terms = 10 * kMainSets;
  EXPECT_FALSE(next_is<step::Revalidate>());
  bound_main(0.004, 0.05);
  now.interval.bets.covered.terms = kMainSets / 10;
  EXPECT_TRUE(next_is<step::Branch>());
}

TEST_F(Policy, GrowsAProofToItsAimBeforeItBuildsARoot) {
  bound_main(0.005, 0.001);
  now.stage = Stage::validated;
  EXPECT_NEAR(next_as<step::Bound>().enough, 995 / 0.95, 1e-9);
  EXPECT_EQ(next_as<step::Bound>().most_regret, HUGE_VAL) << "the goal is met";
  now.ratio = 0.9;
  EXPECT_NEAR(next_as<step::Bound>().most_regret, 45, 1);
  now.optimum = 2000;
  goal.needed_spread = 1500;
  EXPECT_GT(next_as<step::Bound>().most_regret, 150);
  goal.needed_spread.reset();

  const auto score = [&](double above) {
    bound(kPilotSets, 0.005, above, 0);
    now.stage = Stage::scored;
  };
  score(0.058);
  EXPECT_NEAR(static_cast<double>(next_as<step::Prove>().proof.sets) / kPilotSets, 2.8, 0.2);
  EXPECT_EQ(next_as<step::Prove>().proof.number, 1);
  score(0.1);
  EXPECT_EQ(next_as<step::Prove>().proof.number, 2);
  resources.affordable_sets = kPilotSets;
  EXPECT_EQ(next_as<step::Bound>().most_regret, HUGE_VAL);
}

TEST_F(Policy, HalvesTheSampleGapUnderASlowTreeUnlessItIsHalfwayOrThatGapIsSmall) {
  bound_main(0.004, 0.1);
  branch(0.09, 1.9 * proof_work());
  EXPECT_TRUE(next_is<step::Branch>());
  branch(0.09, 2.1 * proof_work());
  EXPECT_EQ(next_as<step::Prove>().proof.sets, 4 * kMainSets);
  branch(0.05, 2.1 * proof_work());
  EXPECT_TRUE(next_is<step::Branch>());
  bound_closely(0.1);
  branch(0.09, 2.1 * proof_work());
  EXPECT_TRUE(next_is<step::Branch>());
  bound_closely(0.0495);
  branch(0.0495, 2.1 * proof_work());
  EXPECT_TRUE(next_is<step::Prove>()) << "even that gap is more than is lacking";
}

TEST_F(Policy, KeepsASlowTreeOnALargePoolWhileItGainsMoreThanALargerOneWould) {
  bound_main(0.004, 0.3);
  now.root.work = proof_work();
  branch(0.25, 3 * proof_work());
  EXPECT_TRUE(next_is<step::Prove>());
  now.proof.number = 2;
  EXPECT_TRUE(next_is<step::Branch>());
  now.proof.number = 1;
  goal.pass = Pass::target;
  EXPECT_TRUE(next_is<step::Branch>());
  branch(0.298, 3 * proof_work());
  EXPECT_EQ(next_as<step::Prove>().proof.sets, 4 * kMainSets);
}

TEST_F(Policy, ChoosesAgainWhereTheProofOutgrowsThePlansPool) {
  bound_main(0.004, 0);
  bound(4 * kMainSets, 0.004, 0.06, 0);
  EXPECT_EQ(sets_ordered(), 4 * kMainSets);
  EXPECT_EQ(next_as<step::Sample>().order.proof_sets, 16 * kMainSets);
}

TEST_F(Policy, LetsANewTreeBranchHoweverMuchWasSpentBeforeIt) {
  bound_closely(0.3);
  now.spent = 100 * Tuning().patience;
  EXPECT_TRUE(next_is<step::Branch>());
  branch(0.29, 11 * now.root.work);
  EXPECT_TRUE(next_is<step::Done>());
}

TEST_F(Policy, GivesUpASlowTreeUnlessATargetHasTimeToUse) {
  bound_closely(0.3);
  branch(0.3, 0.9 * Tuning().patience);
  EXPECT_TRUE(next_is<step::Branch>());
  branch(0.3, 1.1 * Tuning().patience);
  EXPECT_TRUE(next_is<step::Done>());
  now.root.work = Tuning().patience / 2;
  EXPECT_TRUE(next_is<step::Branch>());
  goal.pass = Pass::target;
  branch(0.3, 100 * Tuning().patience);
  EXPECT_TRUE(next_is<step::Done>());
  resources = {.has_time_limit = true, .seconds_left = 100, .seconds_per_set = 1e-7};
  EXPECT_TRUE(next_is<step::Branch>());
}

TEST_F(Policy, HasMorePatienceTheNearerATreeIsToTheGoalOrToTheLeastRatio) {
  for (const auto& [root, height, times, goes_on] : {std::tuple(0.1, 0.08, 2.0, true),
                                                     {0.1, 0.09, 2, false},
                                                     {0.1, 0.08, 4, false},
                                                     {0.1, 0.06, 4, true},
                                                     {0.1, 0.05, 5.1, false},
                                                     {0.2, 0.17, 2, true},
                                                     {0.2, 0.18, 2, false}}) {
    bound_closely(root);
    branch(height, times * Tuning().patience);
    EXPECT_EQ(next_is<step::Branch>(), goes_on) << height << ' ' << times;
  }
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
  bound_closely(0.3);
  branch(0.26, 2 * Tuning().patience);
  goal.needed_spread = 1255;
  EXPECT_NEAR(now.root.scale.excess(next_as<step::Branch>().cutoff), 1255, 1e-3);
}

TEST_F(Policy, ASweepsCellHasLessPatience) {
  bound_closely(0.3);
  branch(0.3, Tuning().patience / 5);
  now.spent = Tuning().patience / 5;
  EXPECT_TRUE(next_is<step::Branch>());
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
  branch(0.1, 1e8);
  now.tree.closed = now.tree.bound;
  EXPECT_EQ(next_as<step::Bound>().reduction, Reduction::light);
  now.tree.bound = 1.15 * now.plan_score;
  EXPECT_TRUE(next_is<step::Bound>()) << "though other branches are open";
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
  now.stage = Stage::scored;
  EXPECT_GE(sets_ordered(), 2 * kMainSets);
  EXPECT_GT(next_as<step::Sample>().order.proof_sets, 2 * kMainSets);
}

}  // namespace
}  // namespace amphib
