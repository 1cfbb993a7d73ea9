#include "builder/probability_rule.hpp"

#include <fmt/format.h>

#include <charconv>
#include <initializer_list>
#include <string_view>
#include <utility>

#include "amphib/error.hpp"
#include "options/option.hpp"

namespace amphib {
namespace {

using Kind = ProbabilityRule::Kind;

/// How one layer's option is spoken of in messages.
struct Wording {
  Option option;
  std::string_view without_values;
  std::string_view for_weights;
};
constexpr Wording kArcs{Option::arc_probability, "wc, trivalency or a number", "normalized"};
constexpr Wording kLinks{Option::link_probability, "uniform or a number", "scaled"};

ProbabilityRule parse(std::string_view text, const Wording& wording,
                      std::initializer_list<std::pair<std::string_view, Kind>> names) {
  if (text.empty()) return {};
  for (const auto& [name, kind] : names) {
    if (text == name) return {kind};
  }
  double number = -1;
  const bool whole = std::from_chars(text.begin(), text.end(), number).ptr == text.end();
  if (whole && number >= 0 && number <= 1) return {Kind::constant, number};
  throw InputError(fmt::format("{} must be file, {}, {} from 0 to 1, not '{}'", wording.option,
                               wording.for_weights, wording.without_values, text));
}

bool all_ones(const ValueFacts& values) { return values.least == 1 && values.greatest == 1; }

bool are_zeros_and_ones(const ValueFacts& values) {
  return values.any() && values.outside_unit.line == 0 && !values.has_fractions;
}

bool hold_probabilities(const RowList& rows) {
  const ValueFacts& values = rows.values();
  return rows.values_are_probabilities ||
         (values.any() && values.outside_unit.line == 0 && !all_ones(values) &&
          !(rows.values_may_be_labels && are_zeros_and_ones(values)));
}

[[noreturn]] void refuse_as_probabilities(const RowList& rows, const Wording& wording) {
  const auto [line, value] = rows.values().outside_unit;
  throw InputError(fmt::format(
      "{}: the value {} is not a probability from 0 to 1. Correct it, or choose with {}: {} takes the "
      "values as weights; {} ignores them",
      rows.place(line), value, wording.option, wording.for_weights, wording.without_values));
}

void check_values(Kind kind, const RowList& rows, const Wording& wording, const Notify& notify) {
  const ValueFacts& values = rows.values();
  if (values.missing.line != 0) {
    throw InputError(fmt::format("{}: the row has no value{}. Give every row one, or set {} to {}",
                                 rows.place(values.missing.line), values.any() ? ", though others have" : "",
                                 wording.option, wording.without_values));
  }
  if (kind == Kind::file && values.outside_unit.line != 0) refuse_as_probabilities(rows, wording);
  if (values.negative.line != 0) {
    throw InputError(fmt::format("{}: the weight {} is negative. Correct it, or set {} to {}",
                                 rows.place(values.negative.line), values.negative.value, wording.option,
                                 wording.without_values));
  }
  if (kind == Kind::file && !rows.values_are_probabilities && are_zeros_and_ones(values) &&
      values.least < values.greatest) {
    notify(fmt::format(
        "{}: the values are all 0 or 1 and were taken as probabilities; if they are labels, set {} to {}",
        rows.origin(), wording.option, wording.without_values));
  }
  if (values.greatest == 0) {
    notify(fmt::format(
        "{}: every value is 0, so these rows pass on no influence; to ignore the values, set {} to {}",
        rows.origin(), wording.option, wording.without_values));
  }
}

std::string why_values_are_unused(const RowList& rows) {
  const ValueFacts& values = rows.values();
  if (!values.any()) return rows.origin() + " has no probabilities";
  if (all_ones(values)) return rows.origin() + " has only ones for values";
  if (are_zeros_and_ones(values)) return rows.origin() + " has only 0 and 1 for values, like a label";
  return fmt::format("{} has {}, which is not a probability", rows.place(values.outside_unit.line),
                     values.outside_unit.value);
}

}  // namespace

ProbabilityRule ProbabilityRule::for_arcs(const std::string& option) {
  return parse(option, kArcs,
               {{"wc", Kind::weighted_cascade},
                {"file", Kind::file},
                {"normalized", Kind::normalized},
                {"trivalency", Kind::trivalency}});
}

ProbabilityRule ProbabilityRule::for_links(const std::string& option) {
  return parse(option, kLinks, {{"file", Kind::file}, {"uniform", Kind::uniform}, {"scaled", Kind::scaled}});
}

void check_repeats(const NetworkRules& rules) {
  if (!rules.sum_repeats || ProbabilityRule::for_arcs(rules.arc_probability).reads_weights() ||
      ProbabilityRule::for_links(rules.link_probability).reads_weights())
    return;
  throw InputError(fmt::format("{} makes weights, so it needs {} or {}", Setting{Option::sum_repeats, true},
                               Setting{Option::arc_probability, "normalized"},
                               Setting{Option::link_probability, "scaled"}));
}

void settle_repeats(ProbabilityRule asked, bool sum_repeats, RowList& rows) {
  if (!asked.reads_weights()) return;
  if (!rows.values().any()) rows.count_rows();
  if (sum_repeats) rows.adds_repeats = true;
}

ProbabilityRule settle_arc_rule(ProbabilityRule asked, const RowList& arcs, const Notify& notify) {
  if (arcs.empty()) return {Kind::weighted_cascade};
  if (asked.kind == Kind::from_data && !hold_probabilities(arcs)) {
    notify(why_values_are_unused(arcs) +
           fmt::format(", so arcs get 1/in-degree (wc); {} chooses another rule", Option::arc_probability));
    return {Kind::weighted_cascade};
  }
  if (asked.kind == Kind::from_data) asked.kind = Kind::file;
  if (asked.reads_values()) check_values(asked.kind, arcs, kArcs, notify);
  return asked;
}

ProbabilityRule settle_link_rule(ProbabilityRule asked, const RowList& links, const Notify& notify) {
  if (links.empty()) return {Kind::constant, 1};
  if (asked.kind == Kind::from_data && !hold_probabilities(links)) {
    if (links.values().outside_unit.line != 0) refuse_as_probabilities(links, kLinks);
    notify(why_values_are_unused(links) +
           fmt::format(", so links get probability 1; {} chooses another rule", Option::link_probability));
    return {Kind::constant, 1};
  }
  if (asked.kind == Kind::from_data) asked.kind = Kind::file;
  if (asked.reads_values()) check_values(asked.kind, links, kLinks, notify);
  return asked;
}

}  // namespace amphib
