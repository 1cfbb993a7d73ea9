#include "certified/policy/policy.hpp"

#include "certified/policy/forecasts.hpp"

namespace amphib {
namespace {

using Action = Step::Action;

constexpr double kToHalveGap = 4;  // times the sets or trials

// The rules, for one call of next_step.
class Rules {
 public:
  Rules(const Summary& now, const Goal& goal, const Resources& resources, const Tuning& tuning)
      : now_(now),
        goal_(goal),
        resources_(resources),
        tuning_(tuning),
        forecast_(now, goal, tuning),
        spent_(now.order.ratio == goal.ratio ? now.spent : 0) {}

  Step next() {
    const Action action = next_action();
    return {action, spent_, limit_};
  }

  RoundSizes first_round() {
    const RoundOrder order = first_pool().order;
    return {order, first_proof(static_cast<double>(order.pool_size)).proof};
  }

 private:
  Action next_action() {
    if (now_.stage == Stage::none) return sample_pilot(now_.problem.first_sets);
    if (now_.stage == Stage::sampled) return step::Select();
    if (now_.stage == Stage::validated) return bound(now_.root.reduction, most_regret());
    if (now_.stage == Stage::scored)
      return grow(std::pow(sample_gap() / aim(room()), 2)).value_or(bound(now_.root.reduction));
    if (now_.stage >= Stage::bounded) return after_bound();
    if (now_.order.is_pilot) return choose_pilot_plan();
    if (now_.stage == Stage::selected) return search();
    const double sets = now_.order.proof_sets;
    return sets > 0 ? prove(sets, forecast_.gap(sets, now_.pool.sets)) : first_proof(now_.pool.sets);
  }

  // The pilot grows until its plan covers enough sets to show how large the later pools must be.
  Action choose_pilot_plan() {
    const bool may_search = now_.stage == Stage::selected;
    // A start that reaches nobody, as when its providers took all the money, shows nothing.
    if (may_search && now_.covered == 0) return search();
    if (resources_.stopped) return step::ValidatePilot();
    const double draws =
        std::max(tuning_.most_pilot_draws, tuning_.pilot_draws_per_arc * now_.problem.network_size);
    const double work = now_.pool.sets * tuning_.work_per_draw * (now_.pool.work_per_set + kWorkPerRoot);
    const double growth = std::min(tuning_.most_growth,
                                   std::max(tuning_.pilot_hits / (now_.covered / now_.problem.strength + 1),
                                            tuning_.least_pilot_work / work));
    const double wanted =
        std::min({draws / now_.pool.work_per_set, now_.pool.most_sets, growth * now_.pool.sets});
    const double sets = std::min(wanted, resources_.affordable_sets / 2);
    if (sets < wanted && wanted >= tuning_.least_growth * now_.pool.sets) limit_ = Limit::memory;
    if (sets >= tuning_.least_growth * now_.pool.sets) return sample_pilot(sets);
    return may_search ? Action(search()) : step::ValidatePilot();
  }

  Action after_bound() {
    if (goal_.pass == Pass::first_answers) return step::Done();
    if (is_met() && (goal_.ratio_suffices() || !now_.order.is_pilot)) return step::Done();
    const double terms = std::max(now_.pool.sets, proof_sets()) * now_.pool.terms / now_.pool.sets;
    if (is_negligible(now_.optimum, terms, now_.problem.mean_value)) return give_up(Limit::samples);
    if (resources_.seconds_left <= 0) return give_up(Limit::time);
    if (now_.order.is_pilot) return leave_pilot();
    // A new goal needs a tree that has closed nothing on account of the old one.
    if (now_.order.ratio != goal_.ratio) return step::Prove{now_.proof, goal_.ratio, 0};
    if (now_.rival_covered <= (1 + least_gain() * reluctance()) * now_.covered) return review_tree();
    spent_ += now_.tree.work;
    return prove(proof_sets(), std::min(aim(allowed()), sample_gap()));
  }

  Action leave_pilot() {
    const step::Sample next = first_pool();
    const bool is_late =
        limit_ == Limit::time && static_cast<double>(next.order.pool_size) < now_.pilot.pool_size;
    return is_late ? Action(step::Done()) : next;
  }

