// The providers of the fractional plan that the multipliers are lowered against. No bound rests on them.
//
// Each share climbs by its provider's yield over the price. The sets' weights answer only some rounds later,
// so shares overshoot. Two things hold that down: the plan leans ahead of the shares, which damps the swing,
// and each provider has a stride of its own, which halves at every turn (as in Rprop).
#pragma once

#include "certified/bound/knapsack.hpp"

namespace amphib {

class ProviderShares {
 public:
  /// What is kept from one restriction to the next.
  struct Memory {
    struct Share {
      ProviderId provider;
      float share;
      float stride;
    };
    std::vector<Share> shares;  ///< ascending; the rest are 0
    float usual_stride;
  };
  static Memory start_at(const Providers& providers);

  /// Scales the shares of another restriction, so that they spend this one's budget where they can. `free`
  /// are the knapsack's first providers, ascending.
  ProviderShares(const Knapsack& knapsack, std::span<const ProviderId> free, const Memory& memory);

  /// Beside the free providers.
  const std::vector<float>& bought() const { return bought_; }
  /// The money that they take from the users.
  double shared_spent() const;
  /// Moves towards the providers that were best in the knapsack's last `pack`. No more than about
  /// `most_moved` of the budget changes hands: providers with like audiences all move together.
  void move(std::span<const double> values, double provider_price, double user_price, double most_moved);
  Memory memory() const;

 private:
  struct Mover {
    std::uint32_t place;
    double share;
    double stride;
    double advantage = 0;  // its yield over the price, less 1
    double last_move = 0;
  };

  void enlist_leaders();
  std::vector<double> project(double reach, double least_advantage) const;
  std::vector<double> step(double reach, double least_advantage, double most_moved) const;

  const Knapsack& knapsack_;
  std::span<const ProviderId> free_;
  double usual_stride_;
  std::vector<Mover> movers_;  // any other has a share of 0
  std::vector<float> bought_;
};

}  // namespace amphib
