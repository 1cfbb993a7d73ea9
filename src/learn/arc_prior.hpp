#pragma once

#include <array>
#include <span>

#include "learn/evidence.hpp"

namespace amphib::learning {

/// The shares of adoptions that the E step puts down to one arc: their sum, and the sum of their squares.
/// Both count in kUnit.
using Credit = std::array<std::uint64_t, 2>;

/// The M step for arcs that each have their own probability. Most arcs have few trials or none, so each is
/// shrunk towards a prior that the same credits decide:
///
///     scale × in-degree(v)^−exponent × susceptibility(v) × influence(u)
///
/// The exponent lies between 0 (a constant) and 1 (weighted cascade). The two factors are shrunk towards 1.
/// Returns how far the arcs' expected successes moved in all. Collective.
double shrink_towards_prior(const Evidence& evidence, const Tally& tally, std::span<const Credit> credits,
                            std::span<float> probabilities);

}  // namespace amphib::learning
