// The steps that bound the optimum.
#include "certified/steps/steps.hpp"

namespace amphib {
namespace {

using Event = ErrorBudget::Event;

}  // namespace

// Any rung of the ladder will do, and any weight up to the number that a heavy set stands for.
Scoring Steps::choose_scoring(const Solution& around, double ratio) const {
  const RRSetPool& pool = bounded_pool();
  ensure(pool.size() <= pool.partition().stratified_from, "a bound rests on independent sets");
  const ProofOrder& proof = round_.proof;
  const bool is_pilot = round_.order.is_pilot;
  const double odds = is_pilot ? kPilotOdds : proof.odds;
  const Shortcuts& shortcuts = pool.shortcuts();
  const std::uint64_t sample = draw(draw(draw(pool.partition().key, shortcuts.cap), shortcuts.finish_one_in),
                                    std::bit_cast<std::uint64_t>(odds));
  const BetLadder ladder(
      odds, given_.errors.for_optimum(given_.cell,
                                      is_pilot ? Event::optimum_on_pilot : Event::optimum_on_proof_pool,
                                      sample, std::max(1U, proof.number)));
  const auto sets = static_cast<double>(pool.size());
  const Selection& plan = around.users;
  const double drawn = plan.covered - pool.sets().lone(plan.seeds);
  const Moments terms = state_.pilot.terms(sets, proof.is_relative ? proof.differing * sets : drawn);
  Scoring scoring{ladder[ladder.best_rung(terms)], given_.strength};
  const double bet_on = proof.is_relative ? 0 : scoring.bet.stake() * drawn;
  scoring.lone_gain = std::exp(std::min(1.0, (bet_on + scoring.bet.log_inverse_delta) / sets));
  if (proof.is_relative) scoring.reference = proved_seeds(round_.plan);
  std::ranges::sort(scoring.reference, {}, &Seed::user);
  // A stop may have left heavy sets unfinished.
  if (pool.finished_large() == 0 || pool.source().control.should_stop()) return scoring;

  // Heavy sets have many members. Counting them as covered only spares a plan the few seeds that cover them.
  Coverage coverage(pool.sets());
  coverage.reset_to(plan.seeds);
  const double spared =
      pool.sets().large - coverage.heavy_covered() + kSeedsSpared * price_of_a_seed(instance_, around);
  if (spared <= kMostSpared * (1 - ratio) * plan.covered) return scoring;
  scoring.heavy_weight = shortcuts.finish_one_in;
  const double most = std::min(ScoreTable::kHeaviest * scoring.usual_gain(),
                               pool.sets().counted_heavy_weight() * scoring.first_gain(kMissedKind));
  while (scoring.first_gain(kHeavyKind) > most) scoring.heavy_weight *= 0.9;
  return scoring;
}

// The best users for this very sample show how low a bound on it can get.
Solution Steps::plan_to_bound_around() const {
  return proof_pool_ ? choose_users(instance_, *proof_pool_, round_.plan.providers) : round_.plan;
}

Branching& Steps::build(const Root& root, const Solution& around) {
  // A draft does for a pilot that the run cannot end on. Under prices the multipliers settle slowly, and the
  // pilot's fractional plan is often the search's best start.
  constexpr std::array kEfforts = {kDraftEffort, kRootEffort, kPricedRootEffort};
  const bool is_draft = round_.order.is_pilot && round_.order.ratio >= kDefaultRatio;
  const DualEffort effort = kEfforts[(is_draft ? 0 : 1) + (instance_.users.has_costs() ? 1 : 0)];
  return branching_.emplace(verifier_.value(), given_.auditor, around, root.plan_score, root.reduction,
                            effort, root.cutoff, given_.few_members);
}

Outcome::Bounds Steps::bounds_of(Tree tree, double plan_score) const {
  Verifier::check(tree.bound(), plan_score);
  if (given_.auditor) given_.auditor({verifier_.value(), Restriction::none(instance_), {tree.bound()}});
  return {std::move(tree), plan_score};
}

Outcome Steps::operator()(const step::Bound& step) {
  const RunControl::Phase phase(pool_.source().control, "bounding");
  const Solution around = plan_to_bound_around();
  Outcome outcome{Stage::bounded};
  Root& root = outcome.root.emplace(Root{choose_scoring(around, step.ratio), {}, step.reduction});
  branching_.reset();
  const Verifier& verifier = verifier_.emplace(instance_, bounded_pool(), root.scoring);
  root.scale = verifier.kinds().scale;
  root.plan_score = verifier.score(around);
  if (!round_.order.is_pilot) {
    root.plan_score = std::max(root.plan_score, verifier.score(round_.plan));
    root.cutoff = cutoff_for(root.scale, root.plan_score, round_.regret_offset(), step.enough, given_.tuning);
  }
  if (root.scale.excess(root.plan_score) + round_.regret_offset() > step.most_regret)
    return {.stage = Stage::scored, .root = root};
  const Branching& built = build(root, around);
  root.bound = built.root().bound();
  root.work = built.root().work;

  root.fits = built.fits_in_memory();
  Outcome::Bounds& bounds = outcome.bounds.emplace(bounds_of(built.root(), root.plan_score));

  // Money that users leave of a shared budget could go to providers, so it takes nothing off the bound.
  for (std::size_t part = 1; part <= kCurvePoints && !instance_.shares_budget(); ++part) {
    const double unspent =
        instance_.users.money(instance_.users.budget()) * (1 - static_cast<double>(part) / kCurvePoints);
    bounds.optimum_by_share.push_back(
        round_.optimum_offset() +
        root.scale.excess(built.plain_bound().total() - built.plain_bound().user_price * unspent));
  }
  if (!round_.order.is_pilot) return outcome;
  PilotFindings& pilot = outcome.pilot.emplace(state_.pilot);
  pilot.tree_bytes = built.bytes();
  pilot.root_work = root.work;
  pilot.looseness = root.bound / (root.plan_score + 1) - 1;
  // The fractional plan sees past the search's local optimum.
  if (std::ranges::count(state_.starts, built.rounded_plan()) == 0)
    std::ranges::copy(state_.starts, std::back_inserter(outcome.starts.emplace(1, built.rounded_plan())));
  return outcome;
}

// The round's plan stays as it is: it is the reference, and a resumed run must find the same root.
Outcome Steps::operator()(const step::Branch& step) {
  if (!branching_) {
    verifier_.emplace(instance_, bounded_pool(), round_.root.scoring);
    build(round_.root, plan_to_bound_around());
  }
  Tree tree = round_.tree;
  std::vector<Providers> suggestions = branching_.value().explore(tree, step.cutoff);
  Outcome outcome{Stage::branched};
  Outcome::Bounds& bounds = outcome.bounds.emplace(bounds_of(std::move(tree), round_.plan_score));
  if (round_.root.scale.excess(bounds.tree.bound()) <= step.enough) return outcome;

  // A stop from here on does not cost the wave.
  pool_.source().control.attempt([&] {
    const std::optional<Solution> plan = best_suggestion(std::move(suggestions), step.rigour);
    if (!plan) return;
    const double score = verifier_.value().score(choose_users(instance_, bounded_pool(), plan->providers));
    Verifier::check(bounds.tree.bound(), score);
    bounds.plan_score = std::max(bounds.plan_score, score);
    outcome.starts.emplace(state_.starts).push_back(plan->providers);
    if (plan->users.covered > std::max(round_.plan.users.covered, round_.rival.users.covered))
      outcome.rival = plan;
  });
  return outcome;
}

// Nothing unless one beats the providers in use.
std::optional<Solution> Steps::best_suggestion(std::vector<Providers> suggestions, double rigour) {
  std::erase_if(suggestions, [&](const Providers& it) { return std::ranges::count(state_.starts, it) > 0; });
  if (suggestions.empty()) return std::nullopt;
  if (!search_) search_.emplace(instance_, pool_, round_.plan.users, 1, rigour);
  suggestions.insert(suggestions.begin(), state_.starts.back());
  const Providers best = search_->best_of(suggestions);
  if (best == state_.starts.back()) return std::nullopt;
  return choose_users(instance_, pool_, search_->improve(best, kBriefBreadth));
}

}  // namespace amphib
