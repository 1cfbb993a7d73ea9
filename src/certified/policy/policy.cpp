#include "certified/policy/effort.hpp"

namespace amphib {
namespace {

using Action = Step::Action;

// How far the ratio would be from 1 if the relaxation were exact.
double sample_gap_of(const ScoreScale& scale, double plan_score, double lower) {
  return std::max(0.0, 1 - lower / scale.optimum_bound(plan_score));
}

// The rules, for one call of next_step.
class Rules : Effort {
 public:
  Rules(const Effort& effort, const Resources& resources)
      : Effort(effort), resources_(resources), spent_(now.order.ratio == goal.ratio ? now.spent : 0) {}

  Step next() {
    const Action action = next_action();
    return {action, spent_, limit_};
  }

 private:
  Action next_action() {
    if (now.stage == Stage::none)
      return sample({.pool_size = PoolSizes::at_least(2 * now.problem.first_sets)});
    if (now.stage == Stage::sampled) return step::Select();
    if (now.stage == Stage::validated) return bound();
    if (now.stage > Stage::validated) return after_bound();
    return now.order.is_pilot() ? choose_pilot_plan() : choose_plan();
  }

  // The pilot grows until its plan covers enough sets to show how large the main pool must be.
  Action choose_pilot_plan() const {
    const bool may_search = now.stage == Stage::selected;
    // A start that reaches nobody, as when its providers took all the money, shows nothing.
    if (may_search && now.covered == 0) return search();
    if (resources_.stopped) return step::ValidatePilot();
    const double draws = std::max(tuning.most_pilot_draws, now.problem.network_size / 4);
    const double growth = std::min(16.0, tuning.pilot_hits / (now.covered / now.problem.strength + 1));
    const double sets = std::min({draws / now.pool.work_per_set, resources_.affordable_sets / 2,
                                  now.pool.most_sets, growth * now.pool.sets});
    if (sets >= tuning.least_growth * now.pool.sets) return sample({.pool_size = PoolSizes::at_least(sets)});
    return may_search ? Action(search()) : step::ValidatePilot();
  }

  // A plan that the pool's new sets have validated was searched for already.
  Action choose_plan() const {
    const RoundOrder& order = now.order;
    if (now.stage == Stage::selected && (!order.validates_on_pool || goal.pass == Pass::target))
      return search();
    if (order.drafts_for > 0)
      return sample({.pool = order.pool,
                     .pool_size = order.drafts_for,
                     .validates_on_pool = order.drafts_for >= 2 * order.pool_size});
    if (now.validated_covered > 0 && now.covered <= challenge().covered) return bound();
    if (now.spread.lower < ratio() * now.optimum) return step::Validate{challenge().sets};
    // The goal is met already, so trials that are far dearer than the pool's sets are not worth their work.
    const double draws = tuning.large_growth * now.pool.sets * now.pool.work_per_set;
    return step::Validate{std::min(challenge().sets, draws / now.pilot.work_per_trial)};
  }

  Action after_bound() {
    if (!now.pilot.main.exists()) return plan_pools();
    if (goal.pass == Pass::first_answers) return step::Done();
    const std::optional<double> needed = goal.needed_spread;
    const bool is_met = now.spread.lower >= ratio() * now.optimum ||
                        (needed && (now.optimum < *needed || now.spread.lower >= *needed));
    if (is_met && (goal.ratio_suffices() || !now.order.is_pilot())) return step::Done();
    if (is_negligible(now.optimum, now.pool.terms, now.problem.mean_value)) return give_up(Limit::samples);
    if (resources_.seconds_left <= 0) return give_up(Limit::time);
    if (now.order.is_pilot()) return leave_pilot();
    return has_its_pool() && now.order.ratio == goal.ratio ? review_tree() : start_over();
  }

