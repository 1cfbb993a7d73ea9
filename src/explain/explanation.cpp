#include "explain/explanation.hpp"

#include "certified/search.hpp"
#include "coverage/pilot.hpp"
#include "explain/contributions.hpp"
#include "heuristics/baselines.hpp"
#include "problem/finding_ids.hpp"

namespace amphib {
namespace {

constexpr double kLeastWork = 5e5;  // of the pool: on a small network, precision is free

// For each provider, how many of the seeds it is linked to.
std::vector<std::uint64_t> seeds_by_provider(const ProviderLayer& layer, const Seeds& seeds) {
  std::vector<std::uint64_t> counts(layer.provider_count());
  for (std::size_t i = 0; i < seeds.size() && layer.exists(); ++i) {
    for (const auto& link : layer.subscriptions[seeds[i].user]) ++counts[index_of(link.to)];
  }
  return counts;
}

ProviderDetail describe(const NetworkData& network, const Instance& instance, ProviderId provider,
                        double contribution, std::span<const std::uint64_t> seeds) {
  return {network.providers.id(index_of(provider)), network.providers.name(index_of(provider)),
          instance.providers.price(provider),       contribution,
          network.layer.audience_size(provider),    seeds[index_of(provider)]};
}

UserDetail describe(const NetworkData& network, const Instance& instance, Seed seed, double contribution,
                    const Providers& providers, const Labels& labels, std::size_t place) {
  UserDetail detail{labels.ids[place], labels.name(place), instance.users.price(seed.user),
                    contribution,      seed.activation,    {}};
  if (!network.layer.exists()) return detail;
  for (const auto [provider, probability] : network.layer.subscriptions[seed.user]) {
    if (std::ranges::binary_search(providers, provider))
      detail.providers.push_back({network.providers.id(index_of(provider)), probability});
  }
  std::ranges::stable_sort(detail.providers, std::greater<>(), &IdValue::value);
  return detail;
}

// What the plan's first seeds reach, scaled so that all of them reach the reported spread.
std::vector<CurvePoint> curve_of(const Instance& instance, const Solution& plan,
                                 const std::vector<double>& prefixes,
                                 const std::vector<double>& optimum_by_share, const Result& result) {
  const Seeds& seeds = plan.users.seeds;
  const BudgetConstraint<UserId>& users = instance.users;
  const double provider_budget = instance.providers.money(instance.providers.budget()) +
                                 instance.providers.total_price(instance.providers.included);
  std::vector<CurvePoint> curve;
  std::size_t taken = 0;
  Cost spent = 0;
  const auto next_cost = [&] {
    return users.is_included(seeds[taken].user) ? 0 : users.cost(seeds[taken].user);
  };
  for (std::size_t part = 1; part <= kCurvePoints; ++part) {
    const Cost budget = users.budget() * static_cast<Cost>(part) / static_cast<Cost>(kCurvePoints);
    for (; taken < seeds.size() && spent + next_cost() <= budget; ++taken) spent += next_cost();
    const double money = users.total_price(users.included) + users.money(budget);
    if (taken == 0 || prefixes.back() == 0 || (!curve.empty() && curve.back().user_budget == money)) continue;
    CurvePoint& point = curve.emplace_back(
        CurvePoint{provider_budget, money, result.spread.estimate * prefixes[taken - 1] / prefixes.back()});
    if (instance.has_one_money) point.budget = in_decimals(result.cost.providers + money);
    if (!optimum_by_share.empty() && result.guarantee)
      point.optimum_upper_bound =
          std::min(optimum_by_share[part - 1], result.guarantee->optimum_upper_bound.value_or(HUGE_VAL));
  }
  return curve;
}

// Under a shared budget, the curve and the runners-up keep the plan's split of it.
Instance split_as(const Instance& instance, const Solution& plan) {
  return instance.split(instance.providers.spent_on(plan.providers));
}

// Finds the comparisons that the search did not.
void complete(const Instance& instance, const RRSetPool& pool, const Solution& plan,
              Comparisons& comparisons) {
  if (comparisons.largest.users.seeds.empty()) comparisons.largest = largest_plan(pool.source(), instance);
  if (!instance.layer.exists()) return;
  if (comparisons.users_first.users.seeds.empty()) comparisons.users_first = users_first_plan(instance, pool);
  if (comparisons.runners_up.are_known) return;
  // The reduction needs the price of a seed on this very pool.
  Search search(split_as(instance, plan), pool,
                is_chosen_on(plan, pool) ? plan.users : choose_users(instance, pool, plan.providers).users);
  comparisons.runners_up = find_runners_up(search, pool, plan.providers);
}

// A plan looks better than it is on the sets that it was chosen on. `fit` is what corrects that for the
// result's plan, if it was.
double spread_of_fitted(const Instance& instance, const RRSetPool& pool, const Solution& plan,
                        std::optional<double> fit) {
  if (fit) return *fit * appraise_plan(instance, pool, plan.providers, users_of(plan.users.seeds)).spread;
  const TrialPlan fresh{static_cast<double>(pool.size()), pool.shortcuts()};
  return run_reverse_trials(pool.source(), plan.users.seeds, pool.source().key(Stream::explanation, 1), fresh)
      .spread();
}

void add_comparisons(const NetworkData& network, const Instance& instance, const RRSetPool& pool,
                     const Solution& plan, const Comparisons& comparisons, std::optional<double> fit,
                     Explanation& explanation) {
  const RunnersUp& runners_up = comparisons.runners_up;
  const auto linked = seeds_by_provider(network.layer, plan.users.seeds);
  for (std::size_t i = 0; i < runners_up.providers.size(); ++i) {
    if (std::ranges::count(plan.providers, runners_up.providers[i]) == 0)
      explanation.runners_up.push_back(
          describe(network, instance, runners_up.providers[i], runners_up.gains[i], linked));
  }
  const bool has_layer = instance.layer.exists();
  if (!comparisons.largest.users.seeds.empty() || pool.source().control.info().complete) {
    explanation.baselines.push_back(
        {"largest",
         has_layer ? "The largest providers with their best-connected users" : "The best-connected users",
         spread_of_fitted(instance, pool, comparisons.largest, 1)});
  }
  if (has_layer && (!comparisons.users_first.users.seeds.empty() || pool.source().control.info().complete)) {
    explanation.baselines.push_back({"users_first", "Influential users first, providers afterwards",
                                     spread_of_fitted(instance, pool, comparisons.users_first, fit)});
  }
  if (!instance.has_prices() || pool.source().control.stopped()) return;
  explanation.baselines.push_back(
      {"for_the_money",
       has_layer ? "The providers, and then the users, that reach most for their price"
                 : "The users who reach most for their price",
       spread_of_fitted(instance, pool, plan_for_the_money(instance, pool), fit)});
}

}  // namespace

void explain(const NetworkData& network, const SetSource& source, const Instance& instance, RRSetPool* pool,
             const Solution& plan, Findings findings, Result& result) {
  const RunControl::Phase phase(source.control, "explanation", RunControl::Phase::Inner::included);
  std::optional<RRSetPool> own;
  if (pool == nullptr) {
    const double sets = 4 * first_pool_size(instance);
    pool = &own.emplace(source, source.key(Stream::explanation),
                        shortcuts_for_first_pool(probe_sizes(source), sets, 4));
    pool->grow_to(std::min(sets, pool->affordable_sets()));
  }
  if (pool->size() == 0) pool->grow_to(first_pool_size(instance));
  pool->grow_to(std::min(kLeastWork / pool->work_per_set(), pool->affordable_sets() / 2));

  const Seeds& seeds = plan.users.seeds;
  const Contributions contributions = measure_contributions(instance, *pool, plan);
  const double on_pool =
      seeds.empty() ? 0 : appraise_plan(instance, *pool, plan.providers, users_of(seeds)).spread;
  const double fit = findings.chosen_on_pool && on_pool > 0 ? result.spread.estimate / on_pool : 1;
  Explanation& explanation = result.explanation.emplace();
  const auto linked = seeds_by_provider(network.layer, seeds);
  for (std::size_t i = 0; i < plan.providers.size(); ++i)
    explanation.providers.push_back(
        describe(network, instance, plan.providers[i], fit * contributions.providers[i], linked));
  const Labels labels = labels_of<UserId>(network.users, network.owners, users_of(seeds));
  for (std::size_t i = 0; i < seeds.size(); ++i)
    explanation.users.push_back(
        describe(network, instance, seeds[i], fit * contributions.users[i], plan.providers, labels, i));
  result.curve =
      curve_of(split_as(instance, plan), plan, contributions.prefixes, findings.optimum_by_share, result);

  RunnersUp& runners_up = findings.comparisons.runners_up;
  if (instance.without_idle(runners_up.beside, users_of(seeds)) != plan.providers) runners_up = {};
  source.control.attempt([&] { complete(instance, *pool, plan, findings.comparisons); });
  add_comparisons(network, instance, *pool, plan, findings.comparisons,
                  findings.chosen_on_pool ? std::optional(fit) : std::nullopt, explanation);
}

}  // namespace amphib
