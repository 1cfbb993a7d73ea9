// The part of the effort policy that plans the later pools from the pilot: their size, cap and bets.
#include "certified/effort_policy.hpp"
#include "certified/tuning.hpp"

namespace amphib {

using namespace tuning;

// The pilot's root is all there is to judge a tree by. A pool is large enough for a good plan in any case.
EffortPolicy::Aim EffortPolicy::aim_from_pilot(const RRSetPool& pool, PoolKind kind,
                                               double wanted_ratio) const {
  const PilotFindings& found = state_.pilot;
  const SampleForecast ahead = forecast(pool, kind);
  const TreeForecast tree(instance_, std::min(kHighestRoot, kRelaxationShare * found.relaxation),
                          state_.root_work);
  const double allowed = 1 - wanted_ratio;
  // A plan of next to nothing under a high bound: only branching can show whether there is anything to sample
  // for.
  const Roots& roots = pool.source().diffusion.roots;
  if (found.relaxation > 1 &&
      state_.standing.spread.upper < 0.1 * roots.total() / static_cast<double>(roots.count()))
    return {found.pool_size, allowed};
  Aim best{};
  double least_work = HUGE_VAL;
  for (const double share : kSampleShares) {
    // Where a spread must be proved, the width of its interval is paid for in money.
    if (goal_.needed_spread && share > kLargestShareForReach) break;
    const double gap = std::max(kLeastSampleGap, share * allowed);
    const double sets = sets_for(gap, found.pool_size, [&](double size) { return ahead.gap(size, size); });
    const double height = (1 - gap) / wanted_ratio - 1;
    const double work = sets * (ahead.work_of_set() + ahead.trials_per_set(false) * ahead.work_of_trial()) +
                        tree.work_anew(height, std::max(1.0, sets / found.pool_size / kPilotLeverage));
    const bool fits_too_well = !goal_.ratio_suffices && ahead.fit(sets) > kMostFitOfAllowed * allowed;
    if (best.sets > 0 && (work >= least_work || fits_too_well)) continue;
    best = {std::min(sets, most_sets(pool, kind)), gap};
    least_work = work;
  }
  return best;
}

double EffortPolicy::final_sets(const RRSetPool& pool) const {
  return aim_from_pilot(pool, state_.pilot.has_target_pool() ? PoolKind::target : PoolKind::main,
                        goal_.final_ratio)
      .sets;
}

void EffortPolicy::plan_pool(const RRSetPool& pilot, PoolKind kind, double wanted_ratio) {
  PilotFindings& found = state_.pilot;
  PoolPlan& plan = kind == PoolKind::target ? found.target : found.main;
  plan.shortcuts = pilot.shortcuts();
  const auto [sets, gap] = aim_from_pilot(pilot, kind, wanted_ratio);
  const SampleForecast ahead = forecast(pilot, kind);
  plan.odds = BetLadder::planned_for(ahead.pool_terms(sets), errors_.log_inverse_delta(optimum_event(kind)))
                  .planned_odds();
  // Only whole sets can validate a plan, which saves drawing as many again.
  const double least_saving = ahead.fit(sets / 3) <= kMostFit * gap ? 1.4 : 1.1;
  plan.shortcuts = shortcuts_for_pool(
      found.sizes, found.missed,
      {sets, gap, plan.odds, static_cast<double>(state_.round_plan.users.seeds.size()), least_saving});
}

void EffortPolicy::plan_pools(const RRSetPool& pilot) {
  state_.pilot.relaxation = std::max(0.0, state_.tree.bound() / (state_.plan_score + 1e-300) - 1);
  plan_pool(pilot, PoolKind::main, goal_.ratio);
  if (goal_.final_ratio > goal_.ratio) plan_pool(pilot, PoolKind::target, goal_.final_ratio);
}

}  // namespace amphib
