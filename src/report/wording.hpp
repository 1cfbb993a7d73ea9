// What a result means, in the words that the summary and the HTML report share.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "amphib/result.hpp"
#include "options/option.hpp"
#include "report/display.hpp"

namespace amphib::report {

/// The version of the JSON, CSV and HDF5 results. It rises only if a field changes its meaning.
inline constexpr int format_version = 1;

/// The parameter of this name, as text or as a number, if the result has it.
std::optional<std::string> parameter(const Result& result, std::string_view name);
std::optional<double> number(const Result& result, std::string_view name);
/// The title or the currency; empty if there is none.
std::string campaign_text(const Result& result, Option option);

/// A provider's or user's display name, or else its id.
template <class Detail>
const std::string& label(const Detail& detail) {
  return detail.name.empty() ? detail.id : detail.name;
}

/// The display name at a position of a list of Result::names, which may be empty.
inline std::string name_at(const std::vector<std::string>& names, std::size_t position) {
  return position < names.size() ? names[position] : "";
}

/// The largest contribution first.
template <class Detail>
std::vector<Detail> by_contribution(std::vector<Detail> details) {
  std::ranges::stable_sort(details, std::greater<>(), &Detail::contribution);
  return details;
}

/// Whether the spread is a value reached rather than a number of users.
bool has_audience(const Result& result);

/// The largest spread of a rule of thumb, if one reaches anything. Those rules know no floors and no worst
/// case, so under these there is none.
std::optional<double> best_baseline(const Result& result);

/// The share of the best possible that is proved. A plan that reaches nobody has none, even if no plan does
/// better.
std::optional<double> proved_ratio(const Result& result);
/// "91.8%", or "none".
std::string ratio_words(const Result& result);

/// "36,692 users, 367,662 arcs, 20 providers, 50,000 links"
std::string network_words(const NetworkSize& network);
/// "5 providers and 200 seed users"
std::string plan_words(const Plan& plan, const NetworkSize& network);
/// "7,690 users", "7,690 users within 3 steps" or "an audience value of 7,690"
std::string reach_words(const Result& result);
/// "7,652 to 7,728", of anything with a `lower` and an `upper`.
std::string interval_words(const auto& row) {
  return amount(row.lower, Rounding::down) + " to " + amount(row.upper, Rounding::up);
}
/// "9 in 10 single campaigns reach 1,873 to 2,222; 66% reach the target"
std::string outcome_words(const Outcomes& outcomes);
/// Under scenarios or for the worst segment: the plan's least share, and that of the best. Else empty.
std::string worst_case_words(const Result& result);
/// "at least 91.8% of the best possible, with 99.9% confidence", or else why there is no such guarantee.
std::string guarantee_words(const Result& result);
/// Why a run is incomplete.
std::string stop_words(const RunInfo& run);
/// "0.9 s on 2 ranks of 1 thread"
std::string run_words(const RunInfo& run);

/// "€1,250" or "1,250 USD", in the campaign's currency if it has one.
std::string money(const Result& result, const std::string& digits);

/// "4,998 of 5,000 in all: 1,200 for providers, and 3,798 for seed users". Empty where budgets are mere
/// counts.
std::string cost_words(const Result& result);

/// Under a target: "7,000 is met; no plan that costs less than 4,610 reaches it", or that the target was
/// missed. Else empty.
std::string target_words(const Result& result);

/// In a sweep over sums: what each unit of money adds on the way from this cell to the next.
double reach_per_unit(const Sweep& sweep, std::size_t cell);

/// "+12.5", "-3" or "0"
std::string difference_words(const Comparison& row);
/// "+9.8 to +15.2"
std::string interval_words(const Comparison& row);
/// "better", "worse" or "too close to call", as the interval proves.
std::string verdict_words(const Comparison& row, const Comparison& first);

/// "41.2%"; empty for a segment that is worth nothing.
std::string share_words(const SegmentReach& segment);
/// The share of the scenario's own optimum that is proved, by the regret or by its own interval; empty if
/// there is no bound on that.
std::string share_words(const ScenarioReach& scenario, const Result& result);
/// "met", "missed" or "not proved", as the interval shows; empty without a floor.
std::string floor_words(const SegmentReach& segment);
/// Those with a floor come first, and then those with the most reached. At most `most`.
std::vector<SegmentReach> by_reach(std::vector<SegmentReach> segments, std::size_t most);

}  // namespace amphib::report
