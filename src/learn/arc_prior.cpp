#include "learn/arc_prior.hpp"

#include <cmath>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "learn/arc_fit.hpp"
#include "learn/shrinkage.hpp"

namespace amphib::learning {
namespace {

constexpr std::size_t kUsersPerRun = 64;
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

/// Each arc's trials, to be grouped by target or by source. The ranks divide the targets, in runs of a fixed
/// length.
class ArcTrials {
 public:
  ArcTrials(const Evidence& evidence, const Tally& tally, std::span<const Credit> credits)
      : ranks(evidence.ranks), graph(evidence.graph), tally_(tally), credits_(credits) {
    const std::size_t runs = (graph.user_count() + kUsersPerRun - 1) / kUsersPerRun;
    for (int rank = 0; rank <= ranks.size(); ++rank) {
      first_runs_.push_back(share_of(runs, rank, ranks.size()).begin);
      first_users_.push_back(std::min<std::uint64_t>(first_runs_.back() * kUsersPerRun, graph.user_count()));
      first_arcs_.push_back(graph.offsets[first_users_.back()]);
    }
  }

  TrialGroup of(std::uint64_t arc, double rate) const {
    const double trials = tally_.trials[arc];
    return {trials, from_units(credits_[arc][0]), from_units(credits_[arc][1]), trials * rate};
  }

  /// Calls visit(target, arc, sum) for this rank's arcs, with a sum for each run. Returns those of all ranks.
  template <class Sum, class Visit>
  std::vector<Sum> sum_by_run(Visit visit) const {
    std::vector<Sum> sums(first_runs_.back());
    const std::uint64_t first = first_runs_[ranks.rank()];
    parallel_for(ranks.threads(), first_runs_[ranks.rank() + 1] - first, [&](std::size_t at, int) {
      const std::size_t begin = (first + at) * kUsersPerRun;
      Sum sum{};
      for_each_into({begin, std::min(begin + kUsersPerRun, graph.user_count())},
                    [&](std::size_t user, std::uint64_t arc) { visit(user, arc, sum); });
      sums[first + at] = sum;
    });
    ranks.share_parts(std::span(sums), first_runs_);
    return sums;
  }

  Groups by_target() const {
    Groups targets(graph.user_count());
    for_each_into(own_users(), [&](std::size_t user, std::uint64_t arc) { targets[user].add(of(arc, 0)); });
    ranks.share_parts(std::span(targets), first_users_);
    return targets;
  }

  Groups by_source(std::span<const float> target_rates) const {
    constexpr std::size_t kFields = 4;
    Buffer<std::uint64_t> sums(kFields * graph.user_count(), 0);
    for_each_into(own_users(), [&](std::size_t user, std::uint64_t arc) {
      std::uint64_t* const sum = &sums[kFields * index_of(graph.sources[arc])];
      sum[0] += tally_.trials[arc];
      sum[1] += credits_[arc][0];
      sum[2] += credits_[arc][1];
      sum[3] += tally_.trials[arc] * static_cast<std::uint64_t>(in_units(target_rates[user]));
    });
    ranks.sum(std::span(sums));
    Groups sources(graph.user_count());
    for (std::size_t user = 0; user < sources.size(); ++user) {
      const std::uint64_t* const sum = &sums[kFields * user];
      sources[user] = {static_cast<double>(sum[0]), from_units(sum[1]), from_units(sum[2]),
                       from_units(sum[3])};
    }
    return sources;
  }

  /// Fills in the other ranks' arcs.
  void share(std::span<float> values) const { ranks.share_parts(values, first_arcs_); }

  const Communicator& ranks;
  const Graph& graph;

 private:
  Range own_users() const { return {first_users_[ranks.rank()], first_users_[ranks.rank() + 1]}; }

  /// Calls visit(target, arc).
  template <class Visit>
  void for_each_into(Range users, Visit visit) const {
    for (std::size_t user = users.begin; user < users.end; ++user) {
      const std::uint64_t end = graph.offsets[user + 1];
      for (std::uint64_t arc = graph.offsets[user]; arc < end; ++arc) visit(user, arc);
    }
  }

  const Tally& tally_;
  std::span<const Credit> credits_;
  std::vector<std::uint64_t> first_runs_;  // of each rank, and the end
  std::vector<std::uint64_t> first_users_;
  std::vector<std::uint64_t> first_arcs_;
};

/// For each user, the prior of an arc into them from a source of ordinary influence.
Buffer<float> fit_targets(const ArcTrials& arcs) {
  const std::size_t users = arcs.graph.user_count();
  const auto degree_of = [&](std::size_t user) { return arcs.graph.in_degree(id_at<UserId>(user)); };
  Groups targets = arcs.by_target();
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

}  // namespace

double shrink_towards_prior(const Evidence& evidence, const Tally& tally, std::span<const Credit> credits,
                            std::span<float> probabilities) {
  const ArcTrials arcs(evidence, tally, credits);
  const Buffer<float> target_rates = fit_targets(arcs);
  const Buffer<float> influence = shrunk_multiples(arcs.by_source(target_rates));
  const auto prior_of = [&](std::size_t user, std::uint64_t arc) {
    return std::min(target_rates[user] * influence[index_of(arcs.graph.sources[arc])], CascadeModel::kSurest);
  };

  const auto add_scatter = [&](std::size_t user, std::uint64_t arc, Scatter& sum) {
    sum.add(arcs.of(arc, prior_of(user, arc)));
  };
  Scatter scatter;
  for (const Scatter& part : arcs.sum_by_run<Scatter>(add_scatter)) scatter.add(part);
  const double prior_successes = scatter.prior_successes();

  const std::vector<double> moved =
      arcs.sum_by_run<double>([&](std::size_t user, std::uint64_t arc, double& sum) {
        const TrialGroup group = arcs.of(arc, 0);
        const float posterior =
            std::min(static_cast<float>(shrunk_probability(group, prior_of(user, arc), prior_successes)),
                     CascadeModel::kSurest);
        sum += group.trials * std::abs(posterior - std::exchange(probabilities[arc], posterior));
      });
  arcs.share(probabilities);
  return std::accumulate(moved.begin(), moved.end(), 0.0);
}

}  // namespace amphib::learning
