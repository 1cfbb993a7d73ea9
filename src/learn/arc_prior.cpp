// The M step for arcs that each have their own probability. Most arcs have few trials or none, so each is
// shrunk towards a prior that the same credits decide:
//
//     scale × in-degree(v)^−exponent × influence(u) × susceptibility(v)
//
// The exponent lies between 0 (a constant) and 1 (weighted cascade). The two factors are shrunk towards 1,
// each given what stands before it. Fitted first, a target's factor would take one strong source for a sign
// that all arcs into the target are strong.
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "learn/arc_fit.hpp"
#include "learn/shrinkage.hpp"

namespace amphib::learning {
namespace {

constexpr std::size_t kUsersPerTask = 256;
constexpr int kExponentSteps = 50;

using TrialGroups = std::vector<TrialGroup>;

/// For each user, the power of their in-degree that is likeliest if successes are Poisson counts.
std::vector<double> fit_power_law(const Graph& graph, const TrialGroups& targets) {
  const auto degree_of = [&](std::size_t user) { return graph.in_degree(id_at<UserId>(user)); };
  TrialGroups by_degree(1);
  for (std::size_t user = 0; user < targets.size(); ++user) {
    if (degree_of(user) >= by_degree.size()) by_degree.resize(degree_of(user) + 1);
    by_degree[degree_of(user)] += targets[user];
  }
  double successes = 0;
  std::vector<std::pair<double, TrialGroup>> tried;  // by the logarithm of the in-degree
  for (std::size_t degree = 1; degree < by_degree.size(); ++degree) {
    if (by_degree[degree].trials > 0) tried.emplace_back(std::log(degree), by_degree[degree]);
    successes += by_degree[degree].successes;
  }
  struct Law {
    double likelihood = -HUGE_VAL;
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
    const double scale = (successes + kUnseenSuccesses) / weighted_trials;
    likelihood += successes * std::log(scale);
    if (likelihood > best.likelihood) best = {likelihood, scale, exponent};
  }
  std::vector<double> of_degree(by_degree.size());
  for (std::size_t degree = 1; degree < of_degree.size(); ++degree)
    of_degree[degree] = best.scale * std::pow(degree, -best.exponent);
  std::vector<double> rates(targets.size());
  for (std::size_t user = 0; user < rates.size(); ++user) rates[user] = of_degree[degree_of(user)];
  return rates;
}

/// Each arc's trials. The ranks divide the targets.
struct ArcTrials {
  TrialGroup of(std::uint64_t arc) const {
    return {static_cast<double>(tally.trials[arc]), from_units(credits[arc][0]), from_units(credits[arc][1])};
  }

  TrialGroup counted(const TrialGroup& group) const {
    return estimate == Estimate::for_e_step ? group.less_one() : group;
  }

  /// For each user, the sum of term(user, arc) over the arcs into them.
  template <class Term>
  auto by_target(Term term) const {
    std::vector<decltype(term(0, 0))> sums(graph.user_count());
    const std::size_t first = first_users[ranks.rank()];
    parallel_ranges(ranks.threads(), first_users[ranks.rank() + 1] - first, kUsersPerTask,
                    [&](Range run, int) {
                      for (std::size_t user = first + run.begin; user < first + run.end; ++user) {
                        auto sum = sums[user];
                        for (auto arc = graph.offsets[user]; arc < graph.offsets[user + 1]; ++arc)
                          sum += term(user, arc);
                        sums[user] = sum;
                      }
                    });
    ranks.share_parts(std::span(sums), first_users);
    return sums;
  }

