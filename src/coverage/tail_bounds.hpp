// Confidence bounds on the mean of independent terms in [0, 1]. docs/guarantees.md proves both kinds.
#pragma once

#include "sampling/reverse_trials.hpp"

namespace amphib {

/// For a sample whose size is fixed in advance: the Chernoff-Hoeffding inequality in its relative-entropy
/// form (Hoeffding 1963, Theorem 1). Each bound is wrong with probability at most exp(-log_inverse_delta).
struct HoeffdingBound {
  double terms;
  double log_inverse_delta;

  double lower_mean(double sum) const;
  double upper_mean(double sum) const;
  /// The largest sum whose upper_mean is at most `mean`; 0 if there is none.
  double largest_sum_below(double mean) const;
};

/// A bet against a mean, on every term in turn. By Ville's inequality its winnings pass
/// exp(log_inverse_delta) with at most the inverse of that as probability, whenever the sample ends.
struct Bet {
  double odds;
  double log_inverse_delta;

  /// κ, in (0, 1).
  double stake() const { return odds / (1 + odds); }
  /// What a term adds to the score: -ln(1 - κ term) / κ, a little more than the term.
  double score(double term) const;
  double upper_mean(double score, double terms) const;

  /// From a sample's first two moments, which bound its score.
  double upper_mean(const Moments& sample) const;
  double lower_mean(const Moments& sample) const;
};

/// Bets at doubling odds that share one chance of being wrong, so that any of them may be picked after the
/// sample is seen. Most of the chance goes to the odds that were planned before.
class BetLadder {
 public:
  BetLadder(double planned_odds, double log_inverse_delta)
      : odds_(planned_odds), log_inverse_delta_(log_inverse_delta) {}
  /// The ladder that is narrowest if the sample comes out as `expected`.
  static BetLadder planned_for(const Moments& expected, double log_inverse_delta);

  double planned_odds() const { return odds_; }
  Bet operator[](int rung) const;
  /// The rung with the least upper_mean.
  int best_rung(const Moments& sample) const;
  double upper_mean(const Moments& sample) const { return (*this)[best_rung(sample)].upper_mean(sample); }
  double lower_mean(const Moments& sample) const;

  static constexpr int kRungsEachWay = 16;

 private:
  double odds_;
  double log_inverse_delta_;
};

/// ln C(n, k), which stays finite where the count itself would not.
double log_choose(double n, double k);

}  // namespace amphib
