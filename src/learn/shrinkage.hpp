// Empirical Bayes for rates of which most rest on a few trials. Each group of trials has a rate that is a
// multiple of what a simpler rule expects. The multiples have mean 1, and their variance is what the groups
// scatter by beyond chance. The less they scatter, the more each is pulled towards 1.
#pragma once

#include <algorithm>
#include <cmath>

namespace amphib::learning {

/// Half a success in one trial more keeps a rate strictly between 0 and 1 (Jeffreys's prior).
constexpr double kUnseenSuccesses = 0.5;

/// Trials that share a rate. A success may be a fraction, where several causes share the credit.
struct TrialGroup {
  double trials = 0;
  double successes = 0;
  double squares = 0;  ///< the sum of each success squared

  /// Without one success, of the size that is typical of the sum.
  TrialGroup less_one() const { return {trials, std::abs(successes - squares / (successes + 1e-30))}; }
  void operator+=(const TrialGroup& more) {
    trials += more.trials;
    successes += more.successes;
    squares += more.squares;
  }
};

/// Estimates the variance of the multiples by the method of moments, from the products of the errors of
/// different parts of a group. Chance adds nothing to those, and nor does what is peculiar to one part.
struct Scatter {
  /// Of a group, given the sums over its parts of the error squared, and of the expectation squared.
  static Scatter between_parts(double successes, double expected, const Scatter& squares) {
    // Without the weight, the few groups with most trials would decide.
    const double weight = 1 / ((1 + expected) * (1 + expected));
    const double error = successes - expected;
    return {weight * (error * error - squares.excess), weight * (expected * expected - squares.scale)};
  }

  /// The parts are the trials, which have that mean rate by the simpler rule.
  static Scatter of(const TrialGroup& group, double rate) {
    const double expected = group.trials * rate;
    return between_parts(group.successes, expected,
                         {group.squares + rate * (expected - 2 * group.successes), rate * expected});
  }

  void operator+=(const Scatter& more) {
    excess += more.excess;
    scale += more.scale;
  }

  /// The prior is worth this many successes: one over the variance. A variance of 1 is assumed, with the
  /// weight of one well-tried group, so that a tiny log has an answer.
  double prior_successes() const {
    constexpr double kLeastVariance = 0.01;
    constexpr double kMostVariance = 16;
    return 1 / std::clamp((excess + 1) / (scale + 1), kLeastVariance, kMostVariance);
  }

  double excess = 0;
  double scale = 0;
};

/// The posterior mean of a group's multiple, under a gamma prior.
inline double shrunk_multiple(double successes, double expected, double prior_successes) {
  return (successes + prior_successes) / (expected + prior_successes);
}

inline float shrunk_probability(const TrialGroup& group, double rate, double prior_successes) {
  return static_cast<float>(rate * shrunk_multiple(group.successes, rate * group.trials, prior_successes));
}

}  // namespace amphib::learning
