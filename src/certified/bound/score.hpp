// Step 2 of the proof: a plan's score T on a pool, and the bound on the optimum that follows from a bound on
// it.
//
// A set with N active members scores g(N) = -ln(1 - κ + κ w (1 - τ)^N) / κ, where w is 1 for an ordinary set,
// 0 for a cut one, and for a heavy one at most the number that it stands for. g is concave, and is a straight
// line between whole numbers.
#pragma once

#include "coverage/tail_bounds.hpp"
#include "sampling/rr_set_pool.hpp"

namespace amphib {

/// Between scores on a pool and spreads.
struct ScoreScale {
  Bet bet;
  double terms;
  double total_value;

  /// The bound on the optimum, if no allowed plan scores more than `score`.
  double optimum_bound(double score) const { return total_value * bet.upper_mean(score, terms); }
  double score_for(double optimum) const { return bet.score_for(optimum / total_value, terms); }
};

struct Scoring {
  double odds = 1;  ///< with `log_inverse_delta`, the bet
  double log_inverse_delta = 0;
  double strength = 1;      ///< τ
  double heavy_weight = 0;  ///< w of a heavy set

  Bet bet() const { return {odds, log_inverse_delta}; }
  double of_set(double active, double weight) const;
  /// Of a set that is cut, or certainly covered. None scores more.
  double of_covered_set() const { return bet().score(1); }
  /// For each unit that a plan covers of the lone sets.
  double of_lone_sets() const { return of_set(1, 1) / strength; }
  /// What a set's first active member adds.
  double first_gain(double weight) const { return of_set(1, weight) - of_set(0, weight); }

  ScoreScale scale(const RRSetPool& pool) const {
    return {bet(), pool.terms(), pool.source().diffusion.roots.total()};
  }

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, odds, log_inverse_delta, strength, heavy_weight);
  }
};

}  // namespace amphib
