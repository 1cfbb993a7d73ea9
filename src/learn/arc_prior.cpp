#include "learn/arc_prior.hpp"

#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "learn/arc_fit.hpp"
#include "learn/shrinkage.hpp"

namespace amphib::learning {
namespace {

constexpr std::size_t kUsersPerTask = 256;
constexpr int kExponentSteps = 50;
/// Half a success in one trial more keeps the scale strictly between 0 and 1 (Jeffreys's prior).
constexpr double kUnseenSuccesses = 0.5;

using Groups = std::vector<TrialGroup>;

/// The power of the in-degree that is likeliest if successes are Poisson counts, as a rate for each
/// in-degree.
std::vector<double> fit_power_law(const Groups& by_degree) {
  TrialGroup total;
  std::vector<std::pair<double, TrialGroup>> tried;  // by the logarithm of the in-degree
  for (std::size_t degree = 1; degree < by_degree.size(); ++degree) {
    if (by_degree[degree].trials > 0) tried.emplace_back(std::log(degree), by_degree[degree]);
    total.add(by_degree[degree]);
  }
  struct Law {
    double likelihood = -std::numeric_limits<double>::infinity();
    double scale = 0;
    double exponent = 0;
  } best;
  for (int step = 0; step <= kExponentSteps; ++step) {
    const double exponent = static_cast<double>(step) / kExponentSteps;
    double weighted_trials = 1;
    double likelihood = 0;
    for (const auto& [log_degree, group] : tried) {
      weighted_trials += group.trials * std::exp(-exponent * log_degree);
      likelihood -= group.successes * exponent * log_degree;
    }
    const double scale = (total.successes + kUnseenSuccesses) / weighted_trials;
    likelihood += total.successes * std::log(scale);
    if (likelihood > best.likelihood) best = {likelihood, scale, exponent};
  }
  std::vector<double> rates(by_degree.size(), 0);
  for (std::size_t degree = 1; degree < rates.size(); ++degree)
    rates[degree] = best.scale * std::pow(degree, -best.exponent);
  return rates;
}

Buffer<float> shrunk_multiples(const Groups& groups) {
  Scatter scatter;
  for (const TrialGroup& group : groups) scatter.add(group);
  const double prior_successes = scatter.prior_successes();
  Buffer<float> multiples(groups.size());
  for (std::size_t at = 0; at < groups.size(); ++at)
    multiples[at] = static_cast<float>(shrunk_multiple(groups[at], prior_successes));
  return multiples;
}

/// Each arc's trials, to be grouped by target or by source.
struct ArcTrials {
  const Graph& graph;
  const Tally& tally;
  std::span<const Credit> credits;

  TrialGroup of(std::uint64_t arc, double rate) const {
    const double trials = tally.trials[arc];
    return {trials, from_units(credits[arc][0]), from_units(credits[arc][1]), trials * rate};
  }

  /// Calls visit(target, arc).
  template <class Visit>
  void for_each_into(Range users, Visit visit) const {
    for (std::size_t user = users.begin; user < users.end; ++user) {
      for (std::uint64_t arc = graph.offsets[user]; arc < graph.offsets[user + 1]; ++arc) visit(user, arc);
    }
  }
};

/// For each user, the prior of an arc into them from a source of ordinary influence.
Buffer<float> fit_targets(const ArcTrials& arcs) {
  const std::size_t users = arcs.graph.user_count();
  const auto degree_of = [&](std::size_t user) { return arcs.graph.in_degree(id_at<UserId>(user)); };
  Groups targets(users);
  arcs.for_each_into({0, users},
                     [&](std::size_t user, std::uint64_t arc) { targets[user].add(arcs.of(arc, 0)); });
  Groups by_degree;
  for (std::size_t user = 0; user < users; ++user) {
    if (degree_of(user) >= by_degree.size()) by_degree.resize(degree_of(user) + 1);
    by_degree[degree_of(user)].add(targets[user]);
  }
  const std::vector<double> by_law = fit_power_law(by_degree);
  for (std::size_t user = 0; user < users; ++user)
    targets[user].expected = targets[user].trials * by_law[degree_of(user)];
  Buffer<float> rates = shrunk_multiples(targets);
  for (std::size_t user = 0; user < users; ++user) rates[user] *= static_cast<float>(by_law[degree_of(user)]);
  return rates;
}

Buffer<float> fit_sources(const ArcTrials& arcs, std::span<const float> target_rates) {
  Groups sources(arcs.graph.user_count());
  arcs.for_each_into({0, sources.size()}, [&](std::size_t user, std::uint64_t arc) {
    sources[index_of(arcs.graph.sources[arc])].add(arcs.of(arc, target_rates[user]));
  });
  return shrunk_multiples(sources);
}

}  // namespace

double shrink_towards_prior(const Graph& graph, const Tally& tally, std::span<const Credit> credits,
                            std::span<float> probabilities, int threads) {
  const ArcTrials arcs{graph, tally, credits};
  const Buffer<float> target_rates = fit_targets(arcs);
  const Buffer<float> influence = fit_sources(arcs, target_rates);
  const auto prior_of = [&](std::size_t user, std::uint64_t arc) {
    return std::min(target_rates[user] * influence[index_of(graph.sources[arc])], CascadeModel::kSurest);
  };

  std::vector<Scatter> scatters(graph.user_count() / kUsersPerTask + 1);
  parallel_ranges(threads, graph.user_count(), kUsersPerTask, [&](Range users, int) {
    Scatter scatter;
    arcs.for_each_into(
        users, [&](std::size_t user, std::uint64_t arc) { scatter.add(arcs.of(arc, prior_of(user, arc))); });
    scatters[users.begin / kUsersPerTask] = scatter;
  });
  Scatter scatter;
  for (const Scatter& part : scatters) scatter.add(part);
  const double prior_successes = scatter.prior_successes();

  std::vector<double> movements(scatters.size());
  parallel_ranges(threads, graph.user_count(), kUsersPerTask, [&](Range users, int) {
    double moved = 0;
    arcs.for_each_into(users, [&](std::size_t user, std::uint64_t arc) {
      const TrialGroup group = arcs.of(arc, 0);
      const float posterior =
          std::min(static_cast<float>(shrunk_probability(group, prior_of(user, arc), prior_successes)),
                   CascadeModel::kSurest);
      moved += group.trials * std::abs(posterior - std::exchange(probabilities[arc], posterior));
    });
    movements[users.begin / kUsersPerTask] = moved;
  });
  return std::accumulate(movements.begin(), movements.end(), 0.0);
}

}  // namespace amphib::learning
