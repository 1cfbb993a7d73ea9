#include "formats/layer_sink.hpp"

#include <fmt/format.h>

#include <utility>

#include "amphib/error.hpp"
#include "text/limits.hpp"
#include "text/table.hpp"
#include "text/words.hpp"

namespace amphib {

void LayerSink::add(std::string_view first, std::string_view second, std::optional<double> value,
                    const LineReader& lines, std::uint64_t line, bool undirected) {
  check_id(first, lines, line);
  check_id(second, lines, line);
  if (ends_are_swapped()) std::swap(first, second);
  add({from.pool.key(first), to.pool.key(second)}, value, line, undirected);
}

void LayerSink::add(KeyPair pair, std::optional<double> value, std::uint64_t line, bool undirected) {
  if (wants_values || value != 0.0)
    return rows.add(pair, wants_values ? value : std::nullopt, line, undirected);
  ++zero_rows;
  if (is_graph()) nodes.push_back(pair.from);
  nodes.push_back(pair.to);
}

void LayerSink::note_truncation(const LineReader& lines, std::uint64_t line, std::string_view finding) const {
  if (allows_truncation) return lines.notice(fmt::format("{}; took the rows that are there", finding));
  lines.fail_at(
      line,
      fmt::format("{}, so it may be truncated. Fetch it again, or add {} to take the rows that are there",
                  finding, Setting{Option::allow_truncated, true}));
}

std::optional<double> LayerSink::value_in(std::string_view text, const LineReader& lines,
                                          std::uint64_t line) const {
  return wants_values ? edge_value(text, lines, line) : parse_number(text);
}

void LayerSink::add_node(std::string_view id, std::string_view label, const LineReader& lines,
                         std::uint64_t line) {
  check_id(id, lines, line);
  if (is_graph()) nodes.push_back(to.pool.key(id));
  if (!label.empty()) labels.emplace_back(id, label);
}

void LayerSink::add_numbered_nodes(std::uint64_t count, const LineReader& lines, std::uint64_t line,
                                   IdKey first) {
  if (!is_graph()) return;
  if (count > kFreeStatedNodes + kStatedNodesPerRow * (rows.size() + nodes.size())) {
    lines.fail_at(
        line,
        fmt::format("the header states {} nodes, far more than the file's {} rows can connect; correct it",
                    count, rows.size()));
  }
  to.claim_declared((nodes.size() + count) * sizeof(IdKey));
  nodes.reserve(nodes.size() + count);
  for (IdKey node = first; node < first + count; ++node) nodes.push_back(node);
}

int LayerSink::value_rank(std::string_view name) const {
  if (columns.size() == 3 && !parse_count(columns[2]))
    return lowercase(name) == lowercase(columns[2]) ? 1 : 0;
  if (names_probability(name)) return 3;
  const std::string word = lowercase(name);
  return word == "weight" ? 2 : word == "value" ? 1 : 0;
}

bool LayerSink::chooses_ends_only() const {
  return columns.empty() ||
         ((columns.size() == 2 || columns.size() == 3) &&
          is_one_of(columns[0] + ',' + columns[1], {"1,2", "2,1", "source,target", "target,source"}));
}

void BestValue::offer(std::string_view name, std::string_view text) {
  if (text.empty() || sink_.value_rank(name) <= rank_) return;
  rank_ = sink_.value_rank(name);
  text_ = text;
  sink_.rows.values_are_probabilities = names_probability(name);
}

std::optional<double> BestValue::number(const LineReader& lines, std::uint64_t line) const {
  return rank_ == 0 ? std::nullopt : sink_.value_in(text_, lines, line);
}

std::optional<double> value_in_attributes(std::string_view text, const LineReader& lines, LayerSink& sink) {
  BestValue value(sink);
  for (std::size_t colon = 0; (colon = text.find("': ")) != std::string_view::npos;) {
    const std::string_view name = text.substr(0, colon).substr(text.substr(0, colon).rfind('\'') + 1);
    text.remove_prefix(colon + 3);
    const std::string_view number = text.substr(0, text.find_first_of(",})"));
    value.offer(name, number.substr(number.find('(') + 1));  // np.float64(0.5)
  }
  return value.number(lines, lines.number());
}

void check_choice_of_ends(std::string_view format, const LayerSink& sink) {
  if (sink.chooses_ends_only() || (sink.columns.size() == 1 && is_one_of(sink.columns[0], {"id", "label"})))
    return;
  throw InputError(fmt::format("{} is in the format {}, for which {} can be 1,2 or 2,1, or else id or label",
                               sink.rows.origin(), format, sink.columns_option()));
}

std::uint64_t stated_nodes(std::string_view word, const LineReader& lines) {
  const std::optional<std::uint64_t> count = parse_count(word);
  if (!count)
    lines.fail(fmt::format("expected the number of nodes, found {}; correct the header", excerpt(word)));
  if (*count > kMaxStatedNodes) {
    lines.fail(fmt::format("the header states {} nodes, more than the limit of {}; correct it", *count,
                           kMaxStatedNodes));
  }
  return *count;
}

std::uint64_t node_number(std::string_view word, std::uint64_t nodes, const LineReader& lines, IdKey first) {
  const std::optional<std::uint64_t> number = parse_count(word);
  if (!number || *number < first || *number >= first + nodes) {
    lines.fail(fmt::format(
        "expected a node from {} to {}, as the header states, but found {}; correct the row or the header",
        first, first + nodes - 1, word.empty() ? "nothing" : excerpt(word)));
  }
  return *number;
}

double edge_value(std::string_view word, const LineReader& lines, std::uint64_t line) {
  const std::optional<double> value = parse_number(word);
  if (!value || may_group_digits(word, ',')) {
    lines.fail_at(line,
                  fmt::format("the value {} is not a number. Write it like 0.35 or 1e-3", excerpt(word)));
  }
  return *value;
}

}  // namespace amphib
