// The providers of the fractional plan that the multipliers are lowered against. No bound rests on them.
//
// Each share climbs by its provider's yield over the price. The sets' weights answer only some rounds later,
// so shares overshoot. Two things hold that down: the plan leans ahead of the shares, which damps the swing,
// and each provider has a stride of its own, which halves at every turn (as in Rprop).
//
// Under one budget a provider's share also takes money for its users. So it is weighed with them, and the
// users' price moves in the same step, to where all of that spends the budget.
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

  /// What a round found. The lists lie beside the free providers.
  struct Market {
    std::span<const double> terms;
    /// On users, for each unit of a share. None unless the budget is shared.
    std::span<const double> spending;
    double provider_price;
    double user_price;
    double excess;      ///< of the users' budget, with what providers take of it
    double elasticity;  ///< how much less the users take for each unit of their price
  };

  /// Scales the shares of another restriction, so that they spend this one's budget where they can. `free`
  /// are the knapsack's first providers, ascending.
  ProviderShares(const Knapsack& knapsack, std::span<const ProviderId> free, const Memory& memory);

  /// Beside the free providers.
  const std::vector<float>& bought() const { return bought_; }
  /// The money that they take from the users.
  double shared_spent() const;
  /// Scales the shares, to spend `excess` less of a shared budget. False if that mends under half of it.
  bool absorb(double excess, std::span<const double> spending);
  /// Moves towards the providers that were best in the knapsack's last `pack`, and returns how far the users'
  /// price should rise. No more than about `most_moved` of the budget changes hands: providers with like
  /// audiences all move together.
  double move(const Market& market, double most_moved);
  Memory memory() const;

 private:
  struct Mover {
    std::uint32_t place;
    double share;
    double stride;
    double last_move = 0;
    double spending = 0;
    // Over what it is charged with its users: its term less its charge, and how that falls with each price.
    double advantage = 0;
    double by_cut = 1;
    double by_rise = 0;
  };
  struct Step {
    std::vector<double> shares;
    double rise;
  };

  double shared_part(double spent) const {
    return std::max(0.0, spent - (knapsack_.budget() - knapsack_.shared()));
  }
  void enlist_leaders();
  double project(const Market& market, double reach, Step& step) const;
  Step balance(const Market& market, double reach) const;
  Step step(const Market& market, double reach, double most_moved) const;

  const Knapsack& knapsack_;
  std::span<const ProviderId> free_;
  double usual_stride_;
  std::vector<Mover> movers_;  // any other has a share of 0
  std::vector<float> bought_;
};

}  // namespace amphib
