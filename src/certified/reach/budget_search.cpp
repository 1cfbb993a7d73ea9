#include "certified/reach/budget_search.hpp"

#include <algorithm>
#include <cmath>

namespace amphib {
namespace {

// As shares of the budget: what the plan may cost above the proved least cost, and the least move of an end
// that is worth a trial.
constexpr double kCostGap = 0.075;
constexpr double kBudgetTolerance = 0.01;
// Of what a loose relaxation takes off the least cost: a move of that end by less is not worth its tree.
constexpr double kLooseShare = 0.4;
// Of the tolerance: how far a trial aims beyond the target, so that chance seldom puts it on the wrong side.
constexpr double kMargin = 0.6;
constexpr double kLongestLogStep = 3;
constexpr std::size_t kMostTrials = 24;

double one_above(double grains) { return std::max(grains + 1, std::nextafter(grains, HUGE_VAL)); }
double one_below(double grains) { return -one_above(-grains); }

double elasticity_of(const BudgetTrial& trial) {
  return trial.elasticity > 0 ? std::clamp(trial.elasticity, 0.12, 1.0) : 0.6;
}

// The ratio that a full solve proves. Only a trial that left the target undecided was one.
double provable_ratio(std::span<const BudgetTrial> trials, double target) {
  const auto full = std::find_if(trials.rbegin(), trials.rend(), [&](const BudgetTrial& trial) {
    return trial.lower > 0 && trial.lower < target && trial.optimum >= target;
  });
  return full == trials.rend() ? kDefaultRatio : full->lower / full->optimum;
}

// What a trial says of the lower end, or the bound, that a full solve of its budget gives.
double level_of(Aim aim, const BudgetTrial& trial, double provable) {
  const double lower = trial.is_rough ? trial.estimate : trial.lower;
  return aim == Aim::plan ? lower : std::min(trial.optimum, lower / provable);
}

}  // namespace

// The trials on either side of the budget that is looked for.
struct BudgetSearch::Bracket {
  const BudgetTrial* below = nullptr;
  const BudgetTrial* above = nullptr;
  double low = 0;
  double high = 0;
};

double BudgetSearch::least_cost(std::span<const BudgetTrial> trials) const {
  double least = may_be_free ? 0 : 1;
  for (const BudgetTrial& trial : trials) {
    if (!is_high(Aim::proof, trial)) least = std::max(least, one_above(trial.budget));
  }
  return least;
}

BudgetSearch::Bracket BudgetSearch::bracket_of(Aim aim, std::span<const BudgetTrial> trials) const {
  const double least = least_cost(trials);
  Bracket ends{.low = one_below(least), .high = one_above(widest)};
  for (const BudgetTrial& trial : trials) {
    const double enough = is_high(Aim::plan, trial) ? trial.spent : trial.budget;
    if (!is_high(aim, trial) || enough < least || enough > ends.high) continue;
    ends.above = &trial;
    ends.high = enough;
  }
  for (const BudgetTrial& trial : trials) {
    if (is_high(aim, trial) || trial.budget < ends.low || trial.budget >= ends.high) continue;
    ends.below = &trial;
    ends.low = trial.budget;
  }
  return ends;
}

std::optional<BudgetSearch::Order> BudgetSearch::narrow(Aim aim, std::span<const BudgetTrial> trials) const {
  const Bracket ends = bracket_of(aim, trials);
  const double low = ends.low;
  const double high = ends.high;
  if (high <= one_above(low) || (ends.above == nullptr && ends.below == nullptr)) return std::nullopt;
  const double provable = provable_ratio(trials, target);
  const double looseness = aim == Aim::proof ? (kDefaultRatio - provable) / elasticity_of(trials.back()) : 0;
  const double tolerance = std::max(kBudgetTolerance, kLooseShare * looseness);
  if (ends.above != nullptr && high + included <= (1 + tolerance) * (low + included)) return std::nullopt;
  if (ends.low < 0) return Order{0, aim};

  const auto distance = [&](const BudgetTrial* trial) {
    if (trial == nullptr) return HUGE_VAL;
    return std::abs(std::log((level_of(aim, *trial, provable) + 1e-300) / target)) +
           (trial->is_rough ? 0.1 : 0);
  };
  const bool is_from_above = distance(ends.above) < distance(ends.below);
  const BudgetTrial& nearest = is_from_above ? *ends.above : *ends.below;
  const double elasticity = elasticity_of(nearest);
  double step = std::log(target / (level_of(aim, nearest, provable) + 1e-300)) / elasticity +
                (aim == Aim::plan ? kMargin : -kMargin) * tolerance;
  const double onward = is_from_above ? -step : step;
  if (!nearest.is_rough && is_from_above == (aim == Aim::plan) && onward < tolerance) return std::nullopt;

  // Steps that keep falling on the same side were too short.
  const auto turn = std::find_if(trials.rbegin(), trials.rend(), [&](const BudgetTrial& trial) {
    return trial.aim != aim || is_high(aim, trial) != is_from_above || trial.is_rough != nearest.is_rough;
  });
  const auto repeats = static_cast<double>(std::max<std::ptrdiff_t>(0, turn - trials.rbegin() - 1));
  step = std::min(kLongestLogStep,
                  std::max(onward, kMargin * tolerance) * std::pow(nearest.is_rough ? 1.2 : 2.0, repeats));
  double budget = is_from_above ? high * std::exp(-step) : low * std::exp(step);
  if (!is_from_above && ends.low == 0) budget = first;
  if (ends.above != nullptr && (budget <= low || budget >= high))
    budget = ends.low > 0 ? std::sqrt(low * high) : high / 2;
  // Where the relaxation keeps a trial from the default ratio, the samples for a higher one are wasted.
  const double ratio =
      provable < kDefaultRatio ? kDefaultRatio : std::max(kDefaultRatio, 1 - kCostGap * elasticity);
  return Order{std::clamp(std::floor(budget), one_above(low), one_below(high)), aim, ratio};
}

std::optional<BudgetSearch::Order> BudgetSearch::next(std::span<const BudgetTrial> trials) const {
  if (trials.empty()) return Order{first};
  const Bracket plan = bracket_of(Aim::plan, trials);
  if (plan.above != nullptr && trials.size() >= kMostTrials) return std::nullopt;
  if (const std::optional<Order> order = narrow(Aim::plan, trials)) return order;
  if (plan.above == nullptr || plan.high + included <= (1 + kCostGap) * (least_cost(trials) + included))
    return std::nullopt;
  return narrow(Aim::proof, trials);
}

}  // namespace amphib
