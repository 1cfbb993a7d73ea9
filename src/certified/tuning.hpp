// The certified algorithm's tuning constants. None bears on whether a bound is true. Those without a reason
// of their own were chosen for the least time to the default ratio on `tests/benchmarks/run.sh regimes`.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace amphib::tuning {

constexpr double kDefaultRatio = 0.95;

// ---- Pools. Work is counted in roots and balls.

/// Sets that the pilot's plan covers: a thirtieth of what a default run needs.
constexpr double kPilotHits = 2500;
/// Or a quarter of the network's size.
constexpr double kMostPilotWork = 6e6;
/// In nanoseconds: on a small network, a better plan is free.
constexpr double kLeastMainWork = 1.2e7;
/// Or 16 times the network's size. Beyond it the gap would take hours to close.
constexpr double kMostWork = 0x1p28;
/// Times kMostWork, when a ratio is asked for.
constexpr double kTargetPatience = 64;
/// Times the pool's size. A pool further off than the most cannot be aimed at.
constexpr double kLeastGrowth = 1.5;
constexpr double kMostGrowth = 64;
/// Sampling beyond this moves nothing that is printed.
constexpr double kLeastSampleGap = 0.001;
/// Of the sample gap: what a plan may lose by fitting its pool.
constexpr double kMostFit = 0.3;
/// Of the allowed gap: the same, as a limit on the main pool's plan.
constexpr double kMostFitOfAllowed = 0.36;
/// Of the allowed gap: what may be left to sampling, ascending.
inline constexpr std::array kSampleShares = {0.35, 0.42, 0.5, 0.58, 0.66, 0.74, 0.82, 0.9};
constexpr double kLargestShareForReach = 0.5;
/// Times a plan's trials: a step that adds to them.
constexpr double kLeastMoreTrials = 1.25;
constexpr double kMostMoreTrials = 4;
/// Of the allowed gap: how much better a plan must be to be validated anew, and that where the pool validated
/// the last.
constexpr double kLeastGain = 0.06;
constexpr double kLeastGainOverPool = 0.25;
/// Times a forecast sample gap: a later round has smaller shares of δ.
constexpr double kLaterEstimate = 1.07;
/// Times the main pool's size: a target that needs this gets a pool of its own.
constexpr double kGrowthForNewPool = 4;
/// A round's seconds for each second of its sampling, at the least; and the part of them spent on the pool.
constexpr double kRoundPerSampling = 3;
constexpr double kPoolPerSampling = 1.5;
/// For each unit of work, by the clock of Dual::take_work.
constexpr double kNanosecondsInPool = 26;
constexpr double kNanosecondsInTrials = 13;

// ---- The reduced instance. A floor is a share of the plan's price, below which users are left out.

/// Expected active seeds in a set. It is then missed under 5% of the time.
constexpr double kDecidingSeeds = 3;
constexpr double kSearchFloor = 0.8;
/// The best μ is seldom lower.
constexpr double kBoundFloor = 0.6;
/// For a second try, when the first reduction gave too much away.
constexpr double kLightFloor = 0.25;
/// Of the plan's score: a branch that is stuck this far above the cutoff calls for that try.
constexpr double kLeastBlamed = 0.005;
/// That try needs no floor on so few.
constexpr std::size_t kFewUsers = 256;
/// The search takes a first part of the pool, of which the plan covers this many sets, or so many for each
/// seed. A higher goal takes more in proportion.
constexpr double kSearchHits = 30'000;
constexpr double kSearchHitsPerSeed = 150;
/// A pool whose heavy sets each stand for more than this is taken whole.
constexpr double kRareSets = 40;
constexpr std::size_t kSearchUsers = std::size_t{1} << 16;
constexpr std::size_t kBoundUsers = std::size_t{1} << 18;
/// Users who are admitted for their heavy sets.
constexpr std::size_t kSearchHubs = 512;

// ---- The search.