  Action review_tree() {
    const TreeSummary& tree = now_.tree;
    const double cutoff = std::max(now_.cutoff, cutoff_at(ratio()));
    if (!now_.root.fits && tree.bound > cutoff) limit_ = Limit::memory;
    const bool can_branch = now_.root.fits && tree.bound > std::max(tree.closed, cutoff);
    // In a branch that cannot be split, money that buys nothing may still be charged the reduction's floor.
    // That is put right at once if no sample could make up for it, and costs no patience.
    const double stuck = (tree.closed - cutoff) / now_.plan_score;
    if (now_.root.fits && now_.root.reduction != Reduction::light && stuck > (can_branch ? sample_gap() : 0))
      return bound(Reduction::light);
    const Action branch = can_branch ? Action(step::Branch{cutoff, enough(ratio()), rigour()}) : step::Done();
    // A tree that has replaced another gets its first branches, or its pool was drawn for nothing.
    if (spent_ + tree.work > patience())
      return tree.work < tuning_.roots_of_patience * now_.root.work ? branch : step::Done();

    // More trials keep the tree.
    const double more_trials = (kToHalveGap - 1) * work_of_trials();
    if (gap_of_trials() > least_gain() && more_trials < proof_work() + tree.work) {
      spent_ += more_trials;
      return step::Revalidate{kToHalveGap};
    }
    // A branch costs in proportion to the pool, so one that is large already must promise more than the tree.
    const bool is_large = goal_.pass == Pass::target || now_.proof.number > 1;
    const bool is_slow = tree.work > tuning_.tree_before_growth * reluctance() * proof_work() &&
                         (!is_large || sample_gap() / 2 > gain_of_work(kToHalveGap));
    // A small gap is worth halving only if it is more than the root lacks.
    const double least_gap =
        std::min(tuning_.least_share * allowed(), std::abs(now_.root.bound - cutoff) / now_.plan_score);
    if (sample_gap() > (can_branch && !is_slow ? room() : least_gap)) {
      if (const std::optional<Action> grown = grow(kToHalveGap)) return *grown;
    }
    return branch;
  }

  // What the tree's gap would lose to `times` the work, if it goes on falling with the logarithm of that.
  double gain_of_work(double times) const {
    return (now_.root.bound - now_.tree.bound) / now_.plan_score * std::log(times) /
           std::log1p(now_.tree.work / (now_.root.work + 1));
  }

  // The share of its way to `ratio` that the tree has come.
  double progress(double ratio) const {
    const double way = now_.root.bound - cutoff_at(ratio);
    const double gone = now_.root.bound - now_.tree.bound;
    return gone < way ? gone / way : 1;
  }
  // A tree that has come half of the way usually comes the rest.
  double reluctance() const { return progress(ratio()) >= 0.5 ? tuning_.halfway_effort : 1; }

  double patience() const {
    if (uses_its_time()) return HUGE_VAL;
    const double next = now_.ratio < tuning_.least_ratio ? std::min(ratio(), tuning_.least_ratio) : ratio();
    const double effort = std::min(tuning_.most_effort, std::pow(tuning_.halfway_effort, 2 * progress(next)));
    return effort_of_pass() * effort *
           std::max(goal_.share * tuning_.patience, tuning_.roots_of_patience * now_.root.work);
  }

  // A sample that leaves more grows before a root is built on it. Under a plan of less than one user, only a
  // bound can show whether there is anything to sample for.
  double most_regret() const {
    if (now_.order.is_pilot || !reaches_anyone() || is_met()) return HUGE_VAL;
    const double gap = std::sqrt(tuning_.least_growth) * aim(room());
    return now_.interval.spread.lower * gap / (1 - gap);
  }

  // A proof on `times` as many sets. Nothing if work, memory or time allow too little more.
  std::optional<Action> grow(double times) {
    const double sets = within_limits(now_.proof.shortcuts,
                                      std::min(times, tuning_.most_growth) * proof_sets(), now_.pool.sets);
    times = sets / proof_sets();
    if (times < tuning_.least_growth) return std::nullopt;
    const double gap = sample_gap() / std::sqrt(times);
    spent_ += now_.stage == Stage::scored ? 0 : now_.tree.work;

    // The gap may be the plan's own fault, whatever the pilot says. So the pool that it is chosen on keeps
    // up.
    const double in_step = times * proof_work() / kToHalveGap / forecast_.work_of_set(now_.pool.shortcuts);
    const double wanted = std::max(in_step, forecast_.sets_to_choose_on(std::min(allowed(), 2 * gap)));
    const step::Sample again = sample(std::min(wanted, tuning_.most_growth * now_.pool.sets), sets);
    if (!goal_.has_reference && static_cast<double>(again.order.pool_size) >= 2 * now_.pool.sets)
      return again;
    if (times >= kToHalveGap) return prove(sets, gap);
    ProofOrder same = now_.proof;
    same.sets = PoolSizes::at_most(sets);
    return step::Prove{same, goal_.ratio, 0};
  }

