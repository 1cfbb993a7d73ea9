#include "certified/policy/effort.hpp"

namespace amphib {
namespace {

using Action = Step::Action;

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
    if (now.stage == Stage::none) return sample_pilot(now.problem.first_sets);
    if (now.stage == Stage::sampled) return step::Select();
    if (now.stage == Stage::validated) return bound();
    if (now.stage > Stage::validated) return after_bound();
    if (now.order.is_pilot) return choose_pilot_plan();
    if (now.stage == Stage::selected) return search();
    const Aim aim = aim_from_pilot(ratio());
    const double sets =
        now.order.proof_sets > 0 ? now.order.proof_sets : within_aim(aim.sets, now.pilot.pool_size);
    return prove(sets, now.order.proof_sets > 0 ? forecast().gap(sets, now.pool.sets) : aim.gap);
  }

  // The pilot grows until its plan covers enough sets to show how large the main pool must be.
  Action choose_pilot_plan() const {
    const bool may_search = now.stage == Stage::selected;
    // A start that reaches nobody, as when its providers took all the money, shows nothing.
    if (may_search && now.covered == 0) return search();
    if (resources_.stopped) return step::ValidatePilot();
    const double draws = std::max(tuning.most_pilot_draws, now.problem.network_size / 4);
    const double growth =
        std::min(16.0, std::max(tuning.pilot_hits / (now.covered / now.problem.strength + 1),
                                tuning.least_pool_work / 2.5 / (now.pool.sets * work_of_drawn_set())));
    const double sets = std::min({draws / now.pool.work_per_set, resources_.affordable_sets / 2,
                                  now.pool.most_sets, growth * now.pool.sets});
    if (sets >= tuning.least_growth * now.pool.sets) return sample_pilot(sets);
    return may_search ? Action(search()) : step::ValidatePilot();
  }

  Action after_bound() {
    if (goal.pass == Pass::first_answers) return step::Done();
    const std::optional<double> needed = goal.needed_spread;
    const bool is_met = now.ratio >= ratio() || (needed && (now.optimum < *needed || now.lower >= *needed));
    if (is_met && (goal.ratio_suffices() || !now.order.is_pilot)) return step::Done();
    const double terms =
        std::max(now.pool.sets, static_cast<double>(now.proof.sets)) * now.pool.terms / now.pool.sets;
    if (is_negligible(now.optimum, terms, now.problem.mean_value)) return give_up(Limit::samples);
    if (resources_.seconds_left <= 0) return give_up(Limit::time);
    if (now.order.is_pilot) return leave_pilot();
    if (!has_its_pool() || now.order.ratio != goal.ratio) return start_over();
    if (!rival_is_worth_proving()) return review_tree();
    spent_ += now.tree.work / 2;
    return prove(static_cast<double>(now.proof.sets), sample_gap());
  }

  Action leave_pilot() {
    const double pilot = now.pilot.pool_size;
    const step::Sample next = sample(within_aim(aim_from_pilot(ratio()).chosen_on, pilot), 0);
    return limit_ == Limit::time && static_cast<double>(next.order.pool_size) < pilot ? Action(step::Done())
                                                                                      : next;
  }

  // A new goal needs a tree that has closed nothing on account of the old one. And a plan is compared with
  // its rivals on the pool as it is, which another cell may have grown.
  Action start_over() {
    const double times = choose(Choices::new_tree).sets;
    if (times >= tuning.least_growth) {
      if (const std::optional<Action> grown = grow(times)) return *grown;
    }
    if (has_its_pool()) return step::Prove{now.proof, goal.ratio, 0};
    return sample(now.pool.sets, static_cast<double>(now.proof.sets));
  }

  // Its proof starts from nothing, so the older the tree, the more it must gain.
  bool rival_is_worth_proving() const {
    const double age = std::clamp(std::sqrt(now.tree.work / (round_work() + 10 * now.root.work)), 1.0, 3.0);
    return now.rival_covered > (1 + tuning.least_gain * age * (1 - ratio())) * now.covered;
  }

