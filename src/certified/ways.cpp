// The part of the effort policy that weighs the ways on from a tree: more branches, more trials, or more
// sets.
#include <numbers>

#include "certified/effort_policy.hpp"
#include "certified/tuning.hpp"

namespace amphib {

using namespace tuning;

// A new pool throws the sets so far away, which matters only if they are a fair part.
PoolKind EffortPolicy::kind_for(PoolKind now, double times) const {
  const bool may_change = goal_.pass == Pass::target && state_.pilot.has_target_pool();
  return may_change && times >= kGrowthForNewPool ? PoolKind::target : now;
}

// The way that gets furthest within `effort`, and of those that reach the goal the cheapest. Sizes are
// relative to the last round's, which another cell may since have outgrown. Work beyond `usual_work` must pay
// for itself.
EffortPolicy::Way EffortPolicy::best_way(const RRSetPool& pool, PoolKind kind, Ways ways, double effort,
                                         double usual_work) const {
  const Standing& standing = state_.standing;
  const auto drawn = static_cast<double>(pool.size());
  const TreeForecast tree(instance_, state_);
  const auto sets = static_cast<double>(state_.order.pool_size);
  const double below = std::max(0.0, 1 - standing.spread.lower / (standing.spread.estimate + 1e-300));
  const double above = std::max(0.0, 1 - standing.spread.lower / standing.exact_optimum - below);

  Way best;
  const auto rank_of = [&](const Way& way) {
    return std::pair(way.lacking + kGainPerDoubling / (1 - kDefaultRatio) * (1 - ratio()) *
                                       std::log2(1 + std::min(way.work, effort) / usual_work),
                     way.work);
  };
  const auto weigh = [&](Way way, double gap, double start, const auto& work_to) {
    const double wanted = (1 - gap) / ratio() - 1;
    double height = std::max(wanted, 0.0);
    for (double rise = 1e-4; start + work_to(height) > effort && height < 10; rise *= 1.1) height += rise;
    way.lacking = height - wanted;
    way.work = start + work_to(height);
    if (way.work <= effort && rank_of(way) < rank_of(best)) best = way;
  };
  const double trials_made = state_.bets.covered.terms;
  for (double trials = 1; ways != Ways::new_tree && trials < kMostGrowth; trials *= kLeastMoreTrials) {
    weigh({1, trials}, above + below * std::pow(trials, -0.46),
          (trials - 1) * trials_made * forecast(pool).work_of_trial(), [&](double height) {
            return state_.tree_fits || height >= state_.tree.bound() / state_.plan_score - 1
                       ? tree.work_to(height)
                       : HUGE_VAL;
          });
    if (trials_made == 0 || below < std::max(kLeastSampleGap / 2, above / 4) * std::sqrt(trials)) break;
  }
  const bool is_drawn = kind != state_.order.pool || pool.size() != state_.order.pool_size;
  const double least = ways == Ways::new_tree ? 1 : 2;
  for (double times = is_drawn ? drawn / sets : least; ways != Ways::same_pool && times < 4 * kMostGrowth;
       times *= std::numbers::sqrt2) {
    const PoolKind next = kind_for(kind, times * sets / drawn);
    const SampleForecast ahead = forecast(pool, next);
    const bool grows = times * sets > 1.01 * drawn;
    if (grows && (times * sets > most_sets(pool, next) || above + below < kLeastSampleGap)) break;
    if (grows && above * std::pow(times, -0.55) < kLeastShareAbove * (1 - ratio())) break;
    const double trials =
        grows || is_drawn ? std::max(1.0, times * sets * ahead.trials_per_set(false) / (trials_made + 1)) : 1;
    const double start = (times * sets - (next == kind ? drawn / 2 : 0)) * ahead.work_of_set() +
                         (trials > 1 ? trials * trials_made * ahead.work_of_trial() : 0);
    weigh({times}, kLaterEstimate * (above * std::pow(times, -0.55) + below / std::sqrt(trials)), start,
          [&](double height) {
            return (ways == Ways::any ? kReluctance : 1) *
                   tree.work_anew(height, std::pow(times, kSteeperGrowth));
          });
  }
  return best;
}

// A goal that seems out of reach gets only a little effort, unless there is a time limit to use up.
EffortPolicy::Way EffortPolicy::choose_way(const RRSetPool& pool, PoolKind kind, Ways ways) {
  const double round_work = forecast(pool).work_of_set() * static_cast<double>(state_.order.pool_size);
  const double spent = state_.spent + (ways == Ways::new_tree ? 0 : state_.tree.work);
  if (uses_its_time(pool)) {
    const auto drawn = static_cast<double>(pool.size());
    const double work_per_second =
        kNanosecondsInPool * (pool.work() + 2 * drawn) /
        (kPoolPerSampling * pool.sets().ranks.max(pool.seconds_per_set()) * drawn + 1e-300);
    const double effort = std::min(seconds_left(pool) * work_per_second, 1e18);
    const Way way = best_way(pool, kind, ways, effort);
    if (way.lacking > 0 && effort < 1e18) note(Limit::time);
    return way;
  }
  const double scale = goal_.share_of_patience * (goal_.pass == Pass::target ? kTargetEffort : 1);
  const double left = std::max(scale * kDefaultPatience, std::max(1.0, scale) * 8 * round_work) - spent;
  const Way way = best_way(pool, kind, ways, kHope * left);
  if (way.lacking == 0) return way;
  return best_way(pool, kind, ways, scale * kCourtesy + round_work + 10 * state_.root_work - spent,
                  round_work + spent);
}

}  // namespace amphib