  // With few seeds a small pool is enough to choose them, so the rest of a large one can validate them.
  Action leave_pilot() {
    const bool is_first = now.pool.kind == PoolKind::pilot;
    const PoolKind kind = is_first ? PoolKind::main : now.pool.kind;
    const SampleForecast ahead = forecast(kind);
    const auto [wanted, gap] = aim_from_pilot(kind, ratio());
    const double pilot = now.pilot.pool_size;
    const double drawn = is_first ? pilot : now.pool.sets;
    double sets = within_aim(wanted, pilot);

    double draft = 0;
    if (!shortcuts_of(kind).cuts() && sets == wanted) {
      draft = sets_for(tuning.most_fit * gap, std::max(drawn, sets / 6),
                       [&](double size) { return ahead.fit(size); });
      if (3 * draft > sets) draft = 0;
      if (draft > 0)
        sets = sets_for(gap, sets, [&](double size) { return ahead.gap(size, draft * size / sets); });
    }

    const double least = goal.ratio_suffices() ? 0 : tuning.least_pool_work / ahead.work_of_set;
    sets = within_limits(kind, std::max({sets, drawn, least}));
    if (limit_ == Limit::time && sets < pilot) return step::Done();
    const std::uint64_t size = PoolSizes::at_most(std::max(sets, is_first ? 0 : drawn));
    if (draft == 0 || sets < 2.5 * draft) return sample({.pool = kind, .pool_size = size});
    return sample({.pool = kind, .pool_size = PoolSizes::at_least(draft), .drafts_for = size});
  }

  // A new goal needs a tree that has closed nothing on account of the old one, and a new pool a new round.
  Action start_over() {
    const double times =
        choose(Choices::new_tree).sets * static_cast<double>(now.order.pool_size) / now.pool.sets;
    if (times >= tuning.least_growth) {
      if (const std::optional<step::Sample> grown = grow(times)) return *grown;
    }
    if (has_its_pool()) return bound();
    return sample({.pool = now.pool.kind, .pool_size = static_cast<std::uint64_t>(now.pool.sets)});
  }

  // The choices are weighed at the root, and again each time that the tree's work has grown by half.
  Action review_tree() {
    const TreeSummary& tree = now.tree;
    const bool can_branch = now.root.fits && tree.bound() > std::max(tree.closed, cutoff());
    if (!now.root.fits && tree.bound() > cutoff()) limit_ = Limit::memory;
    if (now.stage == Stage::branched && can_branch && tree.work < now.next_review)
      return branch(now.next_review);
    const bool has_slack = cutoff() > now.plan_score * (1 + 4 * tuning.least_gap);
    const bool is_far = tree.bound() > cutoff() + sample_gap() * now.plan_score;
    if (can_branch && has_slack && is_far && tree.solved < tuning.branches_to_trust / 5)
      return branch(now.next_review);

    EffortChoice choice = choose(Choices::any);
    if (reduction_is_to_blame(choice)) {
      spent_ += tree.work;
      return step::Bound{goal.ratio, enough(), Reduction::light};
    }
    // The forecasts are rough, so a dear step waits until the tree has had a part of its work.
    if (can_branch && has_slack && choice.lacking == 0 && tree.work < tuning.tree_before_growth * choice.work)
      return branch(1.5 * tree.work);
    if (choice.sets > 1) {
      if (const std::optional<step::Sample> grown = grow(choice.sets)) return *grown;
      choice = choose(Choices::same_pool);
    }
    // More trials may lift nothing, where the lower end was lucky, so they take turns with the tree.
    if (choice.trials > 1 && can_branch && now.stage == Stage::revalidated) return branch(1.5 * tree.work);
    if (choice.trials > 1) return revalidate(std::min(choice.trials, tuning.large_growth));
    return can_branch && is_worth_going_on(choice) ? Action(branch(1.5 * tree.work)) : step::Done();
  }

