// The steps that find a plan and estimate it.
#include "certified/policy/tuning.hpp"
#include "certified/steps/steps.hpp"
#include "heuristics/baselines.hpp"
#include "heuristics/influence_bound.hpp"

namespace amphib {
namespace {

using Event = ErrorBudget::Event;
using Kind = Outcome::Validation::Kind;

constexpr std::size_t kSpareProviders = 32;  // the first start is picked from this many more than it needs

}  // namespace

Outcome Steps::operator()(const step::Sample& step) {
  Outcome outcome{Stage::sampled};
  if (state_.stage == Stage::none && !given_.warm_start.empty())
    outcome.starts.emplace(state_.starts)
        .push_back(instance_.fill(instance_.providers.included, given_.warm_start));

  RoundOrder& order = outcome.order.emplace(step.order);
  const std::uint64_t before = pool_.size();
  if (!pool_.grow_to(static_cast<double>(order.pool_size))) order.drafts_for = 0;
  pool_.source().control.drop_if_stopped();
  order.pool_size = pool_.size();
  if (!order.validates_on_pool || pool_.size() == before) return outcome;

  const Solution plan =
      appraise_plan(instance_, pool_, round_.plan.providers, users_of(round_.plan.users.seeds));
  const Estimate estimate = estimate_on_pool(pool_, before, plan.users.seeds, next_fine_estimate(),
                                             state_.pilot.trials.scaled_to(step.trials));
  outcome.validation = {Kind::fine, round_.plan, estimate.spread, estimate.bets, plan.users.covered};
  return outcome;
}

Outcome Steps::operator()(const step::Select& /*step*/) const {
  std::vector<Providers> starts = state_.starts;
  if (round_.order.is_pilot()) {
    const Instance halved = instance_.halved();
    const Providers ranked = halved.fill(
        instance_.providers.included, rank_providers(halved, pool_, Pruning::tight, kSpareProviders).order);
    if (std::ranges::count(starts, ranked) == 0) starts.insert(starts.begin(), ranked);
  }
  return {.stage = Stage::selected, .plan = choose_users(instance_, pool_, starts.back()), .starts = starts};
}

Outcome Steps::operator()(const step::Search& step) const {
  Solution best = round_.plan;
  std::vector<Providers> starts = state_.starts;
  Comparisons rivals = state_.comparisons;
  // A plan that was not chosen by greedy takes its price from the one that was.
  const auto consider = [&](Solution plan) {
    if (plan.users.gains.empty()) plan.users.price = best.users.price;
    if (plan.users.covered > best.users.covered) best = std::move(plan);
  };

  const bool is_pilot = round_.order.is_pilot();
  if (is_pilot) rivals.largest = largest_plan(pool_.source(), instance_);
  if (instance_.layer.exists()) {
    if (is_pilot || round_.order.ratio <= kDefaultRatio)
      rivals.users_first = users_first_plan(instance_, pool_);
    Search search(instance_, pool_, best.users, step.width, step.rigour);
    if (step.starts > 0) {
      const std::vector<Providers> found = search.from_many_starts(step.starts);
      starts.insert(starts.begin(), found.begin(), found.end());
    }
    std::vector<Providers> tried = starts;
    if (is_pilot) tried.push_back(rivals.largest.providers);
    tried.push_back(rivals.users_first.providers);
    const Providers improved =
        search.improve(search.best_of(tried), step.is_brief ? kBriefBreadth : kFullBreadth);
    if (improved != best.providers) consider(choose_users(instance_, pool_, improved));
    std::erase(starts, best.providers);
    starts.push_back(best.providers);
    if (given_.wants_runners_up && !is_pilot && !instance_.shares_budget())
      rivals.runners_up = find_runners_up(search, pool_, best.providers);
  }

  std::vector<Solution> others = state_.earlier_plans;
  others.insert(others.end(), {rivals.largest, rivals.users_first});
  for (const Solution& plan : others) {
    const std::vector<UserId> users = users_of(plan.users.seeds);
    if (instance_.allows(plan.providers, users))
      consider(appraise_plan(instance_, pool_, plan.providers, users));
  }
  return {.stage = Stage::searched, .plan = best, .starts = starts, .comparisons = rivals};
}

Outcome Steps::operator()(const step::ValidatePilot& /*step*/) const {
  const Solution& plan = round_.plan;
  const auto sets = static_cast<double>(pool_.size());
  const double covered = std::max(1.0, plan.users.covered - pool_.sets().lone(plan.users.seeds));
  const auto share =
      given_.errors.for_estimate(given_.cell, Event::rough_estimate, state_.certificate.rough_estimates + 1);
  const auto [spread, trials, bets] = estimate_roughly(
      pool_.source(), plan.users.seeds, share, {sets, covered, covered * given_.strength}, 2 * pool_.work());

  // With few seeds the fit is too small to measure here, so it is held near what real networks show.
  const double usual_fit = std::min(
      0.5, 0.4 * std::pow(static_cast<double>(plan.users.seeds.size()) * given_.strength / covered, 0.7));
  const double fit =
      std::clamp(1 - spread.estimate / (plan.spread + 1e-300), 0.4 * usual_fit, std::min(0.7, 2 * usual_fit));
  const bool has_hits = trials.covered.sum > 0;
  const Moments terms = has_hits ? trials.covered : Moments{sets, 0.5, 0.5};
  const double rate =
      std::max(terms.mean(), has_hits ? spread.estimate / trials.total : plan.users.covered / sets);
  return {.stage = Stage::validated,
          .pilot = {{terms, rate, trials.work / std::max(1.0, trials.covered.terms), sets, fit, pool_.sizes(),
                     missed_by_size(trials)}},
          .validation = {{Kind::rough, plan, spread, {}, plan.users.covered}}};
}

Outcome Steps::operator()(const step::PlanPools& step) const {
  PilotFindings pilot = state_.pilot;
  std::tie(pilot.relaxation, pilot.main, pilot.target) = std::tie(step.relaxation, step.main, step.target);
  return {.stage = Stage::bounded, .pilot = pilot};
}

ErrorBudget::Estimate Steps::next_fine_estimate() const {
  return given_.errors.for_estimate(given_.cell, Event::fine_estimate, state_.certificate.fine_estimates + 1);
}

Outcome::Validation Steps::validate(const Solution& plan, double sets) const {
  const Estimate estimate = estimate_spread(pool_.source(), plan.users.seeds, next_fine_estimate(), sets);
  return {Kind::fine, plan, estimate.spread, estimate.bets, plan.users.covered};
}

Outcome Steps::operator()(const step::Validate& step) const {
  return {.stage = Stage::validated, .validation = validate(round_.plan, step.sets)};
}

Outcome Steps::operator()(const step::Revalidate& step) const {
  const Certificate& proved = state_.certificate;
  if (state_.starts.back() != proved.plan.providers) {
    const Solution rival = choose_users(instance_, pool_, state_.starts.back());
    if (rival.users.covered > step.challenge.covered)
      return {.stage = Stage::revalidated, .validation = validate(rival, step.challenge.sets)};
  }
  const Estimate more = extend_estimate(pool_.source(), proved.plan.users.seeds, proved.bets, step.times);
  return {.stage = Stage::revalidated,
          .validation = {{Kind::extended, proved.plan, more.spread, more.bets, round_.validated_covered}}};
}

}  // namespace amphib
