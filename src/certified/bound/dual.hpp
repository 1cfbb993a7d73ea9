// Steps 3 to 6 together: the upper bound on the score of any plan of a restriction,
//
//     U = constant + sum of g*(λ_R) + μ b_v + sum of γ_v + the best fractional knapsack of provider terms.
//
// It holds for any multipliers, so a poor optimiser gives a loose bound, never a wrong one. They are lowered
// together against a fractional plan that moves slowly the other way.
#pragma once

#include "certified/bound/provider_shares.hpp"
#include "certified/bound/user_terms.hpp"

namespace amphib {

struct DualEffort {
  int rounds;          ///< with one block
  double first_width;  ///< of φ's rounded corner, as a share of the price
  double last_width;
  int sharp_tries = 1;  ///< prices at which the last weights are tried with a sharp corner
};

constexpr DualEffort kDraftEffort{4, 0.2, 0.05};
constexpr DualEffort kRootEffort{14, 0.1, 0.03, 4};
/// Prices that follow influence leave many users nearly tied, and the multipliers settle slowly.
constexpr DualEffort kPricedRootEffort{35, 0.15, 0.015, 4};
constexpr DualEffort kBranchEffort{6, 0.09, 0.05};
/// For a branch whose bound is within this share of the root's gap of being low enough.
constexpr DualEffort kPolishEffort{7, 0.04, 0.02};
constexpr DualEffort kLeafEffort{14, 0.2, 0.03};

/// One value of U.
struct DualBound {
  double sets = HUGE_VAL;  ///< the constant and the g*(λ_R), with room for rounding
  double budget = 0;       ///< μ b_v
  double users = 0;        ///< the γ_v
  double providers = 0;    ///< the knapsack

  double user_price = 0;  ///< μ: with less money for users, U is lower by this for each unit
  double provider_price =
      0;            ///< a plan that holds a provider whose term is under its price loses the difference
  Cost seeded = 0;  ///< what it takes every plan to spend on users
  std::vector<double> terms;  ///< beside Restriction::free

  std::vector<float> bought;  ///< the fractional plan's providers, beside `terms`
  /// The user about whom the fractional plan is most in doubt.
  std::optional<UserId> doubtful_user;

  double total() const { return sets + budget + users + providers; }
  /// Between ranks; only the figures.
  void serialize(auto& archive, unsigned /*version*/) {
    each_field(archive, sets, budget, users, providers, user_price);
  }
};

/// The multipliers. Copies share the thinned sets.
class Dual {
 public:
  /// Starts at the multipliers that `plan` suggests.
  Dual(ThinnedSets thinned, const Scoring& scoring, const Solution& plan, const RunControl& control);

  const ThinnedSets& sets() const { return weights_.sets(); }

  /// The least U met while lowering it. Ends early at `cutoff` or on a stop. Collective unless whole.
  DualBound minimize(const Restriction& restriction, DualEffort effort, double cutoff);
  /// A copy that holds all the users, so that it works without the other ranks. Collective.
  Dual whole(const Instance& instance) const;
  /// Of one that is whole: this rank's part, if `ranks` divide it again.
  Dual divided(const Communicator& ranks, const Instance& instance) const;
  /// What was done since the last call, in units of about a nanosecond that do not depend on the machine.
  double take_work() { return std::exchange(work_, 0) + weights_.take_work(); }

 private:
  class Descent;

  const RunControl* control_;
  SetWeights weights_;
  std::vector<UserMultipliers> users_;
  std::vector<float> grants_;  // beside the sets' links
  ProviderShares::Memory shares_;
  std::vector<ActiveStatus> status_;  // by provider
  double floor_;                      // of the price
  double price_;
  double least_unit_;
  double pace_ = 1;  // times the usual step of the sets' weights
  double working_share_;
  double work_ = 0;
};

}  // namespace amphib
