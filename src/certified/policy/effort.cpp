#include "certified/policy/effort.hpp"

#include <numbers>

namespace amphib {

double Effort::ratio() const {
  if (!goal.judged_spread || goal.pass != Pass::target) return goal.ratio;
  const double own = goal.ratio * now.spread.lower / *goal.judged_spread;
  return own < 0.995 ? own : goal.ratio;  // no bound can lift a plan that is itself too far behind
}

double Effort::most_sets(PoolKind kind) const {
  const double draws = std::max(tuning.most_pool_draws, 16 * now.problem.network_size) *
                       (goal.pass == Pass::target || kind == PoolKind::target ? tuning.most_growth : 1);
  return std::min(now.pool.most_sets, draws * tuning.work_per_draw / forecast(kind).work_of_set);
}

// A new pool throws the sets so far away, which matters only if they are a fair part.
PoolKind Effort::kind_for(double times) const {
  const bool may_change = goal.pass == Pass::target && now.pilot.target.exists();
  return may_change && times >= tuning.large_growth ? PoolKind::target : now.pool.kind;
}

// The pilot's root is all there is to judge a tree by. A pool is large enough for a good plan in any case.
Effort::Aim Effort::aim_from_pilot(PoolKind kind, double wanted_ratio) const {
  const PilotFindings& pilot = now.pilot;
  const double allowed = 1 - wanted_ratio;
  // Next to nothing under a high bound: only branching can show whether there is anything to sample for.
  if (pilot.relaxation > 1 && now.spread.upper < 0.1 * now.problem.mean_value)
    return {pilot.pool_size, allowed};

  const SampleForecast ahead = forecast(kind);
  const TreeForecast tree(now, tuning,
                          std::min(tuning.highest_root, tuning.relaxation_share * pilot.relaxation));
  Aim best{};
  double least_work = HUGE_VAL;
  for (const double share : {0.35, 0.42, 0.5, 0.58, 0.66, 0.74, 0.82, 0.9}) {
    // Where a spread must be proved, the width of its interval is paid for in money.
    if (goal.needed_spread && share > 0.5) break;
    const double gap = std::max(tuning.least_gap, share * allowed);
    const double sets = sets_for(gap, pilot.pool_size, [&](double size) { return ahead.gap(size, size); });
    const double work = sets * (ahead.work_of_set + ahead.trials_per_set(false) * ahead.work_of_trial) +
                        tree.work_anew((1 - gap) / wanted_ratio - 1,
                                       std::max(1.0, sets / pilot.pool_size / tuning.pilot_leverage));
    const bool fits_too_well =
        !goal.ratio_suffices() && ahead.fit(sets) > tuning.most_fit_of_allowed * allowed;
    if (best.sets > 0 && (work >= least_work || fits_too_well)) continue;
    best = {std::min(sets, most_sets(kind)), gap};
    least_work = work;
  }
  return best;
}

step::PlanPools Effort::plan_pools() const {
  Summary guess = now;
  guess.pilot.relaxation = std::max(0.0, now.tree.bound() / (now.plan_score + 1e-300) - 1);
  guess.pilot.main.shortcuts = guess.pilot.target.shortcuts = now.pool.shortcuts;
  const Effort effort{guess, goal, tuning};
  const auto plan = [&](PoolKind kind, double wanted_ratio) {
    const auto [sets, gap] = effort.aim_from_pilot(kind, wanted_ratio);
    const SampleForecast ahead = effort.forecast(kind);
    const double odds = ahead.ladder(sets).planned_odds();
    // Only whole sets can validate a plan, which saves drawing as many again.
    const double least_saving = ahead.fit(sets / 3) <= tuning.most_fit * gap ? 1.4 : 1.1;
    return PoolPlan{
        shortcuts_for_pool(now.pilot.sizes, now.pilot.missed, {sets, gap, odds, now.seeds, least_saving}),
        odds};
  };
  return {guess.pilot.relaxation, plan(PoolKind::main, goal.ratio),
          goal.final_ratio > goal.ratio ? plan(PoolKind::target, goal.final_ratio) : PoolPlan()};
}

// Sizes are relative to the last round's, which another cell may since have outgrown.
EffortChoice Effort::best_choice(Choices choices, double work, double usual_work) const {
  const TreeForecast tree(now, tuning);
  const double drawn = now.pool.sets;
  const auto sets = static_cast<double>(now.order.pool_size);
  const double below = std::max(0.0, 1 - now.spread.lower / (now.spread.estimate + 1e-300));
  // The certificate's bound may still be that of an earlier, smaller pool.
  const bool is_drawn = now.pool.kind != now.order.pool || drawn != sets;
  const ScoreScale scale{now.root.scoring.bet(), now.pool.terms, now.problem.total_value};
  const double exact_optimum = is_drawn ? now.exact_optimum : scale.optimum_bound(now.plan_score);
  const double above = std::max(0.0, 1 - now.spread.lower / exact_optimum - below);

  EffortChoice best;
  const auto rank_of = [&](const EffortChoice& choice) {
    const double doublings = std::log2(1 + std::min(choice.work, work) / usual_work);
    return std::pair(choice.lacking + tuning.gain_per_doubling * (1 - ratio()) * doublings, choice.work);
  };
  const auto weigh = [&](EffortChoice choice, double gap, double start, const auto& work_to) {
    const double wanted = (1 - gap) / ratio() - 1;
    double height = std::max(wanted, 0.0);
    for (double rise = 1e-4; start + work_to(height) > work && height < 10; rise *= 1.1) height += rise;
    choice.lacking = height - wanted;
    choice.work = start + work_to(height);
    if (choice.work <= work && rank_of(choice) < rank_of(best)) best = choice;
  };
  for (double trials = 1; choices != Choices::new_tree && trials < tuning.most_growth;
       trials *= std::numbers::sqrt2) {
    weigh({1, trials}, above + below * std::pow(trials, -0.46),
          (trials - 1) * now.trials * forecast(now.order.pool).work_of_trial, [&](double height) {
            return now.root.fits || height >= now.tree.bound() / now.plan_score - 1 ? tree.work_to(height)
                                                                                    : HUGE_VAL;
          });
    if (now.trials == 0 || below < std::max(tuning.least_gap / 2, above / 4) * std::sqrt(trials)) break;
  }
  const double least = choices == Choices::new_tree ? 1 : 2;
  for (double times = is_drawn ? drawn / sets : least;
       choices != Choices::same_pool && times < 4 * tuning.most_growth; times *= std::numbers::sqrt2) {
    const PoolKind next = kind_for(times * sets / drawn);
    const SampleForecast ahead = forecast(next);
    const bool grows = times * sets > 1.01 * drawn;
    const double later_above = above * std::pow(times, -0.55);
    if (grows && (times * sets > most_sets(next) || above + below < tuning.least_gap)) break;
    // Beyond this, every branch would be slower for little gain.
    if (grows && later_above < tuning.least_share_above * (1 - ratio())) break;
    const double trials =
        grows || is_drawn ? std::max(1.0, times * sets * ahead.trials_per_set(false) / (now.trials + 1)) : 1;
    const double start = (times * sets - (next == now.pool.kind ? drawn / 2 : 0)) * ahead.work_of_set +
                         (trials > 1 ? trials * now.trials * ahead.work_of_trial : 0);
    weigh({times}, tuning.later_estimate * (later_above + below / std::sqrt(trials)), start,
          [&](double height) {
            return (choices == Choices::any ? tuning.reluctance : 1) *
                   tree.work_anew(height, std::pow(times, tuning.steeper_growth));
          });
  }
  return best;
}

double final_sets(const Summary& now, const Goal& goal, const Tuning& tuning) {
  const PoolKind kind = now.pilot.target.exists() ? PoolKind::target : PoolKind::main;
  return Effort{now, goal, tuning}.aim_from_pilot(kind, goal.final_ratio).sets;
}

}  // namespace amphib
