// What a message calls an option. Each front end spells it in its own way:
//   throw InputError(fmt::format("{} needs {}", Option::reach, Setting{Option::algorithm, "certified"}));
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <string_view>

namespace amphib {

/// Each has its record in options/table.cpp.
enum class Option {
  campaign,
  without,
  title,
  currency,
  providers,
  users,
  budget,
  reach,
  output,
  explain,
  per_user,
  outcomes,
  link_output,
  network,
  graph,
  links,
  directed,
  undirected,
  reverse,
  graph_columns,
  link_columns,
  graph_format,
  link_format,
  arc_probability,
  link_probability,
  sum_repeats,
  user_names,
  provider_names,
  seed,
  network_seed,
  layout,
  encoding,
  allow_truncated,
  odd_ids,
  unknown_ids,
  model,
  activation,
  steps,
  include_providers,
  exclude_providers,
  include_users,
  exclude_users,
  provider_costs,
  user_costs,
  unpriced,
  audience,
  provider_cost_columns,
  user_cost_columns,
  audience_columns,
  segments,
  segment_columns,
  floor,
  objective,
  scenario,
  rival,
  ties,
  reached,
  algorithm,
  warm_start,
  alpha,
  epsilon,
  sample_rule,
  pruning,
  solution,
  method,
  relative_error,
  certify,
  result,
  target_ratio,
  delta,
  time_limit,
  memory_limit,
  checkpoint,
  checkpoint_interval,
  dry_run,
  hosts,
  scratch,
  actions,
  action_columns,
  date_order,
  window,
  scenarios,
  arcs,
  exponent,
  rank,
  link_count,
  checkins,
  columns,
  regions,
  region_property,
  min_visits,
  min_users,
  count,
  threads,
  quiet,
};

/// An option with a value. A switch that is on has the value `true`.
struct Setting {
  template <class Value>
  Setting(Option id, const Value& shown) : option(id), value(fmt::format("{}", shown)) {}

  Option option;
  std::string value;
};

/// The options that each layer has one of.
struct LayerOptions {
  std::string_view noun;
  Option budget, include, exclude, costs;
};
constexpr LayerOptions kProviderOptions{"provider", Option::providers, Option::include_providers,
                                        Option::exclude_providers, Option::provider_costs};
constexpr LayerOptions kUserOptions{"user", Option::users, Option::include_users, Option::exclude_users,
                                    Option::user_costs};

/// As in a campaign file: "target-ratio".
std::string_view name_of(Option option);
/// The part of a message that stands for it.
std::string mention(Option option);
std::string mention(const Setting& setting);

}  // namespace amphib

// fmt's formatter of strings, or its format_to, would be compiled again in each file that names an option.
template <class Mentioned>
requires std::is_same_v<Mentioned, amphib::Option> || std::is_same_v<Mentioned, amphib::Setting>
struct fmt::formatter<Mentioned> {
  constexpr auto parse(fmt::format_parse_context& context) { return context.begin(); }
  auto format(const Mentioned& option, fmt::format_context& context) const {
    const std::string text = amphib::mention(option);
    return std::copy(text.begin(), text.end(), context.out());
  }
};