  // A goal that seems out of reach gets only a little work, unless there is a time limit to use up.
  EffortChoice choose(Choices choices) {
    if (uses_its_time()) {
      // Indexing and searching a pool take half as long again as drawing it.
      const double work_per_second = work_of_drawn_set() / (1.5 * resources_.seconds_per_set + 1e-300);
      const double work = std::min(resources_.seconds_left * work_per_second, 1e18);
      const EffortChoice choice = best_choice(choices, work);
      if (choice.lacking > 0 && work < 1e18) limit_ = Limit::time;
      return choice;
    }
    const double round_work = forecast(now.order.pool).work_of_set * static_cast<double>(now.order.pool_size);
    const double spent = spent_ + (choices == Choices::new_tree ? 0 : now.tree.work);
    const double scale = goal.share * (goal.pass == Pass::target ? tuning.target_effort : 1);
    const double left = std::max(scale * tuning.patience, std::max(1.0, scale) * 8 * round_work) - spent;
    // Trees often speed up, so a forecast of twice what is left is worth trying.
    const EffortChoice choice = best_choice(choices, 2 * left);
    if (choice.lacking == 0) return choice;
    return best_choice(choices, scale * tuning.fallback_work + round_work + 10 * now.root.work - spent,
                       round_work + spent);
  }

  bool is_worth_going_on(const EffortChoice& choice) const {
    return uses_its_time() || choice.lacking == 0 ||
           (choice.work > now.tree.work / 4 && !std::isinf(choice.work));
  }

  // In a branch that cannot be split, money that buys nothing may still be charged the floor. And a tree that
  // is given up may stand on a reduction that gave away far more than is lacking.
  bool reduction_is_to_blame(const EffortChoice& choice) const {
    if (now.root.reduction == Reduction::light || !now.root.fits) return false;
    const double stuck = now.tree.closed - std::max(now.cutoff, cutoff());
    const double least = 4 * tuning.least_gap;
    if (stuck > (choice.lacking > least ? 0 : std::max(sample_gap() / 2, least) * now.plan_score))
      return true;
    const double lacking = ratio() - now.spread.lower / now.optimum;
    return !is_worth_going_on(choice) && lacking > sample_gap() &&
           now.root.decided > 3 * lacking * now.plan_score;
  }

  // Nothing if work, memory or time allow too little more.
  std::optional<step::Sample> grow(double times) {
    const double drawn = now.pool.sets;
    times = within_aim(times, 1);
    const PoolKind kind = kind_for(std::min(times, affordable_sets(PoolKind::target) / drawn));
    const double sets = within_limits(kind, times * drawn);
    if (sets < tuning.least_growth * drawn) return std::nullopt;
    const bool plan_is_good_enough =
        forecast(kind).fit(drawn) <= tuning.most_fit * sample_gap() * std::sqrt(drawn / sets);
    spent_ += now.tree.work + sets * forecast(kind).work_of_set;
    return sample({.pool = kind,
                   .pool_size = PoolSizes::at_most(sets),
                   .validates_on_pool = !shortcuts_of(kind).cuts() && sets >= 3 * drawn &&
                                        plan_is_good_enough && has_its_pool()});
  }

  // A pool that is far off is reached by way of a smaller one.
  double within_aim(double wanted, double from) const {
    return wanted > tuning.most_growth * from ? std::min(wanted / 8, tuning.most_growth * from) : wanted;
  }

  double within_limits(PoolKind kind, double sets) {
    const auto cap = [&](double most, Limit cause) {
      if (sets > most) limit_ = cause;
      sets = std::min(sets, most);
    };
    sets = std::min(sets, most_sets(kind));
    cap(affordable_sets(kind), Limit::memory);
    // A round takes at least three times as long as its sampling.
    cap(resources_.seconds_left / (3 * dearer(kind) * resources_.seconds_per_set + 1e-300), Limit::time);
    return sets;
  }

  double affordable_sets(PoolKind kind) const {
    const bool is_same = now.pilot.plan_of(kind).shortcuts == now.pool.shortcuts;
    return resources_.affordable_sets / (is_same ? 1 : std::max(1.0, dearer(kind)));
  }