/// The first start is picked from about this many more providers than it needs.
constexpr std::size_t kSpareProviders = 32;
/// How many providers it tries to swap out at each step.
constexpr std::size_t kFullBreadth = 6;
constexpr std::size_t kBriefBreadth = 2;
/// Over 20 more than the seeds: how many times the usual number of additions it tries.
constexpr double kPilotWidth = 75;
constexpr double kMainWidth = 125;
constexpr double kWideWidth = 300;
/// The wide search runs once a tree has solved this many branches, if the plan has few enough seeds.
constexpr std::uint64_t kWideSearchAt = 40;
/// And has taken this many nanoseconds.
constexpr double kWideSearchAfter = 2e8;
/// It may take this many more than the tree has, and more in proportion for a higher goal.
constexpr double kWideSearchWork = 5e8;
constexpr std::size_t kLeastWideWidth = 6;
/// Plans of few providers and users have many local optima, and are cheap to try. This over the product of
/// their numbers is how many starts the pilot's search gets.
constexpr double kStartsWork = 500;
constexpr std::size_t kStartsKept = 6;
/// Under a shared budget: the providers that are added or dropped alone at each step, and the least gain.
constexpr std::size_t kSingleMoves = 2;
constexpr double kLeastRebalancing = 1.0003;

// ---- The dual.

/// Steps for each unit of width. Larger ones oscillate.
constexpr double kPriceStep = 1.2;
constexpr double kWeightStep = 5;
constexpr double kProviderStep = 0.8;
constexpr double kLeastWeightStep = 0.3;
/// For a set that almost no seed is in.
constexpr double kIgnoredWeightStep = 1.2;
/// Of the width: how far a step of the weights should move a user's sum. The pace, which multiplies those
/// steps, follows it.
constexpr double kUnrest = 0.7;
constexpr double kSlowestPace = 0.25;
constexpr double kFastestPace = 2;
/// A full round whose bound is this much above the rounds before it starts a new descent.
constexpr double kSurprise = 0.004;
/// After one this much above, no round leaves users out. Where each is in most of a few huge sets, their sums
/// leap from round to round.
constexpr double kShock = 0.05;
constexpr int kRoundsAfterSurprise = 4;
constexpr int kMostRestarts = 3;
/// Of the most that the rounded corner can add: a bound this near the cutoff is tried with a sharp one.
constexpr double kSharpenWithin = 0.3;
/// When the users at the price spend this many times the budget, or that much less, it is searched for anew.
constexpr double kFarFromBudget = 1.15;
constexpr int kPriceTries = 8;
/// The share of the price that is left after its largest fall in a full round.
constexpr double kLargestPriceFall = 0.85;
/// Of a user's charge, and of a provider's price: below it they are looked at only in full rounds.
constexpr double kWorkingShare = 0.85;
constexpr double kWakingShare = 0.6;
constexpr int kRoundsPerFullRound = 7;

/// And one more for each of their links. A round then spends as long on its block as on the users.
constexpr double kMembersPerBlockAndUser = 130;

struct DualEffort {
  int rounds;          ///< with one block
  double first_width;  ///< of φ's rounded corner, as a share of the price
  double last_width;
};
constexpr DualEffort kDraftEffort{8, 0.2, 0.04};
constexpr DualEffort kRootEffort{14, 0.1, 0.03};
/// Prices that follow influence leave many users nearly tied, and the multipliers settle slowly.
constexpr DualEffort kPricedRootEffort{35, 0.15, 0.015};
constexpr DualEffort kBranchEffort{6, 0.11, 0.04};
/// For a branch whose bound is within this share of the root's gap of being low enough.
constexpr DualEffort kPolishEffort{7, 0.04, 0.02};
constexpr double kPolishWithin = 0.1;
constexpr DualEffort kLeafEffort{14, 0.2, 0.03};

// ---- Branching.

