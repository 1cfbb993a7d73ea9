// The steps that bound the optimum.
#include "certified/policy/policy.hpp"
#include "certified/steps/steps.hpp"

namespace amphib {
namespace {

constexpr double kPilotOdds = 0.125;  // best for a plan that covers about a thousand sets
// The wide search, as Tuning::search_width. It may take this much more work than the tree has.
constexpr double kWideWidth = 300;
constexpr double kWideSearchWork = 5e8;

bool is_slow(const Tree& tree) { return tree.solved >= 40 && tree.work >= kSlowTreeWork; }

}  // namespace

// Any rung of the ladder will do, and any weight up to the number that a heavy set stands for.
Scoring Steps::choose_scoring(double ratio) const {
  const PoolKind kind = round_.order.pool;
  const double odds = kind == PoolKind::pilot ? kPilotOdds : state_.pilot.plan_of(kind).odds;
  const Shortcuts& shortcuts = pool_.shortcuts();
  const std::uint64_t sample = draw(draw(draw(pool_.partition().key, shortcuts.cap), shortcuts.finish_one_in),
                                    std::bit_cast<std::uint64_t>(odds));
  const BetLadder ladder(odds, given_.errors.for_optimum(given_.cell, optimum_event(kind), sample));
  const Selection& plan = round_.plan.users;
  const Bet bet = ladder[ladder.best_rung(state_.pilot.terms(pool_.terms(), plan.covered, given_.strength))];
  Scoring scoring{bet.odds, bet.log_inverse_delta, given_.strength, 0};
  if (pool_.finished_large() == 0) return scoring;

  // Heavy sets have many members. Counting them as covered only spares a plan the few seeds that cover them.
  Coverage coverage(pool_.sets());
  coverage.reset_to(plan.seeds);
  const BudgetConstraint<UserId> users = instance_.users_beside(round_.plan.providers);
  const double price_of_a_seed =
      plan.price * users.money(users.budget()) / std::max<double>(1, static_cast<double>(plan.seeds.size()));
  const double spared = pool_.sets().large - coverage.heavy_covered() + 1.5 * price_of_a_seed;
  if (spared <= 0.06 * (1 - std::max(ratio, 0.5)) * plan.covered) return scoring;
  scoring.heavy_weight = shortcuts.finish_one_in;
  const double most = std::min<double>(ScoreTable::kHeaviest, pool_.sets().counted_heavy_weight());
  while (scoring.first_gain(scoring.heavy_weight) > most * scoring.first_gain(1)) scoring.heavy_weight *= 0.9;
  return scoring;
}

double Steps::score_of(const Solution& plan, const Scoring& scoring) const {
  return Verifier(instance_, pool_, scoring).score(plan.providers, users_of(plan.users.seeds));
}

Branching& Steps::build(const Root& root) {
  branching_.reset();
  const DualEffort thorough = instance_.users.has_costs() ? kPricedRootEffort : kRootEffort;
  return branching_.emplace(verifier_.emplace(instance_, pool_, root.scoring), given_.auditor, round_.plan,
                            root.plan_score, root.reduction,
                            round_.order.is_pilot() ? kDraftEffort : thorough, root.cutoff);
}

Outcome::Bounds Steps::bounds_of(Tree tree, const Scoring& scoring, double plan_score) const {
  const double bound = tree.bound();
  Verifier::check(bound, plan_score);
  if (given_.auditor)
    given_.auditor({Verifier(instance_, pool_, scoring), Restriction::none(instance_), {bound}});
  const ScoreScale scale = scoring.scale(pool_);
  return {std::move(tree), plan_score, scale.optimum_bound(bound), scale.optimum_bound(plan_score)};
}

Outcome Steps::operator()(const step::Bound& step) {
  const RunControl::Phase phase(pool_.source().control, "bounding");
  const Certificate& proved = state_.certificate;
  Outcome outcome{Stage::bounded};
  Root& root = outcome.root.emplace(Root{choose_scoring(step.ratio), step.reduction});
  const ScoreScale scale = root.scoring.scale(pool_);
  root.plan_score = score_of(round_.plan, root.scoring);
  if (proved.plan.users.seeds != round_.plan.users.seeds)
    root.plan_score = std::max(root.plan_score, score_of(proved.plan, root.scoring));
  if (!round_.order.is_pilot())
    root.cutoff = cutoff_for(scale, root.plan_score, proved.spread.lower, step.enough);
  const Branching& built = build(root);
  root.bound = built.root().bound();
  root.work = built.root().work;
  root.decided = built.decided();
  root.fits = built.fits_in_memory();
  Outcome::Bounds& bounds = outcome.bounds.emplace(bounds_of(built.root(), root.scoring, root.plan_score));

  // Money that users leave of a shared budget could go to providers, so it takes nothing off the bound.
  for (std::size_t part = 1; part <= kCurvePoints && !instance_.shares_budget(); ++part) {
    const double unspent =
        instance_.users.money(instance_.users.budget()) * (1 - static_cast<double>(part) / kCurvePoints);
    bounds.optimum_by_share.push_back(
        scale.optimum_bound(built.plain_bound().total() - built.plain_bound().user_price * unspent));
  }
  // The fractional plan sees past the search's local optimum.
  if (round_.order.is_pilot() && std::ranges::count(state_.starts, built.rounded_plan()) == 0)
    std::ranges::copy(state_.starts, std::back_inserter(outcome.starts.emplace(1, built.rounded_plan())));
  return outcome;
}

// The round's plan stays as it is: a resumed run must find the same root.
Outcome Steps::operator()(const step::Branch& step) {
  const Scoring& scoring = round_.root.scoring;
  Tree tree = round_.tree;
  std::vector<Providers> suggestions =
      (branching_ ? *branching_ : build(round_.root)).explore(tree, step.cutoff);
  Outcome outcome{Stage::branched};
  Outcome::Bounds& bounds = outcome.bounds.emplace(bounds_of(std::move(tree), scoring, round_.plan_score));
  if (bounds.optimum <= step.enough) return outcome;

  // A stop from here on does not cost the wave.
  pool_.source().control.attempt([&] {
    if (!is_slow(round_.tree) && is_slow(bounds.tree))
      std::ranges::copy(search_widely(bounds.tree, step.rigour), std::back_inserter(suggestions));
    const std::optional<Solution> plan = best_suggestion(std::move(suggestions), step.rigour);
    if (!plan) return;
    outcome.starts.emplace(state_.starts).push_back(plan->providers);
    bounds.plan_score = std::max(bounds.plan_score, score_of(*plan, scoring));
    Verifier::check(bounds.tree.bound(), bounds.plan_score);
    if (plan->users.covered > step.challenge.covered)
      outcome.validation = validate(*plan, step.challenge.sets);
  });
  return outcome;
}

// A tree that is slow to close often stands over a better plan, and finding it is cheaper than branching.
std::vector<Providers> Steps::search_widely(const Tree& tree, double rigour) const {
  const auto width =
      static_cast<std::size_t>(kWideWidth / static_cast<double>(round_.plan.users.seeds.size() + 20));
  // Under user costs, each trial is itself a search over openings.
  if (!instance_.layer.exists() || width < 6 || instance_.users.has_costs()) return {};
  Search search(instance_, pool_, round_.plan.users, width, rigour);
  std::vector<Providers> found;
  double work = 0;
  for (const Providers& start : state_.starts) {
    work += search.work_to_improve(start);
    if (work > kWideSearchWork * rigour + tree.work) break;
    found.push_back(search.improve(start, kFullBreadth));
  }
  return found;
}

// Nothing unless one beats the providers in use.
std::optional<Solution> Steps::best_suggestion(std::vector<Providers> suggestions, double rigour) {
  std::erase_if(suggestions, [&](const Providers& it) { return std::ranges::count(state_.starts, it) > 0; });
  if (suggestions.empty()) return std::nullopt;
  if (!search_) search_.emplace(instance_, pool_, round_.plan.users, 1, 4 * rigour);
  suggestions.insert(suggestions.begin(), state_.starts.back());
  const Providers best = search_->best_of(suggestions);
  if (best == state_.starts.back()) return std::nullopt;
  return choose_users(instance_, pool_, search_->improve(best, kBriefBreadth));
}

}  // namespace amphib
