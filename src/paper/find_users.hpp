// FindUser (Algorithm 1): influence maximization among the users whom given providers can activate.
#pragma once

#include "paper/stopping_rule.hpp"

namespace amphib {

/// A pool, and the rule that says when it is large enough. All members are collective.
class UserFinder {
 public:
  /// `optimum_log_inverse_delta` is the share of the bounds on the optimum.
  UserFinder(const Instance& instance, RRSetPool& pool, SampleRule rule, Accuracy accuracy,
             double optimum_log_inverse_delta);

  /// Chooses users on the pool as it is, with greedy's bound.
  Solution choose(const Providers& providers);
  /// Chooses users on the pool, and grows it until the rule is content. Also gives a bound on the spread of
  /// any users with these providers, if they are the best.
  std::pair<Solution, double> find(const Providers& providers);
  /// Grows the pool if the rule asks for more sets on account of `solution`. False if the solution will do,
  /// or if a limit means that it must.
  bool grow_for(const Solution& solution);
  /// From greedy's bound on the pool as it is.
  double optimum_bound(double covered) const;

 private:
  const Instance& instance_;
  RRSetPool& pool_;
  StoppingRule more_sets_;
  double log_inverse_delta_;
  std::uint64_t chosen_on_ = 0;  // the pool's size
  std::vector<Solution> chosen_;
};

}  // namespace amphib
