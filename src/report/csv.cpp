#include "report/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "options/values.hpp"
#include "report/text.hpp"
#include "report/wording.hpp"
#include "text/csv_writer.hpp"

namespace amphib::report {
namespace {

std::string text_field(std::string_view text) { return csv_field(valid_utf8(text)); }

std::string field(const std::optional<double>& value) { return value ? fmt::to_string(*value) : ""; }

// A difference such as -0.5 is no formula, and a guard would make it text.
bool is_plain_number(const std::string& text) {
  double number = 0;
  return std::from_chars(text.data(), text.data() + text.size(), number).ptr == text.data() + text.size();
}

struct Line {
  static constexpr const char* header =
      "kind,id,name,cost,contribution,activation,main_provider,audience,seed_users,value\n";

  std::string text() const {
    return fmt::format("{},{},{},{},{},{},{},{},{},{}\n", kind, text_field(id), text_field(name), field(cost),
                       field(contribution), field(activation), text_field(main_provider), field(audience),
                       field(seed_users), is_plain_number(value) ? value : text_field(value));
  }

  std::string kind, id, name;
  std::optional<double> cost, contribution, activation;
  std::string main_provider;
  std::optional<double> audience, seed_users;
  std::string value;
};

std::string provider_lines(const std::string& kind, const std::vector<ProviderDetail>& providers) {
  std::string text;
  for (const ProviderDetail& provider : providers) {
    text += Line{.kind = kind,
                 .id = provider.id,
                 .name = provider.name,
                 .cost = provider.cost,
                 .contribution = provider.contribution,
                 .audience = static_cast<double>(provider.audience),
                 .seed_users = static_cast<double>(provider.seed_users)}
                .text();
  }
  return text;
}

std::string explained_lines(const Explanation& explanation) {
  std::string text = provider_lines("provider", explanation.providers);
  for (const UserDetail& user : explanation.users) {
    text += Line{.kind = "user",
                 .id = user.id,
                 .name = user.name,
                 .cost = user.cost,
                 .contribution = user.contribution,
                 .activation = user.activation,
                 .main_provider = user.providers.empty() ? "" : user.providers.front().id}
                .text();
  }
  text += provider_lines("runner_up", explanation.runners_up);
  for (const Baseline& baseline : explanation.baselines) {
    text += Line{.kind = "baseline",
                 .id = baseline.name,
                 .name = baseline.description,
                 .value = field(baseline.spread)}
                .text();
  }
  return text;
}

std::string id_lines(const std::string& prefix, const Plan& plan, const Plan& names = {}) {
  std::string text;
  for (std::size_t i = 0; i < plan.providers.size(); ++i)
    text += Line{prefix + "provider", plan.providers[i], name_at(names.providers, i)}.text();
  for (std::size_t i = 0; i < plan.users.size(); ++i)
    text += Line{prefix + "user", plan.users[i], name_at(names.users, i)}.text();
  return text;
}

// Bounds are rows of their own, as those of the spread are.
std::string interval_lines(Line line, double value, double lower, double upper) {
  const std::string kind = line.kind;
  std::string text;
  for (const auto& [ending, number] : {std::pair("", value), {"_lower", lower}, {"_upper", upper}}) {
    line.kind = kind + ending;
    line.value = field(number);
    text += line.text();
  }
  return text;
}

std::string reach_lines(const Result& result) {
  std::string text;
  for (const SegmentReach& row : result.segments) {
    text += interval_lines({.kind = "segment", .id = row.name, .audience = row.size}, row.reached, row.lower,
                           row.upper);
    if (row.unknown > 0)
      text += Line{.kind = "segment_unknown", .id = row.name, .value = fmt::to_string(row.unknown)}.text();
  }
  for (const Comparison& row : result.comparison) {
    text += Line{.kind = "comparison",
                 .id = row.solution,
                 .name = row.why_not,
                 .cost = row.cost,
                 .value = field(row.estimate)}
                .text();
    text += interval_lines({.kind = "difference", .id = row.solution}, row.difference, row.lower, row.upper);
  }
  return text;
}

std::string input_lines(const Result& result) {
  std::string text;
  const auto add = [&](const char* kind, const std::string& id, const Parameter& value) {
    text += Line{.kind = kind, .id = id, .value = to_text(value)}.text();
  };
  const NetworkSize& size = result.network;
  for (const auto& [name, count] : {std::pair("users", size.users),
                                    {"arcs", size.arcs},
                                    {"providers", size.providers},
                                    {"links", size.links}})
    add("network", name, count);
  for (const auto& [name, value] : result.parameters) add("parameter", name, value);
  for (const CampaignOption& option : result.campaign) {
    if (option.value) {
      add("campaign", option.name, *option.value);
    } else {
      text += Line{.kind = "campaign_file",
                   .id = option.name,
                   .name = option.checksum,
                   .audience = static_cast<double>(option.rows),
                   .value = option.path}
                  .text();
    }
  }
  for (const auto& [name, count] : result.unknown_ids) add("unknown_ids", name, count);
  for (const std::string& notice : result.notices) text += Line{.kind = "notice", .name = notice}.text();
  return text;
}

// Names and values, the same names for every result.
std::vector<std::pair<std::string, std::string>> figures(const Result& result, const RunInfo& run) {
  const std::optional<Guarantee>& guarantee = result.guarantee;
  return {{"spread", field(result.spread.estimate)},
          {"spread_lower", field(result.spread.lower)},
          {"spread_upper", field(result.spread.upper)},
          {"ratio", guarantee ? field(guarantee->ratio) : ""},
          {"confidence", guarantee ? field(guarantee->confidence) : ""},
          {"optimum_upper_bound", guarantee ? field(guarantee->optimum_upper_bound) : ""},
          {"rho", guarantee ? field(guarantee->rho) : ""},
          {"complete", fmt::to_string(run.complete)},
          {"format_version", fmt::to_string(format_version)},
          {"cost_providers", field(result.cost.providers)},
          {"cost_users", field(result.cost.users)},
          {"cost_total", field(result.cost.total)}};
}

}  // namespace

std::string csv(const Result& result) {
  std::string text = Line::header;
  text += result.explanation ? explained_lines(*result.explanation) : id_lines("", result.plan, result.names);
  if (const auto& changes = result.changes) {
    text += id_lines("added_", changes->added) + id_lines("removed_", changes->removed) +
            id_lines("missing_", changes->missing);
  }
  text += reach_lines(result) + input_lines(result);
  auto last = figures(result, result.run);
  if (result.guarantee && result.guarantee->least_cost)
    last.emplace_back("least_cost", field(result.guarantee->least_cost));
  // A reader takes the version for the sign that the file is whole.
  std::ranges::stable_partition(last, [](const auto& figure) { return figure.first != "format_version"; });
  for (const auto& [name, value] : last) text += Line{.kind = "result", .id = name, .value = value}.text();
  return text;
}

std::string csv(const Sweep& sweep) {
  std::string text = "provider_budget,user_budget,providers_chosen,users_chosen";
  for (const auto& figure : figures({}, {})) text += "," + figure.first;
  if (sweep.cells.back().budget) text += ",budget";
  for (const Sweep::Cell& cell : sweep.cells) {
    const Plan& plan = cell.result.plan;
    text += fmt::format("\n{},{},{},{}", cell.provider_budget, cell.user_budget, plan.providers.size(),
                        plan.users.size());
    for (const auto& figure : figures(cell.result, sweep.run)) text += "," + figure.second;
    if (cell.budget) text += "," + field(cell.budget);
  }
  return text + "\n";
}

}  // namespace amphib::report
