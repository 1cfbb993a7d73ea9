#include "report/wording.hpp"

#include <fmt/format.h>

#include <map>

#include "options/option.hpp"
#include "options/values.hpp"
#include "report/numbers.hpp"

namespace amphib::report {

std::optional<std::string> parameter(const Result& result, std::string_view name) {
  for (const auto& [key, value] : result.parameters) {
    if (key == name) return to_text(value);
  }
  return std::nullopt;
}

std::string campaign_text(const Result& result, Option option) {
  const auto found = std::ranges::find(result.campaign, name_of(option), &CampaignOption::name);
  return found != result.campaign.end() && found->value ? to_text(*found->value) : "";
}

bool has_audience(const Result& result) { return parameter(result, "audience").value_or("false") != "false"; }

std::optional<double> best_baseline(const Result& result) {
  double best = 0;
  if (result.explanation) {
    for (const Baseline& baseline : result.explanation->baselines) best = std::max(best, baseline.spread);
  }
  return best > 0 ? std::optional(best) : std::nullopt;
}

std::optional<double> proved_ratio(const Result& result) {
  if (!result.guarantee || result.spread.estimate <= 0) return std::nullopt;
  return result.guarantee->ratio;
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

std::string interval_words(const Result& result) {
  return fmt::format("{} to {}", amount(result.spread.lower, Rounding::down),
                     amount(result.spread.upper, Rounding::up));
}

std::string guarantee_words(const Result& result) {
  if (const std::optional<Guarantee>& guarantee = result.guarantee) {
    if (const std::optional<double> ratio = proved_ratio(result)) {
      return fmt::format("at least {} of the best possible, with {} confidence",
                         percent(*ratio, Rounding::down), confidence(guarantee->confidence));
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

std::string probability_words(const ProbabilityRules& rules) {
  const std::string seed = fmt::format("with seed {}", rules.seed.value_or(0));
  const std::map<std::string, std::string> meanings = {
      {"wc", "1/in-degree (weighted cascade)"},
      {"file", "as given in the input"},
      {"stored", "as stored in the network file"},
      {"normalized", "each value over its target’s total (normalized)"},
      {"capped", "as given, but scaled down where those into a user sum past 1 (capped)"},
      {"scaled", "each value over its user’s largest (scaled)"},
      {"trivalency", "drawn from 0.1, 0.01 and 0.001 (trivalency) " + seed},
      {"uniform", "drawn from 0 to 1 (uniform) " + seed}};
  const auto sentence = [&](const char* start, const std::string& rule) {
    if (rule.starts_with("uniform:"))
      return fmt::format("{} probabilities are drawn from U({}) {}.", start, rule.substr(rule.find(':') + 1),
                         seed);
    return rule.empty() ? ""
                        : fmt::format("{} probabilities are {}.", start,
                                      meanings.contains(rule) ? meanings.at(rule) : "all " + rule);
  };
  return sentence("Arc", rules.arcs) + sentence(" Link", rules.links);
}

std::string model_words(const Result& result) {
  return parameter(result, "model") == "lt" ? "linear threshold" : "independent cascade";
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

}  // namespace amphib::report
