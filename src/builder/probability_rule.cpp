#include "builder/probability_rule.hpp"

#include <initializer_list>
#include <string_view>
#include <utility>

#include "options/reject.hpp"
#include "options/values.hpp"

namespace amphib {
namespace {

using Kind = ProbabilityRule::Kind;

/// How one layer's option is spoken of in messages.
struct Wording {
  Option option;
  std::string_view without_values;
  std::string_view for_weights;
  std::string_view by_default;
  ProbabilityRule default_rule;
};
constexpr Wording kArcs{Option::arc_probability,
                        "wc, trivalency or a number",
                        "normalized",
                        "arcs get 1/in-degree (wc)",
                        {Kind::weighted_cascade}};
constexpr Wording kLinks{
    Option::link_probability, "uniform or a number", "scaled", "links get probability 1", {Kind::constant}};

std::optional<double> probability_in(std::string_view text) {
  const std::optional<double> number = to_number(text);
  return number >= 0 && number <= 1 ? number : std::nullopt;
}

ProbabilityRule parse_rule(std::string_view text, const Wording& wording,
                           std::initializer_list<std::pair<std::string_view, Kind>> names) {
  if (text.empty()) return {};
  for (const auto& [name, kind] : names) {
    if (text == name) return {kind};
  }
  if (const auto number = probability_in(text)) return {Kind::constant, *number, *number};
  if (constexpr std::string_view kPrefix = "uniform:"; text.starts_with(kPrefix)) {
    const std::string_view bounds = text.substr(kPrefix.size());
    const std::size_t comma = bounds.find(',');
    const auto least = probability_in(bounds.substr(0, comma));
    const auto greatest = probability_in(bounds.substr(comma + 1));
    if (least && greatest && *least < *greatest) return {Kind::uniform, *least, *greatest};
    reject("{} takes uniform:LOW,HIGH with 0 <= LOW < HIGH <= 1, not '{}'", wording.option, text);
  }
  std::string choices;
  for (const auto& [name, kind] : names) choices.append(name).append(", ");
  reject("{} must be {}or a number from 0 to 1, not '{}'", wording.option, choices, text);
}

/// Why these values cannot serve under that kind of rule; empty if they can.
std::string objection(Kind kind, const RowList& rows, const Wording& wording) {
  const ValueFacts& values = rows.values();
  const std::string choices = fmt::format("{}: {} takes the values as weights; {} ignores them",
                                          wording.option, wording.for_weights, wording.without_values);
  if (values.missing.line != 0) {
    return fmt::format("{}: the row has no value{}. Give every row one, or set {} to {}",
                       rows.place(values.missing.line), values.any() ? ", though others have" : "",
                       wording.option, wording.without_values);
  }
  if ((kind == Kind::file || kind == Kind::from_data) && values.outside_unit.line != 0) {
    return fmt::format("{}: the value {} is not a probability from 0 to 1. Correct it, or choose with {}",
                       rows.place(values.outside_unit.line), values.outside_unit.value, choices);
  }
  if (values.negative.line != 0) {
    return fmt::format("{}: the weight {} is negative. Correct it, or set {} to {}",
                       rows.place(values.negative.line), values.negative.value, wording.option,
                       wording.without_values);
  }
  // Under either reading, a link of 1 gets probability 1 and one of 0 passes nothing.
  const bool may_be_flags =
      !values.has_fractions && (wording.option == Option::arc_probability || values.greatest == 0);
  if (kind == Kind::from_data && !rows.values_are_probabilities && may_be_flags) {
    return fmt::format(
        "{}: the values are all 0{}, like flags. If they are probabilities, add {}; or choose with {}",
        rows.origin(), values.greatest == 0 ? "" : " or 1", Setting{wording.option, "file"}, choices);
  }
  return "";
}

ProbabilityRule settle(ProbabilityRule asked, bool sum_repeats, const RowList& rows, const Wording& wording,
                       const Notify& notify, Questions& questions) {
  if (rows.empty()) return wording.default_rule;
  if (!asked.reads_values()) return asked;
  const ValueFacts& values = rows.values();
  const bool only_ones = values.least == 1 && values.greatest == 1;
  if (asked.kind == Kind::from_data && !rows.values_are_probabilities && (!values.any() || only_ones)) {
    notify(fmt::format("{} has {}, so {}; {} chooses another rule", rows.origin(),
                       only_ones ? "only ones for values" : "no probabilities", wording.by_default,
                       wording.option));
    return wording.default_rule;
  }
  asked.adds_repeats = asked.reads_weights() || (asked.kind == Kind::capped && sum_repeats);
  if (asked.reads_weights() && !values.any()) return asked;
  if (std::string question = objection(asked.kind, rows, wording); !question.empty()) {
    questions.push_back(std::move(question));
    return wording.default_rule;
  }

  return asked.kind == Kind::from_data ? ProbabilityRule{Kind::file} : asked;
}

}  // namespace

ProbabilityRule ProbabilityRule::for_arcs(const std::string& option) {
  return parse_rule(option, kArcs,
                    {{"wc", Kind::weighted_cascade},
                     {"file", Kind::file},
                     {"normalized", Kind::normalized},
                     {"capped", Kind::capped},
                     {"trivalency", Kind::trivalency},
                     {"uniform", Kind::uniform}});
}

ProbabilityRule ProbabilityRule::for_links(const std::string& option) {
  return parse_rule(option, kLinks,
                    {{"file", Kind::file}, {"uniform", Kind::uniform}, {"scaled", Kind::scaled}});
}

bool draws_probabilities(const NetworkRules& rules) {
  return ProbabilityRule::for_arcs(rules.arc_probability).is_random() ||
         ProbabilityRule::for_links(rules.link_probability).is_random();
}

void check_rules(const NetworkRules& rules) {
  const auto arcs = ProbabilityRule::for_arcs(rules.arc_probability);
  const auto links = ProbabilityRule::for_links(rules.link_probability);
  if (!rules.odd_ids.empty() && rules.odd_ids != "keep" && rules.odd_ids != "merge")
    reject("{} must be keep or merge, not '{}'", Option::odd_ids, rules.odd_ids);
  if (rules.directed && rules.undirected)
    reject("give {} or {}, not both", Setting{Option::directed, true}, Setting{Option::undirected, true});
  if (!rules.sum_repeats || arcs.reads_weights() || arcs.kind == Kind::capped || links.reads_weights())
    return;
  reject("{} makes weights, so it needs {}, {} or {}", Setting{Option::sum_repeats, true},
         Setting{Option::arc_probability, "normalized"}, Setting{Option::arc_probability, "capped"},
         Setting{Option::link_probability, "scaled"});
}

ProbabilityRule settle_arc_rule(const NetworkRules& rules, const RowList& arcs, const Notify& notify,
                                Questions& questions) {
  return settle(ProbabilityRule::for_arcs(rules.arc_probability), rules.sum_repeats, arcs, kArcs, notify,
                questions);
}

ProbabilityRule settle_link_rule(const NetworkRules& rules, const RowList& links, const Notify& notify,
                                 Questions& questions) {
  return settle(ProbabilityRule::for_links(rules.link_probability), false, links, kLinks, notify, questions);
}

}  // namespace amphib
