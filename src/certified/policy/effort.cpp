#include "certified/policy/effort.hpp"

#include <numbers>

namespace amphib {
namespace {

// A fractional plan fits a sample better than a whole one does, by this share of the fit.
constexpr double kFitInRoot = 0.6;

}  // namespace

double Effort::ratio() const {
  if (!goal.judged_spread || goal.pass != Pass::target) return goal.ratio;
  const double own = goal.ratio * now.lower / *goal.judged_spread;
  return own < 0.995 ? own : goal.ratio;  // no bound can lift a plan that is itself too far behind
}

double Effort::most_sets(const Shortcuts& shortcuts) const {
  const double draws = std::max(tuning.most_pool_draws, 16 * now.problem.network_size) *
                       (goal.pass == Pass::target ? tuning.most_growth : 1);
  return std::min(now.pool.most_sets, draws * tuning.work_per_draw / forecast().work_of_set(shortcuts));
}

double Effort::work_of_trials() const {
  const OpenBets& bets = now.interval.bets;
  const double whole = forecast().work_of_trial();
  const double cut = std::min(whole, forecast().work_of_set(now.proof.shortcuts));
  return bets.missed.terms * whole + (now.proof.is_relative ? 0 : bets.covered.terms * cut);
}

// The pilot's root is all there is to judge a tree by.
Effort::Aim Effort::aim_from_pilot(double wanted_ratio) const {
  const PilotFindings& pilot = now.pilot;
  const double allowed = 1 - wanted_ratio;
  // Next to nothing under a high bound: only branching can show whether there is anything to sample for.
  if (pilot.relaxation > 1 && pilot.rate * now.problem.total_value < 0.1 * now.problem.mean_value)
    return {pilot.pool_size, pilot.pool_size, allowed};

  const SampleForecast ahead = forecast();
  const double chosen_on = ahead.sets_to_choose_on(allowed);

  const double least = goal.ratio_suffices() ? pilot.pool_size / 2
                                             : std::max(pilot.pool_size / 2, ahead.sets_to_estimate_on());
  const double set_work = ahead.work_of_set(ahead.shortcuts_to_choose_on(chosen_on, allowed));
  Aim best{};
  double least_work = HUGE_VAL;
  for (const double share : {0.2, 0.27, 0.35, 0.42, 0.5, 0.58, 0.66, 0.74}) {
    // Where a spread must be proved, the width of its interval is paid for in money.
    if (goal.needed_spread && share > 0.5) break;
    const double gap = std::max({tuning.least_gap, share * allowed, 0.8 * ahead.loss(chosen_on)});
    const double sets = sets_for(gap, least, [&](double size) { return ahead.gap(size, chosen_on); });
    const double root =
        tuning.relaxation_share * pilot.relaxation - kFitInRoot * (pilot.fit - ahead.fit(sets));
    const TreeForecast tree(now, tuning,
                            std::min(tuning.highest_root, std::max(root, 0.4 * pilot.relaxation)));
    const double work = sets * set_work + tree.work_anew((1 - gap) / wanted_ratio - 1,
                                                         tuning.root_per_pilot * dearer_bound(sets));
    if (best.sets > 0 && work > 1.02 * least_work) continue;
    best = {chosen_on, sets, gap};
    least_work = std::min(least_work, work);
  }
  return best;
}

EffortChoice Effort::best_choice(Choices choices, double work, double usual_work) const {
  const TreeForecast tree(now, tuning);
  const auto sets = static_cast<double>(now.proof.sets);
  const Interval& interval = now.interval;
  // The part of the sample gap that trials narrow, and the rest.
  const double width = now.proof.is_relative ? interval.most_missed - interval.missed
                                             : interval.spread.estimate - interval.spread.lower;
  const double below = std::min(sample_gap(), width / (interval.spread.estimate + 1e-300));
  const double above = sample_gap() - below;

  // A bound below the spread that is needed decides the matter.
  const double enough = goal.needed_spread
                            ? std::clamp(interval.spread.lower / *goal.needed_spread, ratio() / 8, ratio())
                            : ratio();

  EffortChoice best;
  const auto rank_of = [&](const EffortChoice& choice) {
    const double doublings = std::log2(1 + std::min(choice.work, work) / usual_work);
    return std::pair(choice.lacking + tuning.gain_per_doubling * (1 - ratio()) * doublings, choice.work);
  };
  const auto weigh = [&](EffortChoice choice, double gap, double start, const auto& work_to) {
    const double wanted = (1 - gap) / enough - 1;
    // A tree that is already there has shown that it can.
    double height =
        std::max(wanted, std::min(tuning.least_height * gap, now.tree.bound() / now.plan_score - 1));
    for (double rise = 1e-4; start + work_to(height) > work && height < 10; rise *= 1.1) height += rise;
    choice.lacking = height - wanted;
    choice.work = start + work_to(height);
    if (choice.work <= work && rank_of(choice) < rank_of(best)) best = choice;
  };
  for (double trials = 1; choices != Choices::new_tree && trials < tuning.most_growth;
       trials *= std::numbers::sqrt2) {
    weigh({1, trials}, above + below * std::pow(trials, -0.46), (trials - 1) * work_of_trials(),
          [&](double height) {
            return now.root.fits || height >= now.tree.bound() / now.plan_score - 1 ? tree.work_to(height)
                                                                                    : HUGE_VAL;
          });
    if (below < std::max(tuning.least_gap / 2, above / 4) * std::sqrt(trials)) break;
  }
  const double set_work = forecast().work_of_set(now.proof.shortcuts);
  for (double times = choices == Choices::new_tree ? 1 : 2;
       choices != Choices::same_pool && times < 4 * tuning.most_growth; times *= std::numbers::sqrt2) {
    const double later_above = above * std::pow(times, -0.55);
    if (times > 1 && (times * sets > most_sets(now.proof.shortcuts) || above + below < tuning.least_gap))
      break;
    // Beyond this, every branch would be slower for little gain.
    if (times > 1 && later_above < tuning.least_share_above * (1 - ratio())) break;
    weigh({times}, tuning.later_estimate * (later_above + below / std::sqrt(times)),
          (times - 0.5) * (sets * set_work + interval.bets.missed.terms * forecast().work_of_trial()),
          [&](double height) {
            return (choices == Choices::any ? tuning.reluctance : 1) *
                   tree.work_anew(height + kFitInRoot * (forecast().fit(sets) - forecast().fit(times * sets)),
                                  dearer_bound(times * sets) / dearer_bound(sets));
          });
  }
  return best;
}

double final_sets(const Summary& now, const Goal& goal, const Tuning& tuning) {
  const Effort effort{now, goal, tuning};
  const SampleForecast ahead = effort.forecast();
  const auto [chosen_on, sets, gap] = effort.aim_from_pilot(goal.final_ratio);
  // A plan that is chosen on more sets than the pilot's usually needs a quarter of these for its proof.
  return (chosen_on * ahead.work_of_set(ahead.shortcuts_to_choose_on(chosen_on, 1 - goal.final_ratio)) +
          sets / 4 * ahead.work_of_set(ahead.proof_of(sets, gap).shortcuts)) /
         ahead.work_of_set(now.pool.shortcuts);
}

}  // namespace amphib
