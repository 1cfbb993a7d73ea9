// Whom the plan reaches, how surely and how soon, and how other plans do on the same samples.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/html/page.hpp"
#include "report/wording.hpp"

namespace amphib::report::html {
namespace {

constexpr std::size_t most_segment_rows = 200;
/// Of the whole reach. A few long cascades would stretch the axis of steps.
constexpr double share_drawn = 0.995;

}  // namespace

std::string reach_title(const Result& result) {
  return has_audience(result) ? "Audience value reached" : "Users reached";
}

std::string outcomes_section(const Result& result) {
  if (!result.outcomes) return "";
  const Outcomes& outcomes = *result.outcomes;
  const Spread& mean = result.spread;
  std::string html = range_chart(
      {{fmt::format("<b>One campaign:</b> 9 in 10 reach {} to {}, and half reach {} or more",
                    amount(outcomes.p05), amount(outcomes.p95), amount(outcomes.p50)),
        outcomes.p05, outcomes.p50, outcomes.p95},
       {"<b>The average of many</b> lies in " + interval_words(mean), mean.lower, mean.estimate, mean.upper}},
      number(result, "reach"), reach_title(result));
  Series steps;
  for (const double reach : outcomes.by_step) {
    steps.points.push_back({static_cast<double>(steps.points.size()), reach});
    if (reach >= share_drawn * outcomes.by_step.back()) break;
  }
  if (steps.points.size() > 1) {
    html +=
        "<h3>Reach by step</h3>\n<p class='lead'>The seed users are step 0, and each step passes the message "
        "on once.</p>\n" +
        line_chart({steps}, "Step", reach_title(result));
  }
  return section("outcomes", "What one campaign may bring",
                 "Chance decides who passes the message on, so a single campaign may do better or worse than "
                 "the average.",
                 html + note(fmt::format("From {}. Each share of campaigns is right to within {} points.",
                                         count(outcomes.cascades, "simulated campaign"),
                                         std::ceil(100 * outcomes.chance_error))));
}

std::string scenarios_section(const Result& result) {
  double largest = 0;
  for (const ScenarioReach& row : result.scenarios)
    largest = std::max(largest, row.optimum_upper_bound.value_or(row.upper));
  const bool has_bounds = !result.scenarios.empty() && result.scenarios[0].optimum_upper_bound;
  TableRows rows;
  for (const ScenarioReach& row : result.scenarios) {
    const double best = row.optimum_upper_bound.value_or(0);
    rows.push_back(
        {{"Scenario", text_cell(row.name)},
         {"Reach", bar_cell(row.estimate, largest, amount(row.estimate), true, row.optimum_upper_bound)},
         {"Average lies in", detail_cell(row.lower, interval_words(row))},
         {"Best at most", number_cell(best, amount(best, Rounding::up)), has_bounds},
         {"Share at least", number_cell(row.lower, share_words(row, result)), has_bounds}});
  }
  std::string lead = "What the plan reaches on average under each guess at the probabilities.";
  if (has_bounds) {
    lead +=
        " The mark is the most that a plan made for that guess alone could reach. The share may be higher "
        "than these figures give: it is proved by comparing plans on the same samples, where most chance "
        "cancels.";
  }
  return section("scenarios", "Scenarios", lead, table("", rows));
}

std::string segments_section(const Result& result) {
  const std::vector<SegmentReach> shown = by_reach(result.segments, most_segment_rows);
  double largest = 0;
  for (const SegmentReach& segment : shown)
    largest = std::max({largest, segment.reached, segment.floor.value_or(0)});
  const bool has_floors = !shown.empty() && shown[0].floor;
  const bool counts_people = has_audience(result) && !shown.empty() && shown[0].members > 0;
  TableRows rows;
  for (const SegmentReach& row : shown) {
    const std::string people = amount(row.members_reached) + " of " + whole(row.members);
    const std::string floor = row.floor ? amount(*row.floor) + ", " + floor_words(row) : "";
    rows.push_back({{"Segment", text_cell(row.name)},
                    {"Reached", bar_cell(row.reached, largest, amount(row.reached), true, row.floor)},
                    {"Average lies in", detail_cell(row.lower, interval_words(row))},
                    {"Of", (counts_people ? detail_cell : number_cell)(row.size, amount(row.size))},
                    {"Share", number_cell(row.size > 0 ? row.reached / row.size : 0, share_words(row))},
                    {"People", number_cell(row.members_reached, people), counts_people},
                    {"Floor", number_cell(row.floor.value_or(0), floor), has_floors}});
  }
  return section("segments", "Who is reached",
                 fmt::format("The {} that the plan reaches in each segment on average.{}",
                             has_audience(result) ? "audience value" : "users",
                             has_floors ? " A mark shows the floor." : ""),
                 table("sortable", rows) + rows_note(shown.size(), result.segments.size(), "segment"));
}

std::string comparison_section(const Result& result) {
  double largest = 0;
  for (const Comparison& plan : result.comparison) largest = std::max(largest, plan.estimate);
  TableRows rows;
  for (const Comparison& plan : result.comparison) {
    const bool is_first = rows.empty();
    const std::string verdict = is_first ? "this plan" : verdict_words(plan, result.comparison.front());
    rows.push_back({{"Plan", text_cell(plan.solution)},
                    {"Reach", bar_cell(plan.estimate, largest, amount(plan.estimate), is_first)},
                    {"Difference", number_cell(plan.difference, is_first ? "" : difference_words(plan))},
                    {"Interval", detail_cell(plan.lower, is_first ? "" : interval_words(plan))},
                    {"Cost", number_cell(plan.cost, money(result, price(plan.cost)))},
                    {"Verdict", text_cell(plan.allowed ? verdict : "not allowed: " + plan.why_not)}});
  }
  return section(
      "comparison", "Compared with other plans",
      "All were tried on the same samples. Differences are from the first, which the rest of this page "
      "describes. A plan is called better or worse only if both are allowed and its interval leaves out 0.",
      table("sentences", rows));
}

}  // namespace amphib::report::html
