// Step 7 of the proof: bounding one restriction, and splitting it into smaller ones that hold all its plans.
#pragma once

#include "certified/bound/dual.hpp"
#include "certified/bound/verifier.hpp"

namespace amphib {

struct Subproblem {
  Restriction restriction;
  double bound = HUGE_VAL;
};

/// Plans that score at most `cutoff` are not looked into any further.
class Node {
 public:
  Node(const Verifier& verifier, const Auditor& auditor, Subproblem subproblem, double cutoff);

  /// Lowers the bound, and rules out providers by it for as long as that removes much. Collective unless the
  /// dual is whole. Returns the first bound, which holds for the whole of the subproblem.
  DualBound solve(Dual& dual, DualEffort effort, int most_repeats) {
    return solve(dual, effort, most_repeats, cutoff_);
  }
  /// The first bound is lowered as far as `aim`.
  DualBound solve(Dual& dual, DualEffort effort, int most_repeats, double aim);

  /// The plans that are left.
  const Subproblem& rest() const { return subproblem_; }
  /// The largest bound on the plans that were ruled out.
  double closed() const { return closed_; }

  /// Parts that cover the rest, each with at least one more provider or user fixed. None if the cutoff closes
  /// it, or there is nothing worth splitting on.
  std::vector<Subproblem> split() const;
  /// The providers that are taken, and those that the fractional plan leans on most.
  Providers rounded_plan() const;

 private:
  void minimize(Dual& dual, DualEffort effort, double aim);
  bool fix_by_reduced_cost();
  double bound_with(std::size_t place) const;
  std::vector<std::size_t> by_promise(std::size_t count) const;
  Funds funds_of(const Restriction& restriction) const;
  Restriction affordable(Restriction restriction) const;
  Restriction taking(Restriction restriction, ProviderId provider) const;
  std::vector<Subproblem> split_on_providers() const;
  std::optional<UserId> user_to_split_on() const;
  std::vector<Subproblem> split_on_user(UserId user) const;
  void claim(const Restriction& restriction, std::vector<double> terms) const;

  const Verifier& verifier_;
  const Auditor& auditor_;
  const Instance& instance_;
  Subproblem subproblem_;
  double cutoff_;
  DualBound bound_;  // its lists stay beside the free providers
  double closed_ = 0;
};

}  // namespace amphib
