// The steps that find a plan and estimate it.
#include "certified/steps/steps.hpp"
#include "heuristics/baselines.hpp"

#include <cmath>

namespace amphib {
namespace {

using Event = ErrorBudget::Event;

Interval interval_of(const Estimate& estimate, const Moments& on_pool) {
  return {estimate.spread, estimate.bets, on_pool, estimate.trials.total * estimate.bets.missed.mean(),
          estimate.most_missed};
}

}  // namespace

Outcome Steps::operator()(const step::Sample& step) {
  Outcome outcome{Stage::sampled};
  if (state_.stage == Stage::none && !given_.warm_start.empty())
    outcome.starts.emplace(state_.starts)
        .push_back(instance_.fill(instance_.providers.included, given_.warm_start));

  pool_.grow_to(static_cast<double>(step.order.pool_size));
  pool_.source().control.drop_if_stopped();
  outcome.order.emplace(step.order).pool_size = pool_.size();
  if (!step.order.is_pilot && round_.order.shortcuts == pool_.shortcuts() &&
      is_chosen_on(round_.plan, pool_) && round_.plan.providers == state_.starts.back())
    std::tie(outcome.stage, outcome.plan) = std::pair(Stage::selected, round_.plan);
  return outcome;
}

Outcome Steps::operator()(const step::Select& /*step*/) const {
  std::vector<Providers> starts = state_.starts;
  if (round_.order.is_pilot) {
    const Providers ranked = first_providers(instance_, pool_);
    if (std::ranges::count(starts, ranked) == 0) starts.insert(starts.begin(), ranked);
  }
  return {.stage = Stage::selected, .plan = choose_users(instance_, pool_, starts.back()), .starts = starts};
}

Outcome Steps::operator()(const step::Search& step) const {
  Solution best = round_.plan;
  std::vector<Providers> starts = state_.starts;
  Comparisons rivals = state_.comparisons;
  // A plan that was not chosen by greedy takes its price from the one that was.
  const auto consider = [&](Solution plan, double lead = 0) {
    if (plan.users.gains.empty()) plan.users.price = best.users.price;
    if (plan.users.covered + lead > best.users.covered) best = std::move(plan);
  };

  const bool is_pilot = round_.order.is_pilot;
  if (is_pilot) rivals.largest = largest_plan(pool_.source(), instance_);
  const bool tries_money = is_pilot && instance_.has_prices() && !pool_.source().control.stopped();
  const Solution thrifty = tries_money ? plan_for_the_money(instance_, pool_) : rivals.largest;
  if (instance_.layer.exists()) {
    if (step.tries_users_first) rivals.users_first = users_first_plan(instance_, pool_);
    Search search(instance_, pool_, best.users, step.width, step.rigour);
    if (step.starts > 0) {
      const std::vector<Providers> found = search.from_many_starts(step.starts);
      starts.insert(starts.begin(), found.begin(), found.end());
    }
    std::vector<Providers> tried = starts;
    if (is_pilot) tried.insert(tried.end(), {rivals.largest.providers, thrifty.providers});
    if (!rivals.users_first.providers.empty()) tried.push_back(rivals.users_first.providers);
    const Providers improved =
        search.improve(search.best_of(tried), step.is_brief ? kBriefBreadth : kFullBreadth);
    if (improved != best.providers) consider(choose_users(instance_, pool_, improved));
    std::erase(starts, best.providers);
    starts.push_back(best.providers);
    if (given_.wants_runners_up && !is_pilot && !instance_.shares_budget())
      rivals.runners_up = find_runners_up(search, pool_, best.providers);
  }

  const auto weigh = [&](const Solution& plan, double lead = 0) {
    const std::vector<UserId> users = users_of(plan.users.seeds);
    if (!users.empty() && instance_.allows(plan.providers, users))
      consider(appraise_plan(instance_, pool_, plan.providers, users), lead);
  };
  weigh(rivals.largest);
  weigh(rivals.users_first);
  if (tries_money) weigh(thrifty);
  // The plan of a resumed run stays, unless it is beaten by more than a count's standard error.
  for (const Solution& plan : state_.earlier_plans) weigh(plan, std::sqrt(best.users.covered));
  return {.stage = Stage::searched, .plan = best, .starts = starts, .comparisons = rivals};
}

Outcome Steps::operator()(const step::ValidatePilot& /*step*/) const {
  const Solution& plan = round_.plan;
  const auto sets = static_cast<double>(pool_.size());
  const double covered = std::max(1.0, plan.users.covered - pool_.sets().lone(plan.users.seeds));
  const auto share =
      given_.errors.for_estimate(given_.cell, Event::rough_estimate, state_.certificate.rough_estimates + 1);
  const Estimate rough = estimate_roughly(pool_.source(), plan.users.seeds, share,
                                          {sets, covered, covered * given_.strength}, pool_.work());
  const Trials& trials = rough.trials;

  Seeds halved = plan.users.seeds;
  for (Seed& seed : halved) seed.activation /= 2;
  const double half_covered = Coverage(pool_.sets()).reset_to(halved) - pool_.sets().lone(halved);
  const double fragile = std::max(kLeastFragility * covered, 2 * (covered - half_covered));
  // With few seeds the fit is too small to measure here.
  const double seeds = static_cast<double>(halved.size()) * given_.strength;
  const double usual_fit =
      std::min(1 / kFitFactor, kUsualFit * fragile / std::max(covered, plan.users.covered) *
                                   std::pow(seeds / fragile, given_.tuning.fit_decay));
  // Under a cap, chance in the share of large sets can hide all of it.
  const double least_fit = usual_fit / (pool_.shortcuts().cuts() ? 1 : kFitFactor);
  const double fit =
      std::clamp(1 - rough.spread.estimate / (plan.spread + 1e-300), least_fit, usual_fit * kFitFactor);
  const bool has_hits = trials.covered.sum > 0;
  const Moments terms = has_hits ? trials.covered : Moments{sets, 0.5, 0.5};
  const double rate =
      std::max(terms.mean(), has_hits ? rough.spread.estimate / trials.total : plan.users.covered / sets);
  return {.stage = Stage::validated,
          .pilot = {{terms, rate, trials.work / std::max(1.0, trials.covered.terms), sets, fit, pool_.sizes(),
                     missed_by_size(trials), 0, fragile / covered * terms.mean(),
                     price_of_a_seed(instance_, plan) / (plan.users.covered + 1), given_.strength}},
          .validation = {{{}, {rough.spread}}}};
}

// It has the memory that the other pool leaves.
void Steps::start_proof(const ProofOrder& proof) {
  SetSource source = pool_.source();
  const double taken = pool_.bytes_at(static_cast<double>(pool_.size())) / source.ranks().size();
  source.pool_bytes -= static_cast<std::uint64_t>(
      std::min(taken, (1 - kLeastRoomOfProof) * static_cast<double>(source.pool_bytes)));

  source.check_can_resume(proof.shortcuts);
  proof_pool_.emplace(source, source.key(Stream::proof, std::uint64_t{given_.cell} << 32 | proof.number),
                      proof.shortcuts);
}

bool Steps::prepare(const Step& step) {
  const auto* prove = step.as<step::Prove>();
  const bool needs_it = prove != nullptr
                            ? prove->proof.number == round_.proof.number
                            : step.as<step::Bound>() != nullptr || step.as<step::Branch>() != nullptr;
  if (!needs_it || round_.proof.number == 0 || proof_pool_) return true;
  start_proof(round_.proof);
  return proof_pool_.value().grow_to(static_cast<double>(round_.proof.sets));
}

Outcome Steps::operator()(const step::Prove& step) {
  branching_.reset();
  verifier_.reset();
  ProofOrder proof = step.proof;
  const bool is_new = proof.number != round_.proof.number;
  if (is_new) start_proof(proof);
  RRSetPool& pool = proof_pool_.value();
  const Solution& plan = is_new && !round_.rival.users.seeds.empty() ? round_.rival : round_.plan;
  Interval before = is_new ? Interval() : round_.interval;
  if (is_new) {
    before.bets =
        open_bets(pool.source(), given_.errors.for_estimate(given_.cell, Event::fine_estimate, proof.number),
                  state_.pilot.trials.scaled_to(static_cast<double>(proof.sets)), pool.shortcuts());
  }
  pool.grow_to(static_cast<double>(proof.sets));
  pool.source().control.drop_if_stopped();
  proof.sets = pool.size();
  const Estimate estimate =
      estimate_on_pool(pool, proved_seeds(plan), before.bets, before.on_pool, step.miss_error);
  return {.stage = Stage::validated,
          .plan = plan,
          .validation = {{proof, interval_of(estimate, before.on_pool)}}};
}

Outcome Steps::operator()(const step::Revalidate& step) const {
  const Estimate more = extend_estimate(pool_.source(), proved_seeds(round_.plan), round_.interval.bets,
                                        round_.proof.is_relative ? 1 : step.times, step.times);
  return {.stage = Stage::revalidated,
          .validation = {{round_.proof, interval_of(more, round_.interval.on_pool)}}};
}

}  // namespace amphib
