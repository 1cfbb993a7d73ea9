#include "certified/effort_policy.hpp"

#include "certified/tuning.hpp"
#include "coverage/pilot.hpp"

namespace amphib {
namespace {

using namespace tuning;

double size_of(const RRSetPool& pool) { return static_cast<double>(pool.size()); }

// How many times the work of the pool's sets those of another kind take.
double dearer(const RRSetPool& pool, const SampleForecast& ahead) {
  return ahead.work_of_set() / kNanosecondsInPool / (pool.work_per_set() + 2);
}

}  // namespace

double EffortPolicy::ratio() const {
  if (!goal_.judged_spread || goal_.pass != Pass::target) return goal_.ratio;
  const double own = goal_.ratio * state_.standing.spread.lower / *goal_.judged_spread;
  return own < 0.995 ? own : goal_.ratio;  // no bound can lift a plan that is itself too far behind
}

bool EffortPolicy::goal_is_met() const {
  const Standing& standing = state_.standing;
  const std::optional<double> needed = goal_.needed_spread;
  return standing.ratio() >= ratio() ||
         (needed && (standing.optimum < *needed || standing.spread.lower >= *needed));
}

double EffortPolicy::cutoff(const RRSetPool& pool) const {
  const double optimum = std::max(state_.standing.spread.lower / ratio(), goal_.needed_spread.value_or(0));
  const double enough = state_.scoring.score_for(pool, optimum * (1 - 1e-9));
  return std::max(enough, state_.plan_score * (1 + std::min(0.003, sample_gap(pool) / 8)));
}

double EffortPolicy::least_improvement() const {
  return (state_.order.validates_on_pool ? kLeastGainOverPool : kLeastGain) * (1 - ratio());
}

double EffortPolicy::least_improvement(double more_trials) const {
  return kLeastGain * (1 - ratio()) * more_trials / (more_trials - 1);
}

// How far the ratio would be from 1 if the relaxation were exact.
double EffortPolicy::sample_gap(const RRSetPool& pool) const {
  return std::max(0.0,
                  1 - state_.standing.spread.lower / state_.scoring.optimum_bound(pool, state_.plan_score));
}

SampleForecast EffortPolicy::forecast(const RRSetPool& pool, PoolKind kind) const {
  return {state_.pilot, kind, strength_, pool.terms() / size_of(pool), errors_};
}

SampleForecast EffortPolicy::forecast(const RRSetPool& pool) const {
  return forecast(pool, state_.order.is_pilot() ? PoolKind::main : state_.order.pool);
}

double EffortPolicy::most_sets(const RRSetPool& pool, PoolKind kind) const {
  const double work = std::max(kMostWork, 16 * pool.source().network_size()) *
                      (goal_.pass == Pass::target || kind == PoolKind::target ? kTargetPatience : 1);
  return std::min(pool.largest_size(), work * kNanosecondsInPool / forecast(pool, kind).work_of_set());
}

bool EffortPolicy::uses_its_time(const RRSetPool& pool) const {
  return goal_.pass == Pass::target && pool.source().control.has_time_limit();
}

// With a checkpoint, time is better spent on the round that a resumed run will finish.
double EffortPolicy::seconds_left(const RRSetPool& pool) const {
  const RunControl& control = pool.source().control;
  return control.saves() || !control.has_time_limit()
             ? HUGE_VAL
             : control.ranks().min(control.seconds_left()) - goal_.seconds_kept;
}

void EffortPolicy::note(Limit limit) {
  if (std::ranges::count(state_.limits, limit) == 0) state_.limits.push_back(limit);
}

double EffortPolicy::affordable_sets(const RRSetPool& pool, PoolKind kind) const {
  const bool is_same = state_.pilot.plan_of(kind).shortcuts == pool.shortcuts();
  return pool.affordable_sets() / (is_same ? 1 : std::max(1.0, dearer(pool, forecast(pool, kind))));
}

double EffortPolicy::within_limits(const RRSetPool& pool, PoolKind kind, double sets) {
  const auto cap = [&](double most, Limit cause) {
    if (sets > most) note(cause);
    sets = std::min(sets, most);
  };
  sets = std::min(sets, most_sets(pool, kind));
  cap(affordable_sets(pool, kind), Limit::memory);
  const double seconds_per_set =
      dearer(pool, forecast(pool, kind)) * pool.sets().ranks.max(pool.seconds_per_set());
  cap(seconds_left(pool) / (kRoundPerSampling * seconds_per_set + 1e-300), Limit::time);
  return sets;
}

Step EffortPolicy::order(RoundOrder round) {
  round.ratio = goal_.ratio;
  state_.order = round;
  return Step::sample;
}

Step EffortPolicy::next(const RRSetPool& pool, PoolKind kind) {
  switch (state_.last) {
    case Step::none:
      return order({.pool_size = PoolSizes::at_least(2 * first_pool_size(instance_))});
    case Step::sample:
      return Step::select;
    case Step::select:
      return after_select(pool);
    case Step::search:
      return after_search(pool);
    case Step::validate:
      return Step::bound;
    case Step::bound:
    case Step::branch:
    case Step::revalidate:
      return after_bound(pool, kind);
  }
  unknown_case();
}

Step EffortPolicy::after_select(const RRSetPool& pool) {
  RunControl& control = pool.source().control;
  if (!state_.order.is_pilot())
    return state_.order.validates_on_pool && goal_.pass != Pass::target ? after_search(pool) : Step::search;
  if (control.should_stop()) return Step::validate;

  const double hits = state_.round_plan.users.covered / strength_;
  const double most =
      std::min({std::max(kMostPilotWork, pool.source().network_size() / 4) / pool.work_per_set(),
                pool.affordable_sets() / 2, pool.largest_size()});
  const double sets = std::min(most, size_of(pool) * std::min(16.0, kPilotHits / (hits + 1)));
  return sets < kLeastGrowth * size_of(pool) ? Step::search : order({.pool_size = PoolSizes::at_least(sets)});
}

Step EffortPolicy::after_search(const RRSetPool& pool) {
  if (const std::uint64_t sets = state_.order.drafts_for; sets > 0)
    return order(
        {.pool = state_.order.pool, .pool_size = sets, .validates_on_pool = sets >= 2 * pool.size()});
  const bool has_estimate = state_.validated_covered > 0;
  return has_estimate &&
                 state_.round_plan.users.covered <= (1 + least_improvement()) * state_.validated_covered
             ? Step::bound
             : Step::validate;
}

Step EffortPolicy::after_bound(const RRSetPool& pool, PoolKind kind) {
  if (goal_.pass == Pass::first_answers) return Step::none;
  if (goal_is_met() && (goal_.ratio_suffices || !state_.order.is_pilot())) return Step::none;
  if (is_negligible(pool, state_.standing.optimum)) {
    note(Limit::samples);
    return Step::none;
  }
  if (seconds_left(pool) <= 0) {
    note(Limit::time);
    return Step::none;
  }
  if (state_.order.is_pilot()) return leave_pilot(pool, kind);
  const bool is_current = state_.order.pool == kind && state_.order.pool_size == pool.size();
  return is_current && state_.order.ratio == goal_.ratio ? review_tree(pool, kind) : start_over(pool, kind);
}

// With few seeds a small pool is enough to choose them, so the rest of a large one can validate them.
Step EffortPolicy::leave_pilot(const RRSetPool& pool, PoolKind kind) {
  const bool is_first = kind == PoolKind::pilot;
  if (is_first) kind = PoolKind::main;
  const SampleForecast ahead = forecast(pool, kind);
  const auto [wanted, gap] = aim_from_pilot(pool, kind, ratio());
  const double pilot = state_.pilot.pool_size;
  const double drawn = is_first ? pilot : size_of(pool);
  const double least = std::max(drawn, goal_.ratio_suffices ? 0 : kLeastMainWork / ahead.work_of_set());
  double sets = wanted > kMostGrowth * pilot ? std::min(wanted / 8, kMostGrowth * pilot) : wanted;

  double draft = 0;
  if (!(is_first ? state_.pilot.main.shortcuts : pool.shortcuts()).cuts() && sets == wanted) {
    draft = sets_for(kMostFit * gap, std::max(drawn, sets / 6), [&](double size) { return ahead.fit(size); });
    if (3 * draft > sets) draft = 0;
    if (draft > 0)
      sets = sets_for(gap, sets, [&](double size) { return ahead.gap(size, draft * size / sets); });
  }

  sets = within_limits(pool, kind, std::max(sets, least));
  if (std::ranges::count(state_.limits, Limit::time) > 0 && sets < pilot) return Step::none;
  const std::uint64_t size = std::max(PoolSizes::at_most(sets), is_first ? 0 : pool.size());
  if (draft == 0 || sets < 2.5 * draft) return order({.pool = kind, .pool_size = size});
  return order({.pool = kind, .pool_size = PoolSizes::at_least(draft), .drafts_for = size});
}

// None if work, memory or time allow too little more.
Step EffortPolicy::grow(const RRSetPool& pool, PoolKind kind, double times) {
  if (times > kMostGrowth) times = std::min(times / 8, kMostGrowth);
  const PoolKind next =
      kind_for(kind, std::min(times, affordable_sets(pool, PoolKind::target) / size_of(pool)));
  const double sets = within_limits(pool, next, times * size_of(pool));
  if (sets < kLeastGrowth * size_of(pool)) return Step::none;
  const bool plan_is_good_enough =
      forecast(pool).fit(size_of(pool)) <= kMostFit * sample_gap(pool) * std::sqrt(size_of(pool) / sets);
  const bool is_cut = (next == kind ? pool.shortcuts() : state_.pilot.target.shortcuts).cuts();
  const bool validates_on_pool =
      !is_cut && sets >= 3 * size_of(pool) && plan_is_good_enough && state_.order.pool_size == pool.size();
  state_.spent += state_.tree.work + sets * forecast(pool, next).work_of_set();
  return order({.pool = next, .pool_size = PoolSizes::at_most(sets), .validates_on_pool = validates_on_pool});
}

// A new goal needs a tree that has closed nothing on account of the old one, and a new pool a new round.
Step EffortPolicy::start_over(const RRSetPool& pool, PoolKind kind) {
  if (state_.order.ratio != goal_.ratio) state_.spent = 0;
  const Way way = choose_way(pool, kind, Ways::new_tree);
  const double times = way.sets * static_cast<double>(state_.order.pool_size) / size_of(pool);
  if (const Step step = times >= kLeastGrowth ? grow(pool, kind, times) : Step::none; step != Step::none)
    return step;
  if (state_.order.pool != kind || state_.order.pool_size != pool.size())
    return order({.pool = kind, .pool_size = pool.size()});
  state_.order.ratio = goal_.ratio;
  return Step::bound;
}

// The ways on are weighed at the root, and again each time that the tree's work has grown by half.
Step EffortPolicy::review_tree(const RRSetPool& pool, PoolKind kind) {
  const Tree& tree = state_.tree;
  state_.tree_fits = state_.tree_fits &&
                     tree.bytes() <= std::min<std::uint64_t>(kMostTreeBytes, pool.source().pool_bytes / 4);
  const bool can_branch = state_.tree_fits && tree.bound() > std::max(tree.closed, cutoff(pool));
  if (!state_.tree_fits && tree.bound() > cutoff(pool)) note(Limit::memory);
  if (state_.last == Step::branch && can_branch && tree.work < state_.next_review) return Step::branch;
  const bool has_slack = cutoff(pool) > state_.plan_score * (1 + 2 * kLeastHeight);
  const bool is_far = tree.bound() > cutoff(pool) + sample_gap(pool) * state_.plan_score;
  if (can_branch && has_slack && is_far && tree.solved < kBranchesBeforeReview) return Step::branch;
  state_.next_review = 1.5 * tree.work;

  Way way = choose_way(pool, kind, Ways::any);
  if (reduction_is_to_blame(pool, way)) {
    state_.reduction = Reduction::light;
    state_.spent += tree.work;
    return Step::bound;
  }
  // The forecasts are rough, so a dear step waits until the tree has had a part of its work.
  const bool is_early =
      can_branch && way.lacking == 0 && tree.work < kTreeBeforeGrowth * way.work && has_slack;
  if (way.sets > 1 && !is_early) {
    if (const Step step = grow(pool, kind, way.sets); step != Step::none) return step;
    way = choose_way(pool, kind, Ways::same_pool);
  }
  if (way.trials > 1 && !is_early) {
    state_.more_trials = std::min(way.trials, kMostMoreTrials);
    state_.spent += (state_.more_trials - 1) * state_.bets.covered.terms * forecast(pool).work_of_trial();
    return Step::revalidate;
  }
  return can_branch && (uses_its_time(pool) || way.is_worth_starting(tree)) ? Step::branch : Step::none;
}

// In a branch that cannot be split, money that buys nothing may still be charged the floor. And a tree that
// is given up may stand on a reduction that gave away far more than is lacking.
bool EffortPolicy::reduction_is_to_blame(const RRSetPool& pool, const Way& way) const {
  if (state_.reduction == Reduction::light || !state_.tree_fits) return false;
  const double gap = sample_gap(pool);
  const double stuck = state_.tree.closed - std::max(state_.cutoff, cutoff(pool));
  if (stuck > (way.lacking > kLeastBlamed ? 0 : std::max(gap / 2, kLeastBlamed) * state_.plan_score))
    return true;
  const double lacking = ratio() - state_.standing.ratio();
  return !uses_its_time(pool) && !way.is_worth_starting(state_.tree) && lacking > gap &&
         state_.decided > 3 * lacking * state_.plan_score;
}

}  // namespace amphib
