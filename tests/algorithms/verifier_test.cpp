// The step from a pool to its bound is deterministic, so it is checked exactly: at the root and in every
// branch, U must be at least the score of every plan.
#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>

#include "algorithms/audit.hpp"
#include "algorithms/campaign_options.hpp"
#include "algorithms/checks.hpp"
#include "certified/bound/branching.hpp"

namespace amphib::testing {
namespace {

struct AuditedCase {
  TinyNetwork tiny;
  SolveOptions options;
};

// Some have weak links or arcs, no provider layer, or any few of the campaign's options.
AuditedCase audited_case(std::uint64_t seed, Dice& dice) {
  auto [tiny, campaign] = tiny_case(seed);
  SolveOptions options{.campaign = campaign, .delta = 1e-6, .seed = seed, .explain = false};
  for (const Option option : kOptions) {
    if (dice.unit() < 0.25) option(options, tiny, dice);
  }
  if (seed % 11 == 0) options.campaign.rival = {{}, {"1"}};
  const double link_scale = dice.unit() < 0.2 ? 0.2 * dice.unit() : 1;
  const double arc_scale = dice.unit() < 0.2 ? 0.1 : 1;
  for (auto& link : tiny.links) link.probability *= link_scale;
  for (auto& arc : tiny.arcs) arc.probability *= arc_scale;
  if (dice.unit() > 0.08) return {tiny, options};
  tiny.providers = 0;
  tiny.links.clear();
  options.campaign.provider_budget.reset();
  options.campaign.provider_costs.clear();
  options.campaign.include.providers = options.campaign.exclude.providers = {};
  return {tiny, options};
}

// Each attempt's time runs out later than the last one's.
template <class Attempt>
auto with_resumes(SolveOptions options, Injected injected, Attempt attempt) {
  options.checkpoint_directory = ::testing::TempDir() + "amphib-verifier-" + std::to_string(getpid());
  for (options.limits.seconds = 120;; options.limits.seconds = 1.6 * options.limits.seconds.value_or(0)) {
    injected.clock = [ticks = 0.0]() mutable { return ++ticks; };
    const auto result = attempt(options, injected);
    if (result.run.stopped_by == "time") continue;
    std::filesystem::remove_all(options.checkpoint_directory);
    return result.run.resumed;
  }
}

TEST(Verifier, HoldsEverywhereInWholeRuns) {
  constexpr std::uint64_t kCases = 2000;
  Audit audit;
  int resumed = 0;
  for (std::uint64_t seed = 0; seed < kCases; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const AuditedCase drawn = audited_case(seed, dice);
    const Network network = drawn.tiny.build();
    const Exact exact(drawn.tiny, drawn.options.campaign);
    Injected injected{.auditor = audit.watch(exact, network)};

    const auto solve_it = [&](const SolveOptions& options, const Injected& surroundings) {
      Result result = solve(network, options, kOneThread, surroundings);
      expect_true_claims(result, exact);
      return result;
    };
    const auto sweep_it = [&](const SolveOptions& options, const Injected& surroundings) {
      Sweep grid =
          sweep(network, options, drawn.tiny.providers > 0 ? std::vector{1.0, 2.0} : std::vector<double>(),
                {1, 3}, kOneThread, surroundings);
      for (const Sweep::Cell& cell : grid.cells) {
        Campaign campaign = options.campaign;
        campaign.provider_budget = cell.provider_budget;
        campaign.user_budget = cell.user_budget;
        expect_true_claims(cell.result, Exact(drawn.tiny, campaign));
      }
      return grid;
    };

    SolveOptions options = drawn.options;
    if (seed % 3 == 0) options.target_ratio = 0.97;
    // A run that memory has cut short saves nothing, so these get more.
    if (seed % 25 == 0 && exact.optimum() > 1) {
      injected.pool_bytes = 8 << 20;
      resumed += (seed % 100 == 0 ? with_resumes(options, injected, sweep_it)
                                  : with_resumes(options, injected, solve_it))
                     ? 1
                     : 0;
      continue;
    }
    injected.pool_bytes = dice.between(3'000, 60'000);
    if (seed % 4 == 0) {
      options.limits.seconds = dice.between(1, 600);
      injected.clock = [ticks = 0.0]() mutable { return ++ticks; };
    }
    if (seed % 7 == 0) {
      sweep_it(options, injected);
    } else {
      solve_it(options, injected);
    }
    ASSERT_EQ(audit.false_claims, 0);
  }
  EXPECT_EQ(audit.false_claims, 0);
  EXPECT_GT(audit.claims_in_branches, 2000);
  EXPECT_GT(audit.claims_on_users, 300);
  EXPECT_GT(resumed, 30);
  EXPECT_THAT(audit.false_if_lowered, ::testing::Each(::testing::Gt(0)))
      << "the check could not see a term that is 1% too low";
}

// Tiny networks never call for a cap, so these pools are given one. The multipliers start from a poor plan,
// since the bound must hold whatever the search found.
TEST(Verifier, HoldsWithCutSetsAndAnyBetOrCutoff) {
  Audit audit;
  int tightened = 0;
  int with_heavy_sets = 0;
  for (std::uint64_t seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const AuditedCase drawn = audited_case(seed, dice);
    const Network network = drawn.tiny.build();
    const Exact exact(drawn.tiny, drawn.options.campaign);
    const Shortcuts shortcuts{dice.between(0, 2), static_cast<std::uint32_t>(dice.between(3, 9))};
    Bench bench(network, drawn.options, kOneThread, shortcuts);
    const Instance& instance = bench.instance;
    if (!instance.has_possible_seed()) continue;
    bench.pool.grow_to(seed % 8 == 0 ? 100'000 : 1500);
    const Solution plan = choose_users(instance, bench.pool,
                                       instance.fill(instance.providers.included, instance.open_providers()));
    Scoring scoring{{std::exp2(dice.between(-7, 1)), 14},
                    strength_of(instance, bench.ranks),
                    seed % 5 == 0 ? 0.0 : shortcuts.finish_one_in,
                    1 + dice.unit() / 4};
    if (seed % 2 == 1)
      scoring.reference = instance.activate(plan.providers, std::array{UserId{0}, UserId{2}});
    std::erase_if(scoring.reference, [&](const Seed& it) { return !instance.users.is_allowed(it.user); });
    while (scoring.first_gain(kHeavyKind) >
           bench.pool.sets().counted_heavy_weight() * scoring.first_gain(kMissedKind))
      scoring.heavy_weight *= 0.9;
    with_heavy_sets += scoring.heavy_weight > 0 && bench.pool.finished_large() > 0 ? 1 : 0;

    const Verifier verifier(instance, bench.pool, scoring);
    const Auditor auditor = audit.watch(exact, network);
    // A cutoff above the optimum rules out the best providers too, and their bounds must still count.
    for (const double share : {1.0, 1.2}) {
      const double cutoff = share * verifier.score(plan.providers, users_of(plan.users.seeds));
      Branching branching(verifier, auditor, plan, cutoff / share,
                          seed % 3 == 0 ? Reduction::light : Reduction::around_plan, kRootEffort, cutoff);
      Tree tree = branching.root();
      while (!tree.open.empty()) branching.explore(tree, cutoff);
      auditor({verifier, Restriction::none(instance), {tree.bound()}});
      if (scoring.reference.empty()) {
        EXPECT_GE(verifier.kinds().scale.excess(tree.bound()), exact.optimum() * (1 - 1e-9));
      }
      tightened += tree.bound() < 0.99 * branching.plain_bound().total() ? 1 : 0;
    }
    ASSERT_EQ(audit.false_claims, 0);
  }
  EXPECT_GT(tightened, 60);
  EXPECT_GT(with_heavy_sets, 200);
}

// Each of 16 users has a common provider and one of their own, and two providers can be bought. The best four
// seeds reach 0.51 + 3 * 0.3. Half of a user for the common link alone would allow 4 * 0.51, or 1.45 times
// that.
TEST(Verifier, GivesNoShareOfAUserForALinkThatNobodyBuys) {
  TinyNetwork tiny{16, 17};
  for (int user = 0; user < tiny.users; ++user)
    tiny.links.insert(tiny.links.end(), {{0, user, 0.3}, {user + 1, user, 0.3}});
  const Network network = tiny.build();
  const SolveOptions options{.campaign = {.provider_budget = 2, .user_budget = 4}};
  Bench bench(network, options, kOneThread, {.counts_lone = false});
  bench.pool.grow_to(400'000);
  const Solution plan = choose_users(bench.instance, bench.pool, {ProviderId{0}, ProviderId{1}});
  const Verifier verifier(bench.instance, bench.pool, {{0.01, 14}, strength_of(bench.instance, bench.ranks)});
  const double score = verifier.score(plan);
  const Auditor nobody;
  const Branching branching(verifier, nobody, plan, score, Reduction::light, {100, 0.15, 0.015}, 0);
  EXPECT_GE(branching.plain_bound().total(), score);
  EXPECT_LE(branching.plain_bound().total(), 1.25 * score);
}

TEST(Verifier, StopsARunWhoseBoundIsBelowAPlan) { EXPECT_THROW(Verifier::check(99, 100), RunError); }

// With the same coins a plan differs from itself on no set, so its regret is only the bet's own term.
TEST(Verifier, FindsNoRegretInTheReferenceItself) {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const AuditedCase drawn = audited_case(seed, dice);
    const Network network = drawn.tiny.build();
    Bench bench(network, drawn.options, kOneThread, {});
    const Instance& instance = bench.instance;
    bench.pool.grow_to(4096);
    const Solution plan = choose_users(instance, bench.pool,
                                       instance.fill(instance.providers.included, instance.open_providers()));
    Scoring scoring{{1, 10}, strength_of(instance, bench.ranks), 0, 1, plan.users.seeds};
    std::ranges::sort(scoring.reference, {}, &Seed::user);
    const Verifier verifier(instance, bench.pool, scoring);
    const ScoreScale& scale = verifier.kinds().scale;
    EXPECT_NEAR(scale.excess(verifier.score(plan)) / scale.per_score, 10 / scoring.bet.stake(), 0.01);
  }
}

// The identity that step 2 of the proof rests on: the bet's winnings on a set have mean 1 - κ times its term
// less the reference's, whether the set is always finished or only one time in w.
TEST(Scoring, PaysExactlyTheSetsTermOnAverage) {
  const std::vector<double> activations = {0.02, 0.1, 0.25};
  for (const double strength : {0.25, 1.0}) {
    for (const Seeds& reference : {Seeds(), Seeds(2, {UserId{0}, 0.2F})}) {
      const Scoring scoring{{0.3, 0}, strength, 8, 1, reference};
      for (SetKind kind = 0; kind < scoring.kind_count(); ++kind) {
        const double stake = scoring.bet.stake();
        const double finished = kind == kHeavyKind ? 1.0 / 8 : 1;
        const auto winnings = [&](double score) {
          return std::exp(-stake * (score - scoring.reference_term(kind)));
        };
        double mean = (1 - finished) * winnings(scoring.of_covered_set(kind));
        for (unsigned active = 0; active < 8; ++active) {
          double chance = finished;
          for (std::size_t i = 0; i < 3; ++i)
            chance *= (active >> i & 1) != 0 ? activations[i] / strength : 1 - activations[i] / strength;
          mean += chance * winnings(scoring.of_set(std::popcount(active), kind));
        }
        EXPECT_NEAR(mean, 1 - stake * (1 - 0.98 * 0.9 * 0.75 - scoring.reference_term(kind)), 1e-12);
      }
    }
  }
}

}  // namespace
}  // namespace amphib::testing
