// What other budgets would reach.
#include <fmt/format.h>

#include "report/html/page.hpp"
#include "report/wording.hpp"

namespace amphib::report::html {
namespace {

using Budget = double Sweep::Cell::*;

/// A bound of more than this many times the reach would flatten the curve, and is left to the answer's card.
constexpr double highest_bound_drawn = 1.5;

TableCell gain_cell(double gain) { return number_cell(gain, (gain > 0 ? "+" : "") + amount(gain)); }

TableCell price_cell(double money) { return number_cell(money, price(money)); }

/// What each unit of `raised` adds on the way to the next plan that has more of it and as much of `held`.
TableCell next_unit_cell(const Sweep& sweep, const Sweep::Cell& from, Budget raised, Budget held) {
  const auto next = std::ranges::find_if(sweep.cells, [&](const Sweep::Cell& cell) {
    return cell.*raised > from.*raised && cell.*held == from.*held;
  });
  if (next == sweep.cells.end()) return number_cell(0, "");
  return gain_cell((next->result.spread.estimate - from.result.spread.estimate) /
                   ((*next).*raised - from.*raised));
}

/// Not in a sweep over sums. A stopped one may lack any cell but the largest.
bool varies(const Sweep& sweep, Budget budget) {
  const Sweep::Cell& largest = sweep.cells.back();
  return !largest.budget && std::ranges::any_of(sweep.cells, [&](const Sweep::Cell& cell) {
    return cell.*budget != largest.*budget;
  });
}

std::string sweep_table(const Sweep& sweep) {
  constexpr Budget providers = &Sweep::Cell::provider_budget;
  constexpr Budget users = &Sweep::Cell::user_budget;
  const Sweep::Cell& largest = sweep.cells.back();
  const bool has_sums = largest.budget.has_value();
  TableRows rows;
  for (const Sweep::Cell& cell : sweep.cells) {
    const double reach = cell.result.spread.estimate;
    const double bound = cell.result.guarantee.value_or(Guarantee()).optimum_upper_bound.value_or(0);
    const bool has_next = has_sums && &cell != &largest;
    const bool has_providers = largest.result.network.providers > 0;
    rows.push_back(
        {{"Budget", price_cell(cell.budget.value_or(0)), has_sums},
         {"Provider budget", price_cell(cell.provider_budget), !has_sums && has_providers},
         {"User budget", price_cell(cell.user_budget), !has_sums},
         {"For providers", price_cell(cell.result.cost.providers), has_sums && has_providers},
         {"For users", price_cell(cell.result.cost.users), has_sums},
         {"Reach", bar_cell(reach, largest.result.spread.estimate, amount(reach))},
         {"Next unit", has_next ? gain_cell(reach_per_unit(sweep, rows.size())) : number_cell(0, ""),
          has_sums && sweep.cells.size() > 1},
         {"Next unit for providers", next_unit_cell(sweep, cell, providers, users), varies(sweep, providers)},
         {"Next unit for users", next_unit_cell(sweep, cell, users, providers), varies(sweep, users)},
         {"Upper bound", detail_cell(bound, bound > 0 ? amount(bound, Rounding::up) : "none")},
         {"Guarantee", number_cell(proved_ratio(cell.result).value_or(0), ratio_words(cell.result))}});
  }
  return table("sortable", rows);
}

}  // namespace

std::string budget_section(const Result& result) {
  // Below the full budget the bounds lie on one straight line, far above the curve.
  Series curve;
  for (const CurvePoint& point : result.curve) {
    const bool has_bound =
        &point == &result.curve.back() && point.optimum_upper_bound <= highest_bound_drawn * point.spread;
    curve.points.push_back(
        {point.user_budget, point.spread, has_bound ? point.optimum_upper_bound : std::nullopt});
  }
  const std::string chart = line_chart({curve}, "Budget for seed users", reach_title(result));
  return section("budget", "Reach against budget",
                 result.network.providers == 0
                     ? "What a smaller budget for seed users would reach."
                     : "What these providers would reach with a smaller budget for seed users.",
                 chart.empty()
                     ? ""
                     : chart + note("The line is an estimate; amphib sweep proves a bound for each budget."));
}

std::string budget_section(const Sweep& sweep) {
  const Result& largest = sweep.cells.back().result;
  const bool has_sums = sweep.cells.back().budget.has_value();
  const bool by_users = varies(sweep, &Sweep::Cell::user_budget);
  std::vector<Series> series;
  for (const auto& [providers, users, result, sum] : sweep.cells) {
    const std::string name = by_users ? "Provider budget " + price(providers) : "";
    if (series.empty() || series.back().name != name) series.push_back({name});
    series.back().points.push_back({sum.value_or(by_users ? users : providers), result.spread.estimate,
                                    result.guarantee.value_or(Guarantee()).optimum_upper_bound});
  }
  const char* axis = has_sums ? "Budget" : by_users ? "Budget for seed users" : "Budget for providers";
  std::string notes;
  if (sweep.cells.size() > 1)
    notes =
        "The next unit is the estimated reach that each unit of that budget adds, up to its next value in "
        "the table. ";
  if (largest.guarantee)
    notes += fmt::format("Each guarantee holds with {} confidence on its own.",
                         confidence(largest.guarantee->confidence));
  return section(
      "budget", "Reach against budget",
      "Each point is a plan of its own. The rest of this page describes the one with the largest budgets.",
      line_chart(series, axis, reach_title(largest)) + sweep_table(sweep) + note(notes));
}

}  // namespace amphib::report::html