  step::Sample sample(RoundOrder order) const {
    order.ratio = goal.ratio;
    const double per_set = order.validates_on_pool ? forecast(order.pool).trials_per_set(true) : 0;
    return {order, per_set * static_cast<double>(order.pool_size)};
  }

  // With few seeds a trial is cheap, and the forecast of a provider's gain is at its roughest.
  step::Search search() const {
    const bool is_pilot = now.order.is_pilot();
    const bool is_brief = !is_pilot && now.order.drafts_for == 0 && now.order.ratio <= kDefaultRatio;
    const double size = now.seeds + 20;
    return {static_cast<std::size_t>(std::max(1.0, tuning.search_width / size)), is_brief,
            is_pilot ? static_cast<std::size_t>(1 + tuning.search_starts / (now.providers * size + 1)) : 0,
            rigour()};
  }

  step::Bound bound() const { return {goal.ratio, enough(), now.root.reduction}; }

  step::Branch branch(double next_review) const {
    return {std::max(now.cutoff, cutoff()), enough(), next_review, rigour(), challenge()};
  }

  // A plan that was too little better to be validated for its own sake may be worth trials that are due
  // anyway.
  step::Revalidate revalidate(double times) {
    spent_ += (times - 1) * now.trials * forecast(now.order.pool).work_of_trial;
    return {times, challenge(tuning.least_gain * times / (times - 1), times)};
  }

  step::Done give_up(Limit cause) {
    limit_ = cause;
    return {};
  }

  step::Challenge challenge() const {
    return challenge(now.order.validates_on_pool ? tuning.least_gain_over_pool : tuning.least_gain, 1);
  }
  // On fewer sets than the certificate's plan had, a better plan could not show it.
  step::Challenge challenge(double gain, double times) const {
    return {(1 + gain * (1 - ratio())) * now.validated_covered,
            std::max(forecast(now.order.pool).trials_per_set(false) * now.pool.sets, times * now.trials)};
  }

  bool has_its_pool() const {
    return now.order.pool == now.pool.kind && static_cast<double>(now.order.pool_size) == now.pool.sets;
  }
  bool uses_its_time() const { return goal.pass == Pass::target && resources_.has_time_limit; }
  const Shortcuts& shortcuts_of(PoolKind kind) const {
    return kind == now.pool.kind ? now.pool.shortcuts : now.pilot.plan_of(kind).shortcuts;
  }
  double work_of_drawn_set() const { return tuning.work_per_draw * (now.pool.work_per_set + 2); }
  double dearer(PoolKind kind) const { return forecast(kind).work_of_set / work_of_drawn_set(); }
  double rigour() const { return std::clamp((1 - kDefaultRatio) / (1 - now.order.ratio), 1.0, 8.0); }
  double enough() const { return std::max(now.spread.lower / ratio(), goal.needed_spread.value_or(0)); }
  ScoreScale scale() const { return {now.root.scoring.bet(), now.pool.terms, now.problem.total_value}; }
  double sample_gap() const { return sample_gap_of(scale(), now.plan_score, now.spread.lower); }
  double cutoff() const { return cutoff_for(scale(), now.plan_score, now.spread.lower, enough()); }

  const Resources& resources_;
  double spent_;
  std::optional<Limit> limit_;
};

}  // namespace

double cutoff_for(const ScoreScale& scale, double plan_score, double lower, double enough) {
  return std::max(scale.score_for(enough * (1 - 1e-9)),
                  plan_score * (1 + std::min(0.003, sample_gap_of(scale, plan_score, lower) / 8)));
}

Step next_step(const Summary& now, const Goal& goal, const Resources& resources, const Tuning& tuning) {
  Summary within_memory = now;
  within_memory.root.fits = now.root.fits && now.tree.bytes <= resources.tree_bytes;
  return Rules({within_memory, goal, tuning}, resources).next();
}

}  // namespace amphib
