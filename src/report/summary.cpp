#include "report/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "report/display.hpp"
#include "report/wording.hpp"

namespace amphib::report {
namespace {

constexpr std::size_t longest_name = 32;
constexpr std::size_t most_segments = 8;
constexpr std::size_t heading_width = 12;
constexpr std::size_t list_width = 66;  // with the heading and a comma, a line fits 80 columns
constexpr std::size_t more_width = 13;  // " and 990 more"

// As many names as fit on that many lines.
std::string name_lines(const std::string& heading, const std::vector<std::string>& names, int lines) {
  std::string text;
  std::string list;
  for (std::size_t shown = 0; shown < names.size(); ++shown) {
    const std::string name = shortened(printable(names[shown]), longest_name);
    const bool may_need_more = lines == 1 && shown + 1 < names.size();
    if (list.empty() || list.size() + name.size() + (may_need_more ? more_width : 0) < list_width) {
      list += (list.empty() ? "" : ", ") + name;
    } else if (--lines > 0) {
      text += line(text.empty() ? heading : "", std::exchange(list, name) + ",");
    } else {
      list += fmt::format(" and {} more", whole(names.size() - shown));
      break;
    }
  }
  return text + line(text.empty() ? heading : "", names.empty() ? "none" : list);
}

// A forecast is good for two digits at most.
double two_digits(double value) {
  const double unit = std::pow(10, std::max(0.0, std::floor(std::log10(std::max(value, 1.0))) - 1));
  return std::round(value / unit) * unit;
}

// Display names or ids, with those first who contribute most.
template <class Detail>
std::vector<std::string> labels(const Result& result, std::vector<std::string> Plan::*layer,
                                std::vector<Detail> Explanation::*details) {
  std::vector<std::string> shown = result.plan.*layer;
  const std::vector<Detail> ranked = by_contribution(result.explanation.value_or(Explanation()).*details);
  for (std::size_t i = 0; i < shown.size(); ++i) {
    const std::string name = i < ranked.size() ? label(ranked[i]) : name_at(result.names.*layer, i);
    if (!name.empty()) shown[i] = name;
  }
  return shown;
}

std::string plan_lines(const Result& result) {
  return (result.network.providers == 0
              ? ""
              : name_lines("Providers", labels(result, &Plan::providers, &Explanation::providers), 3)) +
         name_lines("Seed users", labels(result, &Plan::users, &Explanation::users), 1);
}

std::string table_of_pairs(const Sweep& sweep) {
  const auto row = [&](const auto& providers, const auto&... rest) {
    return (sweep.cells.back().result.network.providers == 0 ? "" : fmt::format("{:>9}  ", providers)) +
           fmt::format("{:>9}  {:>11}  {:>24}  {:>9}\n", rest...);
  };
  std::string text = row("Providers", "Users", "Reach", "Interval", "Guarantee");
  for (const Sweep::Cell& cell : sweep.cells) {
    text += row(price(cell.provider_budget), price(cell.user_budget), amount(cell.result.spread.estimate),
                interval_words(cell.result.spread), ratio_words(cell.result));
  }
  return text;
}

std::string table_of_sums(const Sweep& sweep) {
  const auto row = [](const auto&... cells) {
    return fmt::format("{:>10}  {:>13}  {:>13}  {:>11}  {:>9}  {:>9}\n", cells...);
  };
  std::string text = row("Budget", "For providers", "For users", "Reach", "Next unit", "Guarantee");
  for (std::size_t cell = 0; cell < sweep.cells.size(); ++cell) {
    const Result& result = sweep.cells[cell].result;
    text +=
        row(price(sweep.cells[cell].budget.value_or(0)), price(result.cost.providers),
            price(result.cost.users), amount(result.spread.estimate),
            cell + 1 < sweep.cells.size() ? amount(reach_per_unit(sweep, cell)) : "", ratio_words(result));
  }
  return text;
}

// Where a ratio is below what the default aims for: which part of its gap is largest, and what would help.
std::string gap_words(const Result& result) {
  constexpr double usual_ratio = 0.95;
  if (parameter(result, "reach")) return "";  // the least cost is what it works for
  if (!result.guarantee || !result.guarantee->gap || result.guarantee->ratio >= usual_ratio) return "";
  const Gap& gap = *result.guarantee->gap;
  const bool is_chance = gap.sampling >= gap.relaxation;
  const std::string cause =
      is_chance ? "chance in the samples" : "other plans that the bound could not rule out";
  const std::string& limit = result.run.stopped_by;
  const std::string cure =
      limit == "memory"                      ? "more memory would close it"
      : limit == "samples"                   ? "no number of them would close it, as no plan reaches one user"
      : limit == "time" || limit == "signal" ? "more time would close it"
      : is_chance                            ? fmt::format("a higher {} draws more", Option::target_ratio)
                  : fmt::format("{} with {} branches further, and {} leaves less to try",
                                Option::target_ratio, Option::time_limit, Option::exclude_providers);
  return fmt::format("{} is {}; {}", percent(std::max(gap.sampling, gap.relaxation), Rounding::down), cause,
                     cure);
}

std::string ranges_line(const Result& result) {
  return line("Ranges", fmt::format("{} is for the average; {}", interval_words(result.spread),
                                    result.outcomes ? outcome_words(*result.outcomes)
                                                    : mention({Option::outcomes, true}) +
                                                          " gives that of single campaigns"));
}

std::string baseline_line(const Result& result) {
  const std::optional<double> best = best_baseline(result);
  if (!best) return "";
  return line("Compared", fmt::format("{} against the best rule of thumb, which reaches about {}",
                                      change(*best, result.spread.estimate), amount(*best)));
}

std::string changes_line(const PlanChanges& changes, const NetworkSize& network) {
  const std::size_t gone = changes.missing.providers.size() + changes.missing.users.size();
  return line("Added", plan_words(changes.added, network)) +
         line("Removed", plan_words(changes.removed, network)) +
         (gone == 0 ? "" : line("Gone", count(gone, "id") + " of the earlier plan left the network"));
}

// A name and what is said of it on each line, with the names padded alike.
std::string named_lines(const std::string& heading, std::vector<std::pair<std::string, std::string>> rows) {
  std::size_t width = 0;
  for (auto& row : rows) {
    row.first = shortened(printable(row.first), longest_name);
    width = std::max(width, std::min(row.first.size(), longest_name));
  }
  std::string text;
  for (const auto& [name, words] : rows)
    text += line(text.empty() ? heading : "", fmt::format("{:<{}}  {}", name, width, words));
  return text.empty() ? "" : "\n" + text;
}

std::string segment_lines(const Result& result) {
  std::vector<std::pair<std::string, std::string>> rows;
  for (const SegmentReach& segment : by_reach(result.segments, most_segments)) {
    std::string words = amount(segment.reached) + " of " + amount(segment.size);
    if (segment.size > 0) words += " (" + share_words(segment) + ")";
    if (has_audience(result) && segment.members > 0)
      words += fmt::format(" by value, and {} of {}", amount(segment.members_reached),
                           count(segment.members, "user"));
    if (segment.floor) words += "; the floor of " + amount(*segment.floor) + " is " + floor_words(segment);
    rows.emplace_back(segment.name, words);
  }
  const std::size_t more = result.segments.size() - rows.size();
  return named_lines("Segments", rows) + (more == 0 ? "" : line("", "and " + count(more, "more segment")));
}

std::string scenario_lines(const Result& result) {
  std::vector<std::pair<std::string, std::string>> rows;
  for (const ScenarioReach& scenario : result.scenarios) {
    const std::string share = share_words(scenario, result);
    rows.emplace_back(scenario.name,
                      fmt::format("{} ({}){}", amount(scenario.estimate), interval_words(scenario),
                                  share.empty() ? "" : ", at least " + share + " of its own best"));
  }
  return named_lines("Scenarios", rows);
}

std::string comparison_lines(const Result& result) {
  std::vector<std::pair<std::string, std::string>> rows;
  for (const Comparison& plan : result.comparison) {
    std::string words =
        fmt::format("{} at a cost of {}", amount(plan.estimate), money(result, price(plan.cost)));
    if (!rows.empty() || !plan.allowed) words += ", " + verdict_words(plan, result.comparison.front());
    if (!rows.empty()) words += fmt::format(": {} ({})", difference_words(plan), interval_words(plan));
    rows.emplace_back(plan.solution, words);
    if (!plan.allowed) rows.emplace_back("", printable(plan.why_not));
  }
  return named_lines("Plans", rows);
}

std::string run_lines(const NetworkSize& network, const RunInfo& run) {
  return "\n" + (run.complete ? "" : line("Incomplete", stop_words(run))) +
         (network.users == 0 ? "" : line("Network", network_words(network))) +
         (run.seconds.total == 0 ? "" : line("Time", run_words(run)));
}

constexpr double kRoundingOfTotals = 1e-4;

std::string record_words(const NetworkStatistics::Record& record) {
  return fmt::format("{} ({})", whole(record.count), shortened(printable(record.id), longest_name));
}

std::string weight_words(const NetworkStatistics& network) {
  const std::string mean = amount(network.mean_arc_probability);
  if (network.weights == ArcWeights::weighted_cascade) return "1/in-degree (weighted cascade)";
  std::string kind =
      network.weights == ArcWeights::constant ? mean + " on every arc" : "one for each arc, mean " + mean;
  if (network.largest_incoming_total <= 1 + kRoundingOfTotals) return kind;
  return fmt::format("{}; up to {} into one user, too much for {}", kind,
                     amount(network.largest_incoming_total), Setting{Option::model, "lt"});
}

std::string graph_lines(const NetworkStatistics& network) {
  const NetworkSize& size = network.size;
  const std::uint64_t lone = network.users_without_arcs;
  const std::string users =
      line("Users", whole(size.users) + (lone == 0 ? "" : ", " + whole(lone) + " of them without an arc"));
  if (size.arcs == 0) return users + line("Arcs", "none");
  return users +
         line("Arcs", whole(size.arcs) + ", " + percent(network.reciprocity) + " of them reciprocal") +
         line("Degrees", fmt::format("mean {}; largest in {}, out {}",
                                     amount(static_cast<double>(size.arcs) / static_cast<double>(size.users)),
                                     record_words(network.in_degree), record_words(network.out_degree))) +
         line("Influence", weight_words(network));
}

std::string layer_lines(const NetworkStatistics& network) {
  const NetworkSize& size = network.size;
  if (size.providers == 0) return line("Providers", "none");
  return line("Providers", whole(size.providers) + "; largest audience " + record_words(network.audience)) +
         line("Links",
              fmt::format("{} to {}; mean probability {}", whole(size.links),
                          count(network.linked_users, "user"), amount(network.mean_link_probability)));
}

}  // namespace

std::string line(const std::string& heading, const std::string& text) {
  return text.empty() ? "" : fmt::format("{:<{}}{}\n", heading, heading_width, text);
}

std::string summary(const Result& result) {
  const char* model = parameter(result, "model") == "lt" ? "linear threshold" : "independent cascade";
  return line("Plan", plan_words(result.plan, result.network)) +
         line("Reaches",
              fmt::format("{} on average ({}), by {}{}", reach_words(result), interval_words(result.spread),
                          model, result.scenarios.empty() ? "" : " in the first scenario")) +
         line("Guarantee", guarantee_words(result)) + line("Worst case", worst_case_words(result)) +
         line("Gap", gap_words(result)) + line("Cost", cost_words(result)) +
         line("Target", target_words(result)) + ranges_line(result) + baseline_line(result) + "\n" +
         plan_lines(result) + (result.changes ? changes_line(*result.changes, result.network) : "") +
         scenario_lines(result) + segment_lines(result) + comparison_lines(result) +
         run_lines(result.network, result.run);
}

std::string summary(const Sweep& sweep) {
  const Result& largest = sweep.cells.back().result;
  std::string text = sweep.cells.back().budget ? table_of_sums(sweep) : table_of_pairs(sweep);
  if (largest.guarantee && proved_ratio(largest)) {
    text += fmt::format(
        "\nEach plan reaches at least that share of the best possible for its budgets,\n"
        "with {} confidence for each row on its own.\n",
        confidence(largest.guarantee->confidence));
  }
  return text + run_lines(largest.network, sweep.run);
}

std::string summary(const Forecast& forecast) {
  std::string text =
      line("Network", network_words(forecast.network)) +
      line("Samples", "about " + amount(two_digits(static_cast<double>(forecast.rr_sets))) + " RR-sets");
  if (const double digits = forecast.log10_subsets; digits > 0) {
    const std::string subsets =
        digits < 12 ? amount(std::round(std::pow(10, digits))) : fmt::format("about 10^{:.0f}", digits);
    text += line("Subsets", subsets + " before pruning");
  }
  if (forecast.hosts > 1) {
    text += line("Hosts", forecast.hosts_per_copy == 1
                              ? fmt::format("{}, each with the whole network", forecast.hosts)
                              : fmt::format("{}, of which {} hold one copy of the network", forecast.hosts,
                                            forecast.hosts_per_copy));
  }
  const bool fits = forecast.memory_bytes_per_host <= forecast.memory_limit_bytes;
  return text +
         line("Memory",
              fmt::format("about {} on each host, {} the limit of {}", bytes(forecast.memory_bytes_per_host),
                          fits ? "within" : "above", bytes(forecast.memory_limit_bytes))) +
         line("Time", "roughly " + duration(forecast.seconds) + " after loading");
}

std::string summary(const NetworkStatistics& network) {
  std::string questions;
  for (const std::string& question : network.questions) questions += line("Question", question);
  return graph_lines(network) + layer_lines(network) +
         line("Memory", bytes(network.memory_bytes) + " on each host") +
         line("Fingerprint", fmt::format("{:016x}", network.fingerprint)) + questions;
}

}  // namespace amphib::report