  step::Sample first_pool() {
    return now_.shared.sets > 0 ? sample_with(now_.shared.shortcuts, static_cast<double>(now_.shared.sets), 0)
                                : sample(within_sight(forecast_.sets_to_choose_on(allowed())), 0);
  }
  step::Prove first_proof(double chosen_on) {
    const double gap = aim(allowed());
    return prove(within_sight(forecast_.sets_to_prove_on(gap, chosen_on)), gap);
  }
  double within_sight(double sets) const {
    return std::min(sets, (reaches_anyone() ? tuning_.most_growth : 1) * now_.pilot.pool_size);
  }

  step::Sample sample_pilot(double sets) const {
    return {{true, now_.pool.shortcuts, PoolSizes::at_least(sets), 0, goal_.ratio}};
  }

  step::Sample sample(double sets, double proof_sets) {
    const Shortcuts shortcuts = forecast_.shortcuts_to_choose_on(sets, allowed());
    return sample_with(shortcuts, std::max(sets, free_sets(shortcuts)), proof_sets);
  }
  // Half of the memory and the time are left for the proof.
  step::Sample sample_with(const Shortcuts& shortcuts, double sets, double proof_sets) {
    sets = within_limits(shortcuts, 2 * sets, 0) / 2;
    return {{false, shortcuts, PoolSizes::at_most(sets), proof_sets, goal_.ratio}};
  }

  step::Prove prove(double sets, double gap) {
    gap = std::min(gap, allowed());
    const Shortcuts shortcuts = forecast_.proof_of(sets, gap).shortcuts;
    // Where a root is dear and will be loose, sets are the cheaper way to give it room.
    const double for_root = tuning_.proof_per_root * now_.pilot.root_work *
                            std::min(1.0, now_.pilot.looseness / tuning_.full_looseness);
    sets = within_limits(shortcuts, std::max(sets, free_sets(shortcuts, for_root)), now_.pool.sets);
    ProofOrder proof = forecast_.proof_of(sets, gap);
    proof.number = now_.proofs + 1;
    return {proof, goal_.ratio, tuning_.miss_error * gap * now_.lower};
  }

  double free_sets(const Shortcuts& shortcuts, double work = 0) const {
    return goal_.ratio_suffices()
               ? 0
               : std::max(work, tuning_.least_pool_work) / forecast_.work_of_set(shortcuts);
  }

  // Beside `taken` sets of the pool that is there.
  double within_limits(const Shortcuts& shortcuts, double sets, double taken) {
    const auto cap = [&](double most, Limit cause) {
      if (sets > most) limit_ = cause;
      sets = std::min(sets, most);
    };
    const double work = forecast_.work_of_set(shortcuts);
    const double dearer = work / forecast_.work_of_set(now_.pool.shortcuts);
    const double draws =
        std::max(tuning_.most_pool_draws, tuning_.pool_draws_per_arc * now_.problem.network_size);
    sets = std::min(sets, now_.pool.most_sets);
    if (!uses_its_time()) sets = std::min(sets, effort_of_pass() * draws * tuning_.work_per_draw / work);
    cap(std::max(resources_.affordable_sets - taken, kLeastRoomOfProof * resources_.affordable_sets) /
            std::max(1.0, dearer),
        Limit::memory);
    cap(resources_.seconds_left / (tuning_.round_per_sampling * dearer * resources_.seconds_per_set + 1e-300),
        Limit::time);
    return sets;
  }

  // With few seeds a trial is cheap, and the forecast of a provider's gain is at its roughest.
  step::Search search() const {
    const bool is_pilot = now_.order.is_pilot;
    const bool is_brief = !is_pilot && now_.order.ratio <= kDefaultRatio;
    // That the default effort is planned to end on.
    const bool is_last_pool = is_pilot ? now_.order.ratio < kDefaultRatio : is_brief && now_.proofs == 0;
    const double size = now_.seeds + tuning_.seeds_per_trial;
    return {static_cast<std::size_t>(std::max(1.0, tuning_.search_width / size)), is_brief,
            is_pilot ? static_cast<std::size_t>(1 + tuning_.search_starts / (now_.providers * size + 1)) : 0,
            rigour(), is_last_pool};
  }

  step::Bound bound(Reduction reduction, double most_regret = HUGE_VAL) const {
    return {goal_.ratio, enough(ratio()), reduction, most_regret};
  }

  step::Done give_up(Limit cause) {
    limit_ = cause;
    return {};
  }

