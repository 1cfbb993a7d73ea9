// T, written plainly from the whole pool. It shares the coins and the score with the bound, and nothing of
// the reduction or the dual, so it can tell when those are wrong. Every run checks its bound against its
// plans, and the tests check every branch against every plan.
#pragma once

#include <functional>

#include "certified/bound/restriction.hpp"
#include "certified/bound/score.hpp"
#include "coverage/solution.hpp"

namespace amphib {

class Verifier {
 public:
  /// Collective.
  Verifier(const Instance& instance, const RRSetPool& pool, const Scoring& scoring)
      : instance_(instance), pool_(pool), scoring_(scoring), kinds_(instance, pool, scoring) {}

  const Instance& instance() const { return instance_; }
  const RRSetPool& pool() const { return pool_; }
  const Scoring& scoring() const { return scoring_; }
  const SetKinds& kinds() const { return kinds_; }

  /// T of an allowed plan, rounded down. Collective.
  double score(const Providers& providers, std::span<const UserId> users) const;
  double score(const Solution& plan) const { return score(plan.providers, users_of(plan.users.seeds)); }
  /// Throws RunError if `bound` is below a plan's score.
  static void check(double bound, double score) {
    ensure(bound >= score, "the upper bound is at least the score of every plan");
  }

 private:
  const Instance& instance_;
  const RRSetPool& pool_;
  Scoring scoring_;
  SetKinds kinds_;
};

/// That no plan of a restriction scores more than a sum.
struct Claim {
  const Verifier& verifier;
  const Restriction& restriction;
  std::vector<double> terms;
};

/// Hears every claim that a bound rests on, from any thread. Only tests set one.
using Auditor = std::function<void(const Claim&)>;

}  // namespace amphib
