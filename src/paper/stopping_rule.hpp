// When FindUser has sampled enough for a (1 - 1/e - ε) answer.
#pragma once

#include <functional>
#include <numbers>

#include "coverage/solution.hpp"

namespace amphib {

constexpr double kGreedyRatio = 1 - 1 / std::numbers::e;

struct Accuracy {
  double epsilon;
  double log_inverse_delta;  ///< ln(1 / δ) for one call of FindUser

  /// ε_a: how far an accepted estimate may exceed the true spread.
  double overestimate() const { return (1 + epsilon / 4) * (1 + epsilon / 3) - 1; }
  double ratio() const { return kGreedyRatio - epsilon; }
};

/// The pool size to try next for a solution's providers, or 0 if that solution, chosen on the pool as it is,
/// will do. It depends on nothing but the pool and the solution. Collective.
using StoppingRule = std::function<double(const Solution&)>;

StoppingRule stopping_rule(SampleRule rule, const Instance& instance, const RRSetPool& pool,
                           Accuracy accuracy);

}  // namespace amphib
