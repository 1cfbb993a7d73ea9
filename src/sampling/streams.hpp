#pragma once

#include <cstdint>

#include "support/random.hpp"

namespace amphib {

/// Independent sources of randomness. Every guarantee rests on selection and validation never sharing one.
/// Old checkpoints depend on these numbers.
enum class Stream : std::uint64_t {
  selection = 1,  ///< the pool of the paper's algorithms
  sizing,         ///< IMM's first phase
  stopping,       ///< the checks of SSA and OPIM-C
  pilot = 5,      ///< small samples that shape a larger one
  thinning,       ///< the coins of the upper bound
  forward,
  explanation,
  validation,   ///< reported spreads; only ErrorBudget hands these out
  first_pool,   ///< the certified algorithm's pilot
  second_pool,  ///< and its main pool
  breakdown,    ///< who is reached
  proof,        ///< the pools that a plan is certified on
};

/// Sample i of a stream depends on draw(key, i) alone.
constexpr std::uint64_t stream_key(std::uint64_t seed, Stream stream, std::uint64_t part = 0) {
  return draw(draw(mix(seed), static_cast<std::uint64_t>(stream)), part);
}

}  // namespace amphib
