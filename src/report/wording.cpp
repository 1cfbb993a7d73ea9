#include "report/wording.hpp"

#include <fmt/format.h>

#include "options/values.hpp"
#include "report/display.hpp"

namespace amphib::report {
namespace {

std::string spent_of(const Result& result, double cost, std::optional<double> budget) {
  return money(result, price(cost)) + (budget ? " of " + money(result, price(*budget)) : "");
}

std::string with_sign(double value, Rounding rounding) {
  const std::string digits = amount(value, rounding);
  return value > 0 && digits != "0" ? "+" + digits : digits;
}

}  // namespace

std::optional<std::string> parameter(const Result& result, std::string_view name) {
  for (const auto& [key, value] : result.parameters) {
    if (key == name) return to_text(value);
  }
  return std::nullopt;
}

std::optional<double> number(const Result& result, std::string_view name) {
  return to_number(parameter(result, name).value_or(""));
}

std::string campaign_text(const Result& result, Option option) {
  const auto found = std::ranges::find(result.campaign, name_of(option), &CampaignOption::name);
  return found != result.campaign.end() && found->value ? to_text(*found->value) : "";
}

bool has_audience(const Result& result) { return parameter(result, "audience").value_or("false") != "false"; }

std::optional<double> best_baseline(const Result& result) {
  double best = 0;
  if (result.explanation && campaign_text(result, Option::floor).empty() &&
      worst_case_words(result).empty()) {
    for (const Baseline& baseline : result.explanation->baselines) best = std::max(best, baseline.spread);
  }
  return best > 0 ? std::optional(best) : std::nullopt;
}

std::optional<double> proved_ratio(const Result& result) {
  if (!result.guarantee || result.spread.estimate <= 0) return std::nullopt;
  return result.guarantee->ratio;
}

std::string ratio_words(const Result& result) {
  const std::optional<double> ratio = proved_ratio(result);
  return ratio ? percent(*ratio, Rounding::down) : "none";
}

std::string network_words(const NetworkSize& network) {
  std::string graph = count(network.users, "user") + ", " + count(network.arcs, "arc");
  if (network.providers == 0) return graph;
  return fmt::format("{}, {}, {}", graph, count(network.providers, "provider"), count(network.links, "link"));
}

std::string plan_words(const Plan& plan, const NetworkSize& network) {
  const std::string users = count(plan.users.size(), "seed user");
  return network.providers == 0 ? users : count(plan.providers.size(), "provider") + " and " + users;
}

std::string reach_words(const Result& result) {
  const std::string reach = amount(result.spread.estimate);
  const std::optional<std::string> steps = parameter(result, "steps");
  const std::string deadline = !steps ? "" : " within " + *steps + (steps == "1" ? " step" : " steps");
  if (has_audience(result)) return "an audience value of " + reach + deadline;
  return reach + (reach == "1" ? " user" : " users") + deadline;
}

std::string outcome_words(const Outcomes& outcomes) {
  const std::optional<double> chance = outcomes.chance_of_target;
  return fmt::format("9 in 10 single campaigns reach {} to {}{}", amount(outcomes.p05), amount(outcomes.p95),
                     chance ? fmt::format("; about {:.0f}% reach the target", 100 * *chance) : "");
}

std::string worst_case_words(const Result& result) {
  const Guarantee proof = result.guarantee.value_or(Guarantee());
  if (!proof.worst_share) return "";
  return fmt::format("at least {} of {}; no allowed plan has more than {} in all of them",
                     percent(*proof.worst_share, Rounding::down),
                     result.scenarios.empty() ? "each segment" : "each scenario’s own best",
                     percent(proof.worst_share_upper_bound.value_or(1), Rounding::up));
}

std::string guarantee_words(const Result& result) {
  if (const std::optional<Guarantee>& guarantee = result.guarantee) {
    if (const std::optional<double> ratio = proved_ratio(result)) {
      return fmt::format("at least {} of the best possible{}{}, with {} confidence",
                         percent(*ratio, Rounding::down), guarantee->worst_share ? " worst case" : "",
                         campaign_text(result, Option::floor).empty() ? "" : " that meets the floors",
                         confidence(guarantee->confidence));
    }
    return guarantee->optimum_upper_bound == 0.0
               ? "none: no plan within these budgets and constraints reaches anybody"
               : "none: this plan reaches nobody";
  }
  if (parameter(result, "algorithm") == "aim0") return "aim0 gives none; the default algorithm does";
  if (parameter(result, "method") == "forward")
    return fmt::format("a simulation gives none; {} {} does", Setting{Option::method, "reverse"},
                       Setting{Option::certify, true});
  if (!result.run.complete) return "the run ended before it had one";
  return fmt::format("not asked for; {} compares the plan with the best possible",
                     Setting{Option::certify, true});
}

std::string stop_words(const RunInfo& run) {
  const std::string cause = run.stopped_by == "signal"    ? "A signal"
                            : run.stopped_by == "samples" ? "The cap on samples"
                            : run.stopped_by.empty()      ? "A limit"
                                                          : "The " + run.stopped_by + " limit";
  return cause + " ended the work early. The figures still hold.";
}

std::string run_words(const RunInfo& run) {
  return fmt::format("{} on {} of {}", duration(run.seconds.total), count(run.ranks, "rank"),
                     count(run.threads, "thread"));
}

std::string money(const Result& result, const std::string& digits) {
  const std::string currency = printable(campaign_text(result, Option::currency));
  const bool is_word = !currency.empty() && std::isalpha(static_cast<unsigned char>(currency.back())) != 0;
  return is_word ? digits + ' ' + currency : currency + digits;
}

std::string cost_words(const Result& result) {
  const bool is_one_sum = parameter(result, "budget") || parameter(result, "reach");
  const std::string total = spent_of(result, result.cost.total, number(result, "budget"));
  if (is_one_sum && result.network.providers == 0) return total + " for seed users";
  std::string words;
  const auto add = [&](const std::string& kind, const char* side, double cost) {
    if (!is_one_sum && !parameter(result, kind + "_costs")) return;
    words += fmt::format("{}{} for {}", words.empty() ? "" : ", and ",
                         spent_of(result, cost, number(result, kind + "_budget")), side);
  };
  add("provider", "providers", result.cost.providers);
  add("user", "seed users", result.cost.users);
  return is_one_sum ? total + " in all: " + words : words;
}

std::string target_words(const Result& result) {
  const std::optional<double> target = number(result, "reach");
  if (!target || !result.guarantee) return "";
  const std::optional<double> least = result.guarantee->least_cost;
  if (!least) {
    return fmt::format("{} is out of reach: no allowed plan reaches more than {}", price(*target),
                       amount(result.guarantee->optimum_upper_bound.value_or(0), Rounding::up));
  }
  const std::string proof = fmt::format("no plan that costs less than {} reaches it",
                                        money(result, amount(*least, Rounding::down)));
  return fmt::format("{} is {}; {}", price(*target), result.spread.lower >= *target ? "met" : "not proved",
                     proof);
}

double reach_per_unit(const Sweep& sweep, std::size_t cell) {
  const Sweep::Cell& from = sweep.cells[cell];
  const Sweep::Cell& to = sweep.cells[cell + 1];
  return (to.result.spread.estimate - from.result.spread.estimate) /
         (to.budget.value_or(0) - from.budget.value_or(0));
}

std::string difference_words(const Comparison& row) { return with_sign(row.difference, Rounding::nearest); }

std::string interval_words(const Comparison& row) {
  return with_sign(row.lower, Rounding::down) + " to " + with_sign(row.upper, Rounding::up);
}

std::string verdict_words(const Comparison& row, const Comparison& first) {
  if (!row.allowed) return "not allowed";
  if (!first.allowed) return "allowed";
  if (row.lower > 0) return "better";
  return row.upper < 0 ? "worse" : "too close to call";
}

std::string share_words(const SegmentReach& segment) {
  return segment.size > 0 ? percent(segment.reached / segment.size) : "";
}

std::string share_words(const ScenarioReach& scenario, const Result& result) {
  const double best = scenario.optimum_upper_bound.value_or(0);
  const double of_all = result.guarantee ? result.guarantee->worst_share.value_or(0) : 0;
  return best > 0 ? percent(std::max(of_all, scenario.lower / best), Rounding::down) : "";
}

std::string floor_words(const SegmentReach& segment) {
  if (!segment.floor) return "";
  return segment.lower >= *segment.floor ? "met" : segment.upper < *segment.floor ? "missed" : "not proved";
}

std::vector<SegmentReach> by_reach(std::vector<SegmentReach> segments, std::size_t most) {
  std::ranges::stable_sort(segments, std::greater<>(), [](const SegmentReach& segment) {
    return std::pair(segment.floor.has_value(), segment.reached);
  });
  segments.resize(std::min(segments.size(), most));
  return segments;
}

}  // namespace amphib::report