  // The choices are weighed at the root, and again each time that the tree's work has grown by half.
  Action review_tree() {
    const TreeSummary& tree = now.tree;
    const bool can_branch = now.root.fits && tree.bound() > std::max(tree.closed, cutoff());
    if (!now.root.fits && tree.bound() > cutoff()) limit_ = Limit::memory;
    if (now.stage == Stage::branched && can_branch && tree.work < now.next_review)
      return branch(now.next_review);
    const bool has_slack =
        cutoff() > now.plan_score * (1 + std::max(4 * tuning.least_gap, tuning.least_height * sample_gap()));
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
      if (const std::optional<Action> grown = grow(choice.sets)) return *grown;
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
    const double spent = spent_ + (choices == Choices::new_tree ? 0 : now.tree.work);
    const double scale = goal.share * (goal.pass == Pass::target ? tuning.target_effort : 1);
    const double left = std::max(scale * tuning.patience, std::max(1.0, scale) * 8 * round_work()) - spent;
    // Trees often speed up, so a forecast of twice what is left is worth trying.
    const EffortChoice choice = best_choice(choices, 2 * left);
    const double short_of_least = ratio() / std::min(ratio(), tuning.least_ratio) - 1;
    if (choice.lacking == 0 || (now.ratio < tuning.least_ratio && choice.lacking <= short_of_least))
      return choice;
    return best_choice(choices, scale * tuning.fallback_work + round_work() + 10 * now.root.work - spent,
                       round_work() + spent);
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
    const double lacking = ratio() - now.ratio;
    return !is_worth_going_on(choice) && lacking > sample_gap() &&
           now.root.decided > 3 * lacking * now.plan_score;
  }

  // A proof on `times` as many sets, of a plan that is chosen again if it has too few sets behind it. Nothing
  // if work, memory or time allow too little more.
  std::optional<Action> grow(double times) {
    const SampleForecast ahead = forecast();
    const auto drawn = static_cast<double>(now.proof.sets);
    const double sets = within_limits(now.proof.shortcuts, within_aim(times * drawn, drawn), now.pool.sets);
    if (sets < tuning.least_growth * drawn) return std::nullopt;
    const double gap = sample_gap() * std::sqrt(drawn / sets);
    spent_ += now.tree.work + sets * ahead.work_of_set(now.proof.shortcuts);

    const double wanted = within_aim(ahead.sets_to_choose_on(std::min(1 - ratio(), 2 * gap)), now.pool.sets);
    const step::Sample again = sample(wanted, sets);
    if (!has_its_pool() || static_cast<double>(again.order.pool_size) >= 2 * now.pool.sets) return again;
    if (sets >= tuning.large_growth * drawn) return prove(sets, gap);
    ProofOrder same = now.proof;
    same.sets = PoolSizes::at_most(sets);
    return step::Prove{same, goal.ratio, 0};
  }

  step::Prove prove(double sets, double gap) {
    const SampleForecast ahead = forecast();
    gap = std::min(gap, 1 - ratio());
    const Shortcuts shortcuts = ahead.proof_of(sets, gap).shortcuts;
    const double least = goal.ratio_suffices() ? 0 : tuning.least_pool_work / ahead.work_of_set(shortcuts);
    ProofOrder proof = ahead.proof_of(within_limits(shortcuts, std::max(sets, least), now.pool.sets), gap);
    proof.number = now.proofs + 1;

    // The misses may have what the rest of the sample leaves.
    const double left = gap - ahead.gap(static_cast<double>(proof.sets), now.pool.sets);
    return {proof, goal.ratio, (tuning.miss_error * gap + std::max(0.0, left) / 2) * now.lower};
  }

  // A pool that is far off is reached by way of a smaller one.
  double within_aim(double wanted, double from) const {
    return wanted > tuning.most_growth * from ? std::min(wanted / 8, tuning.most_growth * from) : wanted;
  }

  // Beside `taken` sets of the pool that is there.
  double within_limits(const Shortcuts& shortcuts, double sets, double taken) {
    const auto cap = [&](double most, Limit cause) {
      if (sets > most) limit_ = cause;
      sets = std::min(sets, most);
    };
    const double dearer = forecast().work_of_set(shortcuts) / work_of_drawn_set();
    sets = std::min(sets, most_sets(shortcuts));
    cap(std::max(resources_.affordable_sets - taken, resources_.affordable_sets / 4) /
            (shortcuts == now.pool.shortcuts ? 1 : std::max(1.0, dearer)),
        Limit::memory);
    // A round takes at least three times as long as its sampling.
    cap(resources_.seconds_left / (3 * dearer * resources_.seconds_per_set + 1e-300), Limit::time);
    return sets;
  }

