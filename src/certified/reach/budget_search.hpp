// Which budget to try next on the way to a target spread. None of this bears on whether a bound is true.
//
// Two budgets are looked for: the least at which a plan is proved to reach the target, and the largest at
// which it is proved that none does. Spread is taken to grow as a power of the budget, and each search is
// kept between the trials that bracket it.
//
// Money is counted in grains, the greatest common divisor of the prices, and leaves out what is included.
// There may be too many for an integer.
#pragma once

#include <optional>
#include <span>

#include "certified/policy/tuning.hpp"

namespace amphib {

/// What a trial is for. The values are stored.
enum class Aim { plan, proof };

/// One certified solve.
struct BudgetTrial {
  double budget = 0;
  Aim aim = Aim::plan;
  bool is_rough = true;  ///< its pilot was enough
  double spent = 0;
  double estimate = 0;
  double lower = 0;
  double optimum = 0;
  double elasticity = 0;  ///< the share of spread that a share of the budget buys; 0 if not known
};

struct BudgetSearch {
  struct Order {
    double budget = 0;
    Aim aim = Aim::plan;
    double ratio = kDefaultRatio;  ///< that the trial should prove
  };

  double target;
  double first;
  double widest;
  double included;
  bool may_be_free;  ///< a plan that spends nothing may reach someone

  std::optional<Order> next(std::span<const BudgetTrial> trials) const;
  /// No plan that spends less reaches the target. Above the widest budget if none does.
  double least_cost(std::span<const BudgetTrial> trials) const;

 private:
  struct Bracket;

  Bracket bracket_of(Aim aim, std::span<const BudgetTrial> trials) const;
  std::optional<Order> narrow(Aim aim, std::span<const BudgetTrial> trials) const;
  bool is_high(Aim aim, const BudgetTrial& trial) const {
    return (aim == Aim::plan ? trial.lower : trial.optimum) >= target;
  }
};

}  // namespace amphib