  // That the certificate's own plan must be proved.
  double ratio() const {
    if (!goal_.judged_spread || goal_.pass != Pass::target) return goal_.ratio;
    const double own = goal_.ratio * now_.lower / *goal_.judged_spread;
    return own < tuning_.highest_ratio ? own : goal_.ratio;
  }
  double allowed() const { return 1 - ratio(); }
  // Once there is a proof. A bound below the spread that is needed decides the matter, whatever its ratio.
  double room() const { return 1 - now_.interval.spread.lower / (wanted_bound(ratio()) + 1e-300); }
  double aim(double gap) const { return tuning_.sample_share * forecast_.affordable(gap); }
  double least_gain() const { return tuning_.least_gain * allowed(); }
  double rigour() const { return std::max(1.0, (1 - kDefaultRatio) / (1 - now_.order.ratio)); }
  double effort_of_pass() const { return goal_.pass == Pass::target ? tuning_.target_effort : 1; }
  bool uses_its_time() const { return goal_.pass == Pass::target && resources_.has_time_limit; }

  // What the round's ratio would be measured against if the relaxation were exact.
  double ceiling() const {
    return now_.interval.spread.lower + now_.root.scale.excess(now_.plan_score) + now_.regret_offset;
  }
  double sample_gap() const { return std::max(0.0, 1 - now_.interval.spread.lower / ceiling()); }
  double wanted_bound(double ratio) const {
    return std::max(now_.interval.spread.lower / ratio, goal_.needed_spread.value_or(0));
  }
  double enough(double ratio) const {
    return wanted_bound(ratio) - now_.interval.spread.lower - now_.regret_offset;
  }
  double cutoff_at(double ratio) const {
    return cutoff_for(now_.root.scale, now_.plan_score, now_.regret_offset, enough(ratio), tuning_);
  }

  bool is_met() const {
    const std::optional<double> needed = goal_.needed_spread;
    return now_.ratio >= ratio() || (needed && (now_.optimum < *needed || now_.lower >= *needed));
  }
  bool reaches_anyone() const { return now_.lower >= now_.problem.mean_value; }
  double proof_sets() const { return static_cast<double>(now_.proof.sets); }
  double proof_work() const { return proof_sets() * forecast_.work_of_set(now_.proof.shortcuts); }

  // The part of the sample gap that Revalidate narrows, and the work of the trials that it multiplies.
  double gap_of_trials() const {
    const Interval& it = now_.interval;
    return (now_.proof.is_relative ? it.most_missed - it.missed : it.spread.estimate - it.spread.lower) /
           ceiling();
  }
  double work_of_trials() const {
    const OpenBets& bets = now_.interval.bets;
    const double whole = forecast_.work_of_trial();
    const double cut = std::min(whole, forecast_.work_of_set(now_.proof.shortcuts));
    return bets.missed.terms * whole + (now_.proof.is_relative ? 0 : bets.covered.terms * cut);
  }

  const Summary& now_;
  const Goal& goal_;
  const Resources& resources_;
  const Tuning& tuning_;
  SampleForecast forecast_;
  double spent_;
  std::optional<Limit> limit_;
};

// What a given plan is truly behind the best, no sample or tree can close. So the rules see it without that.
// The bet's own term and what it charges for the plans' differences are about equal.
void forgive_reference(Summary& now, const SampleForecast& ahead) {
  now.rival_covered = 0;
  if (!now.proof.is_relative || now.stage < Stage::scored) return;
  const Root& root = now.root;
  Spread& spread = now.interval.spread;
  const double noise =
      2 * root.scale.per_score * root.scoring.bet.log_inverse_delta / root.scoring.bet.stake();
  const double best = spread.estimate + root.scale.excess(now.plan_score) - noise;
  const double behind =
      std::max(0.0, best * (1 - ahead.fit(static_cast<double>(now.proof.sets)) / 2) - spread.estimate);
  spread.lower += behind;
  spread.estimate += behind;
  now.regret_offset -= behind;
  now.lower = spread.lower;
  now.ratio = spread.lower / (spread.lower + root.scale.excess(now.tree.bound) + now.regret_offset);
}

}  // namespace

double cutoff_for(const ScoreScale& scale, double plan_score, double regret_offset, double enough,
                  const Tuning& tuning) {
  const double sample_gap = std::max(0.0, scale.excess(plan_score) + regret_offset) / scale.per_score;
  return std::max(scale.score_for(enough) * (1 - 1e-9), plan_score + tuning.least_height * sample_gap);
}

Step next_step(const Summary& now, const Goal& goal, const Resources& resources, const Tuning& tuning) {
  Summary seen = now;
  seen.root.fits = now.root.fits && now.tree.bytes <= resources.tree_bytes;
  if (goal.has_reference) forgive_reference(seen, {now, goal, tuning});
  return Rules(seen, goal, resources, tuning).next();
}

RoundSizes sizes_after_pilot(const Summary& now, const Goal& goal, const Tuning& tuning) {
  return Rules(now, goal, {}, tuning).first_round();
}

}  // namespace amphib
