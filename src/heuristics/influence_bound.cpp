#include "heuristics/influence_bound.hpp"
#include "cluster/tallies.hpp"
#include "heuristics/audience.hpp"
#include "problem/counted_users.hpp"

#include <numeric>

namespace amphib {
namespace {

constexpr std::size_t kRefinedAtOnce = 16;
constexpr std::size_t kUsersPerTask = 1 << 16;
constexpr std::size_t kMembersAtOnce = 1 << 18;

// For each provider, the sum of its users' gains. It ignores overlap and the budget, but needs no rows.
std::vector<double> sums_of_gains(const Instance& instance, const SetFamily& sets,
                                  const Providers& providers) {
  constexpr double kUnit = 1 << 16;  // whole multiples add up the same in any order
  const auto& counts = sets.counts;
  const ProviderLayer& layer = instance.layer;
  const Range mine = instance.own_users();
  const auto threads =
      static_cast<int>(std::min<std::size_t>(sets.ranks.threads(), 1 + mine.size() / kUsersPerTask));
  std::vector by_thread(threads, std::vector<std::uint64_t>(layer.provider_count()));
  parallel_ranges(threads, mine.size(), kUsersPerTask, [&](Range part, int thread) {
    for_each_counted(counts, {mine.begin + part.begin, mine.begin + part.end}, 0, [&](UserId user) {
      const double scale = kUnit * counts[index_of(user)];
      for (const auto [provider, probability] : layer.subscriptions[user])
        by_thread[thread][index_of(provider)] += static_cast<std::int64_t>(scale * probability) + 1;
    });
  });
  const std::vector<std::uint64_t> sums = sum_lists(sets.ranks, std::move(by_thread));
  std::vector<double> values;
  values.reserve(providers.size());
  for (const ProviderId provider : providers)
    values.push_back(static_cast<double>(sums[index_of(provider)]) / kUnit);
  return values;
}

// The bounds that InfluenceUB defines. `coverage` is clear.
std::vector<double> refined_bounds(const Instance& instance, Coverage& coverage, const Providers& providers,
                                   Pruning pruning) {
  const SetFamily& sets = coverage.family();
  std::vector<double> lone;
  std::vector<double> alone;
  std::vector<double> bounds;
  while (bounds.size() < providers.size()) {
    std::vector<Seeds> groups;
    for (std::size_t members = 0; members < kMembersAtOnce && lone.size() < providers.size();) {
      std::vector<std::optional<Audience>> listed(
          std::min<std::size_t>(sets.ranks.most_threads(), providers.size() - lone.size()));
      parallel_for(sets.ranks.threads(), listed.size(), [&](std::size_t i, int /*thread*/) {
        listed[i].emplace(instance, sets, Providers{providers[lone.size() + i]});
      });
      for (const std::optional<Audience>& audience : listed) {
        lone.push_back(audience->lone());
        alone.push_back(pruning == Pruning::tight ? audience->best_users_alone() : HUGE_VAL);
        members += groups.emplace_back(audience->in_drawn_sets()).size();
      }
    }
    const auto fill = [&](std::size_t i, Seeds& group) { group = std::move(groups[i]); };
    std::ranges::copy(coverage.joint_gains(groups.size(), fill), std::back_inserter(bounds));
  }
  for (std::size_t i = 0; i < bounds.size(); ++i) bounds[i] = std::min(bounds[i] + lone[i], alone[i]);
  return bounds;
}

constexpr double kRelativeRounding = 1 + 1e-5;  // activations are single precision

std::vector<std::size_t> descending(const std::vector<double>& values) {
  std::vector<std::size_t> places(values.size());
  std::iota(places.begin(), places.end(), 0);
  std::stable_sort(places.begin(), places.end(),
                   [&](std::size_t a, std::size_t b) { return values[a] > values[b]; });
  return places;
}

}  // namespace

double rounded_off(const RRSetPool& pool) { return 2 * pool.work() / pool.sets().unit(); }

double upper_spread(const RRSetPool& pool, double covered, double log_inverse_delta) {
  const HoeffdingBound tail{pool.terms(), log_inverse_delta + std::log(PoolSizes::kCount)};
  return pool.source().diffusion.roots.total() *
         tail.upper_mean(covered * kRelativeRounding + rounded_off(pool));
}

InfluenceBound::InfluenceBound(const Instance& instance, const RRSetPool& pool, Pruning pruning,
                               double log_inverse_delta)
    : total_(pool.source().diffusion.roots.total()),
      unseen_(pool.sets().large + rounded_off(pool)),
      pruning_(pruning),
      tail_{pool.terms(), log_inverse_delta + std::log(2 * PoolSizes::kCount)},
      paper_slack_(std::sqrt(log_inverse_delta / (2 * std::min(tail_.terms, paper_sets(instance))))) {}

double InfluenceBound::spread(double covered) const {
  const double sum = covered * kRelativeRounding + unseen_;
  return total_ * (pruning_ == Pruning::paper ? sum / tail_.terms + paper_slack_ : tail_.upper_mean(sum));
}

double InfluenceBound::most_covered_below(double threshold) const {
  const double sum = pruning_ == Pruning::paper ? (threshold / total_ - paper_slack_) * tail_.terms
                                                : tail_.largest_sum_below(threshold / total_);
  return (sum - unseen_) / kRelativeRounding;
}

Providers by_sum_of_gains(const Instance& instance, const SetFamily& sets) {
  if (!instance.layer.exists()) return {};
  const Providers open = instance.open_providers();
  std::vector<double> yields = sums_of_gains(instance, sets, open);
  for (std::size_t i = 0; i < open.size(); ++i) yields[i] = instance.providers.yield(open[i], yields[i]);
  Providers order;
  for (const std::size_t place : descending(yields)) order.push_back(open[place]);
  return order;
}

ProviderRanking rank_providers(const Instance& instance, const RRSetPool& pool, Pruning pruning) {
  if (!instance.layer.exists()) return {};
  const RunControl::Phase phase(pool.source().control, "ranking");
  ProviderRanking ranking{instance.open_providers()};
  ranking.covered = sums_of_gains(instance, pool.sets(), ranking.order);
  Coverage coverage(pool.sets());
  ranking.included_covered = Audience(instance, pool.sets(), instance.providers.included).covered(coverage);
  coverage.clear();

  // The rough sums are bounds already. They are kept for providers too weak to matter either way.
  const std::vector<std::size_t> rough = descending(ranking.covered);
  const std::size_t wanted = instance.providers.most_affordable(ranking.order, instance.providers.budget());
  std::vector<double> refined;
  while (refined.size() < rough.size()) {
    const bool settled = refined.size() > wanted && refined[wanted] >= ranking.covered[rough[refined.size()]];
    if (settled && pruning == Pruning::tight) break;
    const auto next = std::span(rough).subspan(refined.size());
    const auto batch = next.first(std::min(next.size(), kRefinedAtOnce + refined.size() / 2));
    Providers providers;
    for (const std::size_t place : batch) providers.push_back(ranking.order[place]);
    const std::vector<double> bounds = refined_bounds(instance, coverage, providers, pruning);
    for (std::size_t i = 0; i < batch.size(); ++i) refined.push_back(ranking.covered[batch[i]] = bounds[i]);
    std::sort(refined.begin(), refined.end(), std::greater<>());
  }

  const ProviderRanking unsorted = ranking;
  std::size_t next = 0;
  for (const std::size_t place : descending(unsorted.covered)) {
    ranking.order[next] = unsorted.order[place];
    ranking.covered[next++] = unsorted.covered[place];
  }
  return ranking;
}

}  // namespace amphib
