// Whom the plan reaches, and how other plans do on the same samples.
#include <fmt/format.h>

#include <algorithm>

#include "report/html/markup.hpp"
#include "report/html/sections.hpp"
#include "report/money.hpp"
#include "report/numbers.hpp"
#include "report/reach_wording.hpp"
#include "report/wording.hpp"

namespace amphib::report::html {
namespace {

using Kind = Column::Kind;

constexpr std::size_t most_segments = 200;

}  // namespace

std::string segments_section(const Result& result) {
  const std::vector<SegmentReach> shown = by_reach(result.segments, most_segments);
  std::vector<std::vector<TableCell>> rows;
  for (const SegmentReach& segment : shown) {
    const std::string interval =
        amount(segment.lower, Rounding::down) + " to " + amount(segment.upper, Rounding::up);
    rows.push_back(
        {text_cell(segment.name), bar_cell(segment.reached, shown.front().reached, amount(segment.reached)),
         number_cell(segment.lower, interval), number_cell(segment.size, amount(segment.size)),
         number_cell(segment.size > 0 ? segment.reached / segment.size : 0, share_words(segment))});
  }
  std::string html = table("sortable",
                           {{"Segment"},
                            {"Reached", Kind::bar},
                            {"About", Kind::detail},
                            {"Of", Kind::number},
                            {"Share", Kind::number}},
                           rows);
  if (shown.size() < result.segments.size()) {
    html += fmt::format("<p class='note'>These are {} of {}. The CSV and JSON results list them all.</p>\n",
                        shown.size(), count(result.segments.size(), "segment"));
  }
  return section(
      "segments", "Who is reached",
      fmt::format("The {} that the plan reaches in each segment on average, in simulated cascades.",
                  has_audience(result) ? "audience value" : "users"),
      html);
}

std::string comparison_section(const Result& result) {
  double largest = 0;
  for (const Comparison& plan : result.comparison) largest = std::max(largest, plan.estimate);
  std::vector<std::vector<TableCell>> rows;
  for (const Comparison& plan : result.comparison) {
    const bool is_first = rows.empty();
    rows.push_back({text_cell(plan.solution),
                    bar_cell(plan.estimate, largest, amount(plan.estimate), is_first),
                    is_first ? TableCell() : number_cell(plan.difference, difference_words(plan)),
                    is_first ? TableCell() : number_cell(plan.lower, interval_words(plan)),
                    number_cell(plan.cost, money(result, price(plan.cost))),
                    text_cell(!plan.allowed ? "not allowed: " + plan.why_not
                              : is_first    ? "this plan"
                                            : verdict_words(plan, result.comparison.front()))});
  }
  return section(
      "comparison", "Compared with other plans",
      "All were tried on the same samples. Differences are from the first, which the rest of this page "
      "describes. A plan is called better or worse only if both are allowed and its interval leaves out 0.",
      table("sentences",
            {{"Plan"},
             {"Reach", Kind::bar},
             {"Difference", Kind::number},
             {"Interval", Kind::detail},
             {"Cost", Kind::number},
             {"Verdict"}},
            rows));
}

}  // namespace amphib::report::html
