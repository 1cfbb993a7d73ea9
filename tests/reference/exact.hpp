#pragma once

#include <functional>

#include "reference/tiny_network.hpp"

namespace amphib::testing {

/// Spreads and the optimum by enumerating every set of live arcs, of active seeds, and every plan.
class Exact {
 public:
  /// With `at_least`, a spread is the chance that one campaign reaches that much.
  Exact(const TinyNetwork& network, Campaign campaign, std::optional<double> at_least = {});

  double spread(const Plan& plan) const;
  /// Whether the plan keeps the budgets and the constraints.
  bool allows(const Plan& plan) const;
  double optimum() const;
  /// The allowed ones.
  std::vector<Plan> plans() const;
  double cost(const Plan& plan) const;
  /// Of an allowed plan that reaches `target`; infinite if none does. The campaign must have a sum.
  double least_cost(double target) const;

 private:
  using Mask = unsigned;
  void add_worlds(std::size_t step, double chance, std::vector<Mask>& targets);
  void add_world(double chance, const std::vector<Mask>& targets);
  /// Those who are active after each step along live arcs, up to the deadline.
  std::vector<Mask> steps_from(Mask active, const std::vector<Mask>& targets) const;
  double chance_of(const std::vector<double>& activations, Mask seeded, Mask active) const;
  std::vector<double> activations(Mask providers) const;
  double spread(const std::vector<double>& activations, Mask users) const;
  double cost(Mask providers, Mask users) const;
  bool within_sum(Mask providers, Mask users, double slack) const;
  /// Calls visit(providers, users, spread) for each allowed plan.
  void for_each_plan(const std::function<void(Mask, Mask, double)>& visit) const;
  bool allows_providers(Mask providers, double slack) const;
  bool allows_users(Mask users, double slack) const;

  TinyNetwork network_;
  Campaign campaign_;
  double chance_so_far_ = 0;     // of the worlds in which the earlier wave could have ended as it did
  std::vector<double> worth_;    // of reaching each set of users
  std::vector<double> reached_;  // expected, from each set of active seeds
};

}  // namespace amphib::testing
