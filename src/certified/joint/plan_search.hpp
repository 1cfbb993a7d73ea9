// The search for a plan that serves several criteria. Providers are proposed by the pilot of a plain solve of
// their weighted sum, and judged by `balance`.
#pragma once

#include "certified/joint/balance.hpp"

namespace amphib {

/// No claim rests on its pools. `aims` lie beside the criteria; for one without a scale, the search takes
/// what its own plan covers. All members are collective.
class JointSearch {
 public:
  JointSearch(const SetSource& source, const Instance& instance, std::span<const Criterion> criteria);

  /// On small pools. `starts` are tried beside the proposals.
  void find_providers(const std::vector<double>& aims, std::vector<Providers> starts);
  /// Grows each pool until the best plan covers about `hits` of it.
  void grow(double hits);
  /// Chooses users again for the best providers. The own plans compete as they are.
  void choose_users(const std::vector<double>& aims);

  /// Beside the criteria: the best for each that has no scale.
  const std::vector<Solution>& own_plans() const { return own_plans_; }
  std::vector<double> scales(std::vector<double> aims) const;
  const Balance& best() const { return passes_.front(); }
  /// How many of a criterion's sets the best plan covers.
  double hits_of(std::size_t criterion) const {
    return best().spreads[criterion] / pools_[criterion]->spread_of(1);
  }
  std::vector<double> multipliers(const std::vector<double>& aims) const;

 private:
  Providers propose(std::span<const double> weights, const Providers& start) const;
  std::vector<Providers> swaps(const std::vector<Providers>& tried) const;
  std::vector<Solution> unscaled_plans() const;
  std::vector<Providers> best_providers(std::size_t count) const;
  Balance last_weights() const;
  void add_passes(const BalanceOrder& order);

  SetSource source_;
  const Instance& instance_;
  std::span<const Criterion> criteria_;
  std::vector<std::unique_ptr<RRSetPool>> pools_;
  std::vector<Solution> own_plans_;
  std::vector<Balance> passes_;  // on the pools as they are, the best first
};

}  // namespace amphib