  step::Sample sample_pilot(double sets) const {
    return {{true, now.pool.shortcuts, PoolSizes::at_least(sets), 0, goal.ratio}};
  }

  // Half of the memory and the time are left for the proof.
  step::Sample sample(double sets, double proof_sets) {
    const SampleForecast ahead = forecast();
    const Shortcuts shortcuts = ahead.shortcuts_to_choose_on(sets, 1 - ratio());
    if (!goal.ratio_suffices()) sets = std::max(sets, tuning.least_pool_work / ahead.work_of_set(shortcuts));
    sets = within_limits(shortcuts, 2 * sets, 0) / 2;
    return {{false, shortcuts, PoolSizes::at_most(sets), proof_sets, goal.ratio}};
  }

  // With few seeds a trial is cheap, and the forecast of a provider's gain is at its roughest.
  step::Search search() const {
    const bool is_pilot = now.order.is_pilot;
    const bool is_brief = !is_pilot && now.order.ratio <= kDefaultRatio;
    const double size = now.seeds + 20;
    return {static_cast<std::size_t>(std::max(1.0, tuning.search_width / size)), is_brief,
            is_pilot ? static_cast<std::size_t>(1 + tuning.search_starts / (now.providers * size + 1)) : 0,
            rigour()};
  }

  step::Bound bound() const { return {goal.ratio, enough(), now.root.reduction}; }

  step::Branch branch(double next_review) const {
    return {std::max(now.cutoff, cutoff()), enough(), next_review, rigour()};
  }

  step::Revalidate revalidate(double times) {
    spent_ += (times - 1) * work_of_trials();
    return {times};
  }

  step::Done give_up(Limit cause) {
    limit_ = cause;
    return {};
  }

  bool has_its_pool() const {
    return now.order.shortcuts == now.pool.shortcuts &&
           static_cast<double>(now.order.pool_size) == now.pool.sets;
  }
  bool uses_its_time() const { return goal.pass == Pass::target && resources_.has_time_limit; }
  double work_of_drawn_set() const { return tuning.work_per_draw * (now.pool.work_per_set + 2); }
  double round_work() const {
    return forecast().work_of_set(now.pool.shortcuts) * now.pool.sets +
           forecast().work_of_set(now.proof.shortcuts) * static_cast<double>(now.proof.sets);
  }
  double rigour() const { return std::clamp((1 - kDefaultRatio) / (1 - now.order.ratio), 1.0, 8.0); }
  double enough() const {
    const double lower = now.interval.spread.lower;
    return std::max(lower / ratio(), goal.needed_spread.value_or(0)) - lower - now.regret_offset;
  }
  double cutoff() const { return cutoff_for(now.root.scale, now.plan_score, now.regret_offset, enough()); }

  const Resources& resources_;
  double spent_;
  std::optional<Limit> limit_;
};

// What a given plan is truly behind the best, no sample or tree can close. So the rules see it without that.
// The bet's own term and what it charges for the plans' differences are about equal.
void forgive_reference(Summary& now, const SampleForecast& ahead) {
  now.rival_covered = 0;
  if (!now.proof.is_relative || now.stage < Stage::bounded) return;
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
  now.ratio = spread.lower / (spread.lower + root.scale.excess(now.tree.bound()) + now.regret_offset);
}

}  // namespace

double cutoff_for(const ScoreScale& scale, double plan_score, double regret_offset, double enough) {
  const double sample_gap = std::max(0.0, scale.excess(plan_score) + regret_offset) / scale.per_score;
  return std::max(scale.score_for(enough) * (1 - 1e-9),
                  plan_score + std::min(0.003 * plan_score, sample_gap / 8));
}

Step next_step(const Summary& now, const Goal& goal, const Resources& resources, const Tuning& tuning) {
  Summary seen = now;
  seen.root.fits = now.root.fits && now.tree.bytes <= resources.tree_bytes;
  if (goal.has_reference) forgive_reference(seen, {now, goal, tuning});
  return Rules({seen, goal, tuning}, resources).next();
}

}  // namespace amphib
