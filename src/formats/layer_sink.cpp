#include "formats/layer_sink.hpp"

#include "text/table.hpp"

namespace amphib {

bool LayerSink::chooses_ends_only() const {
  return columns.empty() ||
         ((columns.size() == 2 || columns.size() == 3) &&
          is_one_of(columns[0] + ',' + columns[1], {"1,2", "2,1", "source,target", "target,source"}));
}

void LayerSink::check_choice_of_ends(std::string_view format) const {
  if (chooses_ends_only() || (columns.size() == 1 && is_one_of(columns[0], {"id", "label"}))) return;
  reject("{} is in the format {}, for which {} can be 1,2 or 2,1, or else id or label", rows.origin(), format,
         columns_option());
}

void LayerSink::add(std::string_view first, std::string_view second, Value value, bool undirected,
                    std::uint64_t line) {
  check_id(first, *file, line);
  check_id(second, *file, line);
  if (ends_are_swapped()) std::swap(first, second);
  add_keys({from.pool.key(first), to.pool.key(second)}, value, undirected, line > 0 ? line : file->number());
}

void LayerSink::add_numbered(IdKey first, IdKey second, Value value, bool undirected) {
  if (ends_are_swapped()) std::swap(first, second);
  add_keys({first, second}, value, undirected, file->number());
}

void LayerSink::add_keys(KeyPair pair, Value value, bool undirected, std::uint64_t line) {
  if (wants_values || value != 0.0)
    return rows.add(pair, wants_values ? value : std::nullopt, line, undirected);
  ++zero_rows;
  if (is_graph()) nodes.push_back(pair.from);
  nodes.push_back(pair.to);
}

void LayerSink::add_node(std::string_view id, std::string_view label, std::uint64_t line) {
  check_id(id, *file, line);
  if (is_graph()) nodes.push_back(to.pool.key(id));
  if (!label.empty()) labels.emplace_back(id, label);
}

void LayerSink::add_numbered_nodes(std::uint64_t count, std::uint64_t line, IdKey first) {
  if (!is_graph()) return;
  if (count > kFreeStatedNodes + kStatedNodesPerRow * (rows.size() + nodes.size()))
    file->fail_at(line,
                  "the header states {} nodes, far more than the file's {} rows can connect; correct it",
                  count, rows.size());
  to.claim_declared((nodes.size() + count) * sizeof(IdKey));
  nodes.reserve(nodes.size() + count);
  for (IdKey node = first; node < first + count; ++node) nodes.push_back(node);
}

void LayerSink::note_truncation(std::string_view finding, std::uint64_t line) const {
  if (allows_truncation) return file->notice("{}; took the rows that are there", finding);
  file->fail_at(line, "{}, so it may be truncated. Fetch it again, or add {} to take the rows that are there",
                finding, Setting{Option::allow_truncated, true});
}

void LayerSink::check_count(std::string_view things, std::uint64_t stated, std::uint64_t found,
                            std::uint64_t line) const {
  const std::string finding =
      fmt::format("the header states {} {} but the file has {}", stated, things, found);
  if (found > stated) file->fail_at(line, "{}; correct the header, or check {}", finding, format_option());
  if (found < stated) note_truncation(finding, line);
}

double LayerSink::number_in(std::string_view word, std::uint64_t line) const {
  const Value value = parse_number(word);
  if (!value || may_group_digits(word, ','))
    file->fail_at(line, "the value {} is not a number. Write it like 0.35 or 1e-3", excerpt(word));
  return *value;
}

LayerSink::Value LayerSink::value_in(std::string_view word, std::uint64_t line) const {
  return wants_values && !word.empty() ? number_in(word, line) : parse_number(word);
}

std::uint64_t LayerSink::stated_nodes(std::string_view word) const {
  const std::optional<std::uint64_t> count = parse_count(word);
  if (!count) file->fail("expected the number of nodes, found {}; correct the header", excerpt(word));
  if (*count > kMaxStatedNodes)
    file->fail("the header states {} nodes, more than the limit of {}; correct it", *count, kMaxStatedNodes);
  return *count;
}

IdKey LayerSink::node_number(std::string_view word, std::uint64_t count, IdKey first) const {
  const std::optional<std::uint64_t> number = parse_count(word);
  if (!number || *number < first || *number >= first + count)
    file->fail(
        "expected a node from {} to {}, as the header states, but found {}; correct the row or the header",
        first, first + count - 1, word.empty() ? "nothing" : excerpt(word));
  return static_cast<IdKey>(*number);
}

int LayerSink::value_rank(std::string_view name) const {
  const std::string word = lowercase(name);
  if (columns.size() == 3 && !parse_count(columns[2])) return word == lowercase(columns[2]) ? 1 : 0;
  return names_probability(name) ? 3 : word == "weight" ? 2 : word == "value" ? 1 : 0;
}

void BestValue::expect(std::string_view name) {
  if (sink_->value_rank(name) <= rank_) return;
  rank_ = sink_->value_rank(name);
  text_.clear();
}

void BestValue::offer(std::string_view name, std::string_view text) {
  constexpr std::size_t kLongestNumber = 400;  // a default is copied for each edge
  const int rank = text.empty() ? 0 : sink_->value_rank(name);
  if (rank < std::max(rank_, 1)) return;
  rank_ = rank;
  text_ = text.size() <= kLongestNumber ? text : "...";
  is_probability_ = names_probability(name);
}

LayerSink::Value BestValue::number(std::uint64_t line) const {
  if (!text_.empty()) sink_->rows.values_are_probabilities = is_probability_;
  return sink_->value_in(text_, line);
}

LayerSink::Value value_in_attributes(std::string_view text, LayerSink& sink) {
  BestValue value(sink);
  for (std::size_t colon = 0; (colon = text.find("': ")) != std::string_view::npos;) {
    const std::string_view name = text.substr(0, colon).substr(text.substr(0, colon).rfind('\'') + 1);
    text.remove_prefix(colon + 3);
    const std::string_view number = text.substr(0, text.find_first_of(",})"));
    value.offer(name, number.substr(number.find('(') + 1));  // np.float64(0.5)
  }
  return value.number();
}

}  // namespace amphib