/// With more, no one user moves the bound as a provider does, or at all.
constexpr double kMostSeedsToBranchOn = 16;
constexpr double kMostSeedsInALeaf = 64;
/// With so few, a user is split on first if this times their charge is above every provider's term.
constexpr double kFewSeeds = 7.5;
constexpr double kUserPreference = 1.5;
/// Once its branches have taken this many nanoseconds, a tree suggests the plans that their fractional ones
/// round to.
constexpr double kRoundingAfter = 1.5e8;
/// Nanoseconds that may be spent on reaching the default ratio, and on getting nearer if it is out of reach.
constexpr double kDefaultPatience = 1e10;
constexpr double kCourtesy = 1.5e9;
/// Times both, when a ratio is asked for.
constexpr double kTargetEffort = 10;
/// What each doubling of the work must then add to the default ratio.
constexpr double kGainPerDoubling = 0.004;
/// Times the work that is left: a forecast up to this is worth trying, since trees often speed up.
constexpr double kHope = 2;
/// Of the work of a larger pool and its tree: what the tree on the smaller one gets first.
constexpr double kTreeBeforeGrowth = 0.2;
/// Times the forecast for a tree that replaces another, as starting over should be clearly better.
constexpr double kReluctance = 1.6;
/// A tree doubles this often for each unit of the log of the number of choices among so many providers.
constexpr double kDoublingsPerChoice = 0.6;
constexpr double kRivalProviders = 200;
/// After this many, a tree's own growth counts as much as the usual.
constexpr double kBranchesToTrust = 30;
/// A branch's work over the root's, and the power of the pool's size with which it grows.
constexpr double kBranchPerRoot = 0.25;
constexpr double kBranchGrowth = 0.6;
/// Times that power: past the main pool's first size, a branch's work follows its sets more closely.
constexpr double kSteeperGrowth = 1.4;
/// Of the allowed gap: the pool's part is not taken below this, as every branch would be slower for little
/// gain.
constexpr double kLeastShareAbove = 0.17;
/// Of the pilot's relaxation gap: what is left of it on a larger pool.
constexpr double kRelaxationShare = 0.7;
/// A root above this mostly falls at its first few splits.
constexpr double kHighestRoot = 0.09;
/// A tree is not judged before it has solved this many branches.
constexpr std::uint64_t kBranchesBeforeReview = 6;
/// A pool of this many times the pilot's sets has a root of the same work.
constexpr double kPilotLeverage = 4;
/// Of the plan's score: no tree is expected to get nearer.
constexpr double kLeastHeight = 0.002;
constexpr std::size_t kMostTreeBytes = std::size_t{1} << 26;
/// Branches that are dealt out together.
constexpr std::uint64_t kLargestWave = 1024;
/// A task dives through this many branches, and one more for each kDiveGrowth that the tree has solved.
constexpr std::uint64_t kDiveStart = 6;
constexpr std::uint64_t kDiveGrowth = 3;
/// From this length on dives grow slowly, so that waves widen and have a task for more ranks.
constexpr std::uint64_t kGrownDive = 16;
constexpr std::uint64_t kLaterDiveGrowth = 128;
constexpr std::uint64_t kLongestDive = 64;
/// Of the root's gap: how far below the tree's bound a young tree's dives go.
constexpr double kDiveDepth = 0.6;
/// When all ranks bound a branch together: the share of its work that each repeats, and the nanoseconds that
/// they wait.
constexpr double kUndividedShare = 0.05;
constexpr double kWaitingPerBranch = 5e5;

// ---- The search for the budget that reaches a target. Steps and gaps are shares of the budget.

/// What the plan may cost above the proved least cost. A trial's gap in spread is this times the elasticity.
constexpr double kCostGap = 0.075;
/// A trial that would move an end by less is not made.
constexpr double kBudgetTolerance = 0.02;
/// How far a trial aims beyond the target, so that chance seldom puts it on the wrong side.
constexpr double kBudgetMargin = 0.012;
/// As a logarithm.
constexpr double kLongestBudgetStep = 3;
constexpr double kUsualElasticity = 0.6;
constexpr double kLeastElasticity = 0.12;
/// Times the target: a pilot's plan that is proved to reach this costs too much to be worth improving.
constexpr double kClearlyEnough = 1.05;
constexpr std::size_t kMostBudgetTrials = 24;

}  // namespace amphib::tuning