  /// For each user, the multiple of their targets' rates that the arcs out of them have.
  std::vector<float> influence(const std::vector<double>& target_rates) const {
    std::vector<std::array<std::uint64_t, 4>> sums(graph.user_count());
    for (std::size_t user = first_users[ranks.rank()]; user < first_users[ranks.rank() + 1]; ++user) {
      for (auto arc = graph.offsets[user]; arc < graph.offsets[user + 1]; ++arc) {
        auto& [trials, successes, squares, expected] = sums[index_of(graph.sources[arc])];
        trials += tally.trials[arc];
        successes += credits[arc][0];
        squares += credits[arc][1];
        expected += tally.trials[arc] * in_units(target_rates[user]);
      }
    }
    ranks.sum(std::span(sums.front().data(), 4 * sums.size()));
    const auto group_of = [](const std::array<std::uint64_t, 4>& sum) {
      return TrialGroup{static_cast<double>(sum[0]), from_units(sum[1]), from_units(sum[2])};
    };
    Scatter scatter;
    for (const auto& sum : sums)
      scatter += Scatter::of(group_of(sum), from_units(sum[3]) / std::max(group_of(sum).trials, 1.0));
    const double prior_successes = scatter.prior_successes();
    std::vector<float> multiples(sums.size());
    std::ranges::transform(sums, multiples.begin(), [&](const auto& sum) {
      return static_cast<float>(
          shrunk_multiple(counted(group_of(sum)).successes, from_units(sum[3]), prior_successes));
    });
    return multiples;
  }

  /// Multiplies each user's rate by their susceptibility. Only what several of their arcs agree on shows one.
  void add_susceptibility(const TrialGroups& targets, const std::vector<float>& influence,
                          std::vector<double>& rates) const {
    struct Sums {
      double expected = 0;
      Scatter squares;
      void operator+=(const Sums& more) {
        expected += more.expected;
        squares += more.squares;
      }
    };
    const std::vector<Sums> sums = by_target([&](std::size_t user, std::uint64_t arc) {
      const double expected = tally.trials[arc] * rates[user] * influence[index_of(graph.sources[arc])];
      const double error = of(arc).successes - expected;
      return Sums{expected, {error * error, expected * expected}};
    });
    Scatter scatter;
    for (std::size_t user = 0; user < sums.size(); ++user)
      scatter += Scatter::between_parts(targets[user].successes, sums[user].expected, sums[user].squares);
    const double prior_successes = scatter.prior_successes();
    for (std::size_t user = 0; user < sums.size(); ++user)
      rates[user] *= shrunk_multiple(counted(targets[user]).successes, sums[user].expected, prior_successes);
  }

  const Communicator& ranks;
  const Graph& graph;
  const Tally& tally;
  std::span<const Credit> credits;
  Estimate estimate;
  std::vector<std::uint64_t> first_users;  // of each rank, and the end
};

}  // namespace

double shrink_towards_prior(const Evidence& evidence, const Tally& tally, std::span<const Credit> credits,
                            Estimate estimate, std::span<float> probabilities) {
  const Graph& graph = evidence.graph;
  ArcTrials arcs{evidence.ranks, graph, tally, credits, estimate};
  std::vector<std::uint64_t> first_arcs;
  for (int rank = 0; rank <= arcs.ranks.size(); ++rank) {
    arcs.first_users.push_back(share_of(graph.user_count(), rank, arcs.ranks.size()).begin);
    first_arcs.push_back(graph.offsets[arcs.first_users.back()]);
  }
  const TrialGroups targets = arcs.by_target([&](std::size_t, std::uint64_t arc) { return arcs.of(arc); });
  std::vector<double> rates = fit_power_law(graph, targets);
  const std::vector<float> influence = arcs.influence(rates);
  arcs.add_susceptibility(targets, influence, rates);
  const auto prior_of = [&](std::size_t user, std::uint64_t arc) {
    return std::min<double>(rates[user] * influence[index_of(graph.sources[arc])], CascadeModel::kSurest);
  };

  const auto scatter_of = [&](std::size_t user, std::uint64_t arc) {
    return Scatter::of(arcs.of(arc), prior_of(user, arc));
  };
  Scatter scatter;
  for (const Scatter& part : arcs.by_target(scatter_of)) scatter += part;
  const double prior_successes = scatter.prior_successes();
  const std::vector<double> moved = arcs.by_target([&](std::size_t user, std::uint64_t arc) {
    const float posterior =
        std::min(shrunk_probability(arcs.counted(arcs.of(arc)), prior_of(user, arc), prior_successes),
                 CascadeModel::kSurest);
    return arcs.of(arc).trials * std::abs(posterior - std::exchange(probabilities[arc], posterior));
  });
  arcs.ranks.share_parts(probabilities, first_arcs);
  return std::accumulate(moved.begin(), moved.end(), 0.0);
}

}  // namespace amphib::learning
