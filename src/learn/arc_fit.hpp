// Fits the independent cascade model by expectation maximization (Saito, Nakano and Kimura 2008). The E step
// shares the credit for each adoption among its possible causes: the in-neighbours who adopted within the
// window before it, and the user's own initiative. The M step sets each rate to its credit over its trials.
//
// The chance of adopting alone in a period is the user's presence, times their initiative, times the number
// of others who adopted the item alone in it. That number takes each adoption by the share that the last E
// step left to its user, so an item stays popular even where everybody has a neighbour who adopted it.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "learn/evidence.hpp"

namespace amphib::learning {

struct CascadeModel {
  /// No adoption is ever ruled out or certain, so one surprise cannot make a loss infinite.
  static constexpr float kSurest = 0.999F;

  float probability(std::uint64_t arc) const { return probabilities.empty() ? constant : probabilities[arc]; }

  /// The chance that the user adopts alone in a period in which `others` did.
  float own_chance(UserId user, float presence, double others) const {
    return std::min(initiative[index_of(user)] * presence * (static_cast<float>(others) + unseen), 0.9F);
  }

  Buffer<float> probabilities;  ///< for each arc, or none if all have the constant
  float constant = 0;
  /// For each user, the share of their adoptions that they make alone, over that share among all users.
  Buffer<float> initiative;
  float unseen = kUnseenAdoptions;  ///< the part of those that would be made alone
  /// Beside each block's followed adoptions, the chance that the user would have made it alone.
  std::vector<std::vector<float>> own_shares;
  double success_rate = 0;  ///< the arcs' credit over their trials
  double own_share = 1;     ///< of all adoptions, those made alone
  /// The sum of each adoption's credit squared. For a constant, its root is the number of standard errors
  /// above 0.
  double information = 0;
};

// All of these are collective, and fit the items that `tally` counts.

/// A start for the others: every adoption is still put down to its user.
CascadeModel unfitted(const Evidence& evidence, float constant = 0);
CascadeModel fit_no_influence(const Evidence& evidence, const Tally& tally);
CascadeModel fit_weighted_cascade(const Evidence& evidence, const Tally& tally);
CascadeModel fit_constant(const Evidence& evidence, const Tally& tally);
/// Gives each arc its own probability, shrunk towards a prior. A success rate far below `rate_of_interest` is
/// fitted only roughly.
CascadeModel fit_each_arc(const Evidence& evidence, const Tally& tally, CascadeModel start,
                          double rate_of_interest = 0);

/// The shares of adoptions that the E step puts down to one arc: their sum, and the sum of their squares.
using Credit = std::array<std::uint64_t, 2>;
/// An adoption must not be the evidence for its own cause, or chance ones would feed on themselves. So the
/// E step gets probabilities that leave one out.
enum class Estimate { for_e_step, final };
/// The M step of fit_each_arc. Returns how far the arcs' expected successes moved in all.
double shrink_towards_prior(const Evidence& evidence, const Tally& tally, std::span<const Credit> credits,
                            Estimate estimate, std::span<float> probabilities);

/// Works out the own shares of a block that the model was not fitted to.
std::vector<float> own_shares_of(const EvidenceBlock& block, const CascadeModel& model);

}  // namespace amphib::learning
