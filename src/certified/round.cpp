#include "certified/round.hpp"

#include "heuristics/baselines.hpp"
#include "heuristics/influence_bound.hpp"

namespace amphib {
namespace {

using Event = ErrorBudget::Event;

constexpr double kPilotOdds = 0.125;  // best for a plan that covers about a thousand sets

// With few seeds a trial is cheap, and the forecast of a provider's gain is at its roughest.
std::size_t search_width(double work, const Solution& plan) {
  return static_cast<std::size_t>(std::max(1.0, work / static_cast<double>(plan.users.seeds.size() + 20)));
}

}  // namespace

void Round::select() {
  const Instance& instance = cell_.instance;
  std::vector<Providers>& starts = state_.starts;
  if (state_.order.is_pilot()) {
    const Instance halved = instance.halved();
    const Providers ranked =
        halved.fill(instance.providers.included,
                    rank_providers(halved, pool_, Pruning::tight, tuning::kSpareProviders).order);
    if (std::ranges::count(starts, ranked) == 0) starts.insert(starts.begin(), ranked);
  }
  state_.round_plan = choose_users(instance, pool_, starts.back());
  // A start that reaches nobody, as when its providers took all the money, cannot size the pilot.
  if (state_.order.is_pilot() && state_.round_plan.users.covered == 0) search();
}

// A plan that was not chosen by greedy takes its price from the one that was.
void Round::consider(Solution plan) {
  if (plan.users.covered <= state_.round_plan.users.covered) return;
  if (plan.users.gains.empty()) plan.users.price = state_.round_plan.users.price;
  state_.round_plan = std::move(plan);
}

void Round::consider_providers(const Providers& providers) {
  if (providers != state_.round_plan.providers) consider(choose_users(cell_.instance, pool_, providers));
  std::erase(state_.starts, state_.round_plan.providers);
  state_.starts.push_back(state_.round_plan.providers);
}

double Round::rigour() const {
  return std::clamp((1 - tuning::kDefaultRatio) / (1 - state_.order.ratio), 1.0, 8.0);
}

void Round::search() {
  const Instance& instance = cell_.instance;
  Comparisons& rivals = state_.comparisons;
  if (state_.order.is_pilot()) rivals.largest = largest_plan(pool_.source(), instance);
  if (instance.layer.exists()) {
    if (state_.order.is_pilot() || state_.order.ratio <= tuning::kDefaultRatio)
      rivals.users_first = users_first_plan(instance, pool_);
    const double width = state_.order.is_pilot() ? tuning::kPilotWidth : tuning::kMainWidth;
    Search search(instance, pool_, state_.round_plan.users, search_width(width, state_.round_plan), rigour());
    if (state_.order.is_pilot()) {
      const auto size = static_cast<double>(state_.round_plan.providers.size() *
                                            (state_.round_plan.users.seeds.size() + 20));
      std::vector<Providers> found =
          search.from_many_starts(static_cast<std::size_t>(1 + tuning::kStartsWork / (size + 1)));
      found.resize(std::min(found.size(), tuning::kStartsKept));
      state_.starts.insert(state_.starts.begin(), found.begin(), found.end());
    }
    std::vector<Providers> starts = state_.starts;
    if (state_.order.is_pilot()) starts.push_back(rivals.largest.providers);
    starts.push_back(rivals.users_first.providers);
    const bool is_brief = !state_.order.is_pilot() && state_.order.drafts_for == 0 &&
                          state_.order.ratio <= tuning::kDefaultRatio;
    consider_providers(
        search.improve(search.best_of(starts), is_brief ? tuning::kBriefBreadth : tuning::kFullBreadth));
    if (cell_.wants_runners_up && !state_.order.is_pilot() && !instance.shares_budget())
      rivals.runners_up = find_runners_up(search, pool_, state_.round_plan.providers);
  }

  std::vector<Solution> given = state_.earlier_plans;
  given.insert(given.end(), {rivals.largest, rivals.users_first});
  for (const Solution& plan : given) {
    const std::vector<UserId> users = users_of(plan.users.seeds);
    if (instance.allows(plan.providers, users))
      consider(appraise_plan(instance, pool_, plan.providers, users));
  }
}

void Round::adopt(const Solution& plan, const Spread& spread, const OpenBets& bets) {
  Standing& standing = state_.standing;
  if (standing.is_certified() && spread.lower <= standing.spread.lower) return;
  standing.plan = plan;
  standing.spread = spread;
  state_.bets = bets;
}

void Round::validate_on_pool(std::uint64_t first, const Moments& expected) {
  const Solution plan = appraise_plan(cell_.instance, pool_, state_.round_plan.providers,
                                      users_of(state_.round_plan.users.seeds));
  const auto share =
      cell_.errors.for_estimate(cell_.number, Event::fine_estimate, ++state_.standing.fine_estimates);
  const Estimate estimate = estimate_on_pool(pool_, first, plan.users.seeds, share, expected);
  adopt(state_.round_plan, estimate.spread, estimate.bets);
  state_.validated_covered = plan.users.covered;
}

void Round::validate() { state_.order.is_pilot() ? validate_roughly() : validate(state_.round_plan); }

// On fewer sets than the standing plan had, a better plan could not show it.
void Round::validate(const Solution& plan, double times) {
  const auto share =
      cell_.errors.for_estimate(cell_.number, Event::fine_estimate, ++state_.standing.fine_estimates);
  const double sets = cell_.policy.forecast(pool_).trials_per_set(false) * static_cast<double>(pool_.size());
  const Estimate estimate = estimate_spread(pool_.source(), plan.users.seeds, share,
                                            std::max(sets, times * state_.bets.covered.terms));
  adopt(plan, estimate.spread, estimate.bets);
  state_.validated_covered = plan.users.covered;
}

// A plan that was too little better to be validated for its own sake may be worth the trials that are due
// anyway.
void Round::revalidate() {
  Standing& standing = state_.standing;
  const double times = state_.more_trials;
  if (state_.starts.back() != standing.plan.providers) {
    const Solution rival = choose_users(cell_.instance, pool_, state_.starts.back());
    if (rival.users.covered > (1 + cell_.policy.least_improvement(times)) * state_.validated_covered)
      return validate(rival, times);
  }
  const Estimate estimate = extend_estimate(pool_.source(), standing.plan.users.seeds, state_.bets, times);
  state_.bets = estimate.bets;
  if (estimate.spread.lower > standing.spread.lower) standing.spread = estimate.spread;
}

// The pilot's estimate also shows how the main pool should be drawn.
void Round::validate_roughly() {
  const Solution& plan = state_.round_plan;
  const auto sets = static_cast<double>(pool_.size());
  const double covered = std::max(1.0, plan.users.covered - pool_.sets().lone(plan.users.seeds));
  const auto share =
      cell_.errors.for_estimate(cell_.number, Event::rough_estimate, ++state_.standing.rough_estimates);
  const auto [spread, trials, bets] = estimate_roughly(
      pool_.source(), plan.users.seeds, share, {sets, covered, covered * cell_.strength}, 2 * pool_.work());
  adopt(plan, spread, {});

  // With few seeds the fit is too small to measure here, so it is held near what real networks show.
  const double usual_fit = std::min(
      0.5, 0.4 * std::pow(static_cast<double>(plan.users.seeds.size()) * cell_.strength / covered, 0.7));
  const double fit =
      std::clamp(1 - spread.estimate / (plan.spread + 1e-300), 0.4 * usual_fit, std::min(0.7, 2 * usual_fit));
  const bool has_hits = trials.covered.sum > 0;
  const Moments terms = has_hits ? trials.covered : Moments{sets, 0.5, 0.5};
  const double rate =
      std::max(terms.mean(), has_hits ? spread.estimate / trials.total : plan.users.covered / sets);
  state_.pilot = {terms,
                  rate,
                  trials.work / std::max(1.0, trials.covered.terms),
                  sets,
                  fit,
                  0,
                  pool_.sizes(),
                  {},
                  {},
                  missed_by_size(trials)};
}

// Any rung of the ladder will do, and any weight up to the number that a heavy set stands for.
Scoring Round::choose_scoring() {
  const PoolKind kind = state_.order.pool;
  const double odds = kind == PoolKind::pilot ? kPilotOdds : state_.pilot.plan_of(kind).odds;
  const Shortcuts& shortcuts = pool_.shortcuts();
  const std::uint64_t sample = draw(draw(draw(pool_.partition().key, shortcuts.cap), shortcuts.finish_one_in),
                                    std::bit_cast<std::uint64_t>(odds));
  const BetLadder ladder(odds, cell_.errors.for_optimum(cell_.number, optimum_event(kind), sample));
  const Selection& plan = state_.round_plan.users;
  const Moments forecast = cell_.policy.forecast(pool_).pool_terms(1);
  const Bet bet =
      ladder[ladder.best_rung({pool_.terms(), plan.covered, plan.covered * forecast.squares / forecast.sum})];
  Scoring scoring{bet.odds, bet.log_inverse_delta, cell_.strength, 0};
  if (pool_.finished_large() == 0) return scoring;

  // Heavy sets have many members. Counting them as covered only spares a plan the few seeds that cover them.
  Coverage coverage(pool_.sets());
  coverage.reset_to(plan.seeds);
  const BudgetConstraint<UserId> users = cell_.instance.users_beside(state_.round_plan.providers);
  const double price_of_a_seed =
      plan.price * users.money(users.budget()) / std::max<double>(1, static_cast<double>(plan.seeds.size()));
  const double spared = pool_.sets().large - coverage.heavy_covered() + 1.5 * price_of_a_seed;
  if (spared <= 0.06 * (1 - std::max(state_.order.ratio, 0.5)) * plan.covered) return scoring;
  scoring.heavy_weight = shortcuts.finish_one_in;
  const double most = std::min<double>(ScoreTable::kHeaviest, pool_.sets().counted_heavy_weight());
  while (scoring.first_gain(scoring.heavy_weight) > most * scoring.first_gain(1)) scoring.heavy_weight *= 0.9;
  return scoring;
}

double Round::score_of(const Solution& plan) const {
  return Verifier(cell_.instance, pool_, state_.scoring).score(plan.providers, users_of(plan.users.seeds));
}

Branching& Round::branching() {
  if (branching_) return *branching_;
  const auto thorough = cell_.instance.users.has_costs() ? tuning::kPricedRootEffort : tuning::kRootEffort;
  const auto effort = state_.order.is_pilot() ? tuning::kDraftEffort : thorough;
  return branching_.emplace(verifier_.emplace(cell_.instance, pool_, state_.scoring), cell_.auditor,
                            state_.round_plan, state_.root_score, state_.reduction, effort,
                            state_.root_cutoff);
}

void Round::take_bound() {
  const double bound = state_.tree.bound();
  Verifier::check(bound, state_.plan_score);
  if (cell_.auditor)
    cell_.auditor(
        {Verifier(cell_.instance, pool_, state_.scoring), Restriction::none(cell_.instance), {bound}});
  Standing& standing = state_.standing;
  const double optimum = state_.scoring.optimum_bound(pool_, bound);
  if (standing.is_certified() && optimum > standing.optimum) return;
  standing.optimum = optimum;
  standing.exact_optimum = state_.scoring.optimum_bound(pool_, state_.plan_score);
}

void Round::bound() {
  const RunControl::Phase phase(control_, "bounding");
  branching_.reset();
  Standing& standing = state_.standing;
  state_.scoring = choose_scoring();
  state_.plan_score = score_of(state_.round_plan);
  if (standing.plan.users.seeds != state_.round_plan.users.seeds)
    state_.plan_score = std::max(state_.plan_score, score_of(standing.plan));
  state_.root_score = state_.plan_score;
  state_.cutoff = state_.root_cutoff = state_.order.is_pilot() ? 0 : cell_.policy.cutoff(pool_);
  const Branching& root = branching();
  state_.tree = root.root();
  state_.root_bound = state_.tree.bound();
  state_.root_work = state_.tree.work;
  state_.decided = root.decided();
  state_.tree_fits = root.fits_in_memory();
  take_bound();

  const BudgetConstraint<UserId>& users = cell_.instance.users;
  standing.optimum_by_share.resize(kCurvePoints, HUGE_VAL);
  // Money that users leave of a shared budget could go to providers, so it takes nothing off the bound.
  for (std::size_t part = 1; part <= kCurvePoints && !cell_.instance.shares_budget(); ++part) {
    const double unspent = users.money(users.budget()) * (1 - static_cast<double>(part) / kCurvePoints);
    const double score = root.plain_bound().total() - root.plain_bound().user_price * unspent;
    double& optimum = standing.optimum_by_share[part - 1];
    optimum = std::min(optimum, state_.scoring.optimum_bound(pool_, score));
  }
  if (!state_.order.is_pilot()) return;
  cell_.policy.plan_pools(pool_);
  // The fractional plan sees past the search's local optimum.
  if (std::ranges::count(state_.starts, root.rounded_plan()) == 0)
    state_.starts.insert(state_.starts.begin(), root.rounded_plan());
}

void Round::branch() {
  const std::uint64_t before = state_.tree.solved;
  const auto is_slow = [&] {
    return state_.tree.solved >= tuning::kWideSearchAt && state_.tree.work >= tuning::kWideSearchAfter;
  };
  const bool was_slow = is_slow();
  state_.cutoff = std::max(state_.cutoff, cell_.policy.cutoff(pool_));
  std::vector<Providers> suggestions = branching().explore(state_.tree, state_.cutoff);
  state_.branches += state_.tree.solved - before;
  take_bound();
  if (cell_.policy.goal_is_met()) return;
  if (!was_slow && is_slow()) std::ranges::copy(search_widely(), std::back_inserter(suggestions));
  try_suggestions(std::move(suggestions));
}

// A tree that is slow to close often stands over a better plan, and finding it is cheaper than branching.
std::vector<Providers> Round::search_widely() {
  const std::size_t width = search_width(tuning::kWideWidth, state_.round_plan);
  // Under user costs, each trial is itself a search over openings.
  if (!cell_.instance.layer.exists() || width < tuning::kLeastWideWidth || cell_.instance.users.has_costs())
    return {};
  Search search(cell_.instance, pool_, state_.round_plan.users, width, rigour());
  std::vector<Providers> found;
  double work = 0;
  for (const Providers& start : state_.starts) {
    work += search.work_to_improve(start);
    if (work > tuning::kWideSearchWork * rigour() + state_.tree.work) break;
    found.push_back(search.improve(start, tuning::kFullBreadth));
  }
  return found;
}

// The round's plan stays as it is: a resumed run must find the same root.
void Round::try_suggestions(std::vector<Providers> suggestions) {
  std::erase_if(suggestions,
                [&](const Providers& providers) { return std::ranges::count(state_.starts, providers) > 0; });
  if (suggestions.empty()) return;
  if (!search_)
    search_ = std::make_unique<Search>(cell_.instance, pool_, state_.round_plan.users, 1, 4 * rigour());
  suggestions.insert(suggestions.begin(), state_.starts.back());
  const Providers best = search_->best_of(suggestions);
  if (best == state_.starts.back()) return;

  const Solution plan = choose_users(cell_.instance, pool_, search_->improve(best, tuning::kBriefBreadth));
  state_.starts.push_back(plan.providers);
  state_.plan_score = std::max(state_.plan_score, score_of(plan));
  Verifier::check(state_.tree.bound(), state_.plan_score);
  if (plan.users.covered > (1 + cell_.policy.least_improvement()) * state_.validated_covered) validate(plan);
}

}  // namespace amphib
