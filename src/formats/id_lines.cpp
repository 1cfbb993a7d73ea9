// Formats in which a line lists any number of ids: adjacency lists, SNAP's communities and circles, and
// Cytoscape's SIF.
#include <algorithm>
#include <set>
#include <unordered_set>

#include "formats/list_title.hpp"
#include "formats/readers.hpp"
#include "text/fields.hpp"
#include "text/headings.hpp"
#include "text/lists.hpp"

namespace amphib {
namespace {

using IdSet = std::unordered_set<std::string_view>;

/// The cells of the columns from `first` up to `end`.
std::vector<std::string_view> cells_of(const std::vector<TextRow>& rows, std::size_t first,
                                       std::size_t end = SIZE_MAX) {
  std::vector<std::string_view> cells;
  for (const TextRow& row : rows) {
    for (std::size_t column = first; column < std::min(end, row.size()); ++column) {
      if (!row[column].empty()) cells.emplace_back(row[column]);
    }
  }
  return cells;
}

IdSet set_of(const std::vector<std::string_view>& cells) { return {cells.begin(), cells.end()}; }

double share_among(const std::vector<std::string_view>& cells, const IdSet& ids) {
  const auto found = std::ranges::count_if(cells, [&](std::string_view cell) { return ids.contains(cell); });
  return cells.empty() ? 0 : static_cast<double>(found) / static_cast<double>(cells.size());
}

bool is_count(std::string_view cell) { return parse_count(cell).has_value(); }

/// How the rows are built, leaving out a first one that may hold counts.
struct Raggedness {
  explicit Raggedness(const Evidence& file) {
    const std::vector<TextRow>& rows = file.lists;
    for (const TextRow& row : rows) {
      if (&row != rows.data() || row.size() > 2) widths.insert(row.size());
    }
    const auto is_value = [](std::string_view cell) {
      return cell.starts_with('{') || cell.starts_with('#') ||
             (is_number(cell) && cell.find_first_of(".,%") != std::string_view::npos);
    };
    const auto has_gap = [](const TextRow& row) { return std::ranges::count(row, "") > 0; };
    const auto has_attributes = [](const std::string& line) { return contains(line, "{"); };
    const auto is_even = [&](const TextRow& row) { return row.size() == file.table.width && row.size() > 1; };
    // A table whose cells hold another delimiter only looks ragged.
    const bool is_table = widths.size() > 1 && std::ranges::all_of(file.table.sample, is_even);
    may_be_ids = !is_table && std::ranges::none_of(cells_of(rows, 2), is_value) &&
                 std::ranges::none_of(rows, has_gap) && std::ranges::none_of(file.lines, has_attributes);
  }
  std::size_t widest() const { return widths.empty() ? 0 : *widths.rbegin(); }

  std::set<std::size_t> widths;
  bool may_be_ids = false;  ///< the cells past the second are not decimals, attributes or gaps
};

/// NetworkX starts both its adjacency lists with the command, the time and the graph's name.
bool has_networkx_preface(const Evidence& file) {
  return file.lines.size() > 2 && file.lines[0].starts_with('#') && file.lines[1].starts_with("# GMT ");
}

/// The head of "1: 2 3" or of "ann: [bob, cy]".
std::optional<std::string_view> head_before_colon(std::string_view line) {
  const std::string_view head = take_word(line);
  return head.size() > 1 && head.ends_with(':') && head.find_first_of(",;|\"") == std::string_view::npos
             ? std::optional(head.substr(0, head.size() - 1))
             : std::nullopt;
}

bool has_colons(LineReader preview) {
  std::size_t count = 0;
  while (preview.next()) {
    if (is_comment(preview.line()) || trimmed(preview.line()).empty()) continue;
    if (!head_before_colon(preview.line())) return false;
    ++count;
  }
  return count > 0;
}

/// Calls visit(ids, line) for each line that holds any. A header such as "user friends" is passed over.
template <class Visit>
void for_each_line(LineReader& lines, const Visit& visit) {
  const char delimiter = list_delimiter(lines.preview());
  Fields ids;
  for (bool first = true; next_row(lines, delimiter, ids, kMaxLineBytes); first = false) {
    const auto is_heading = [&](std::size_t i) {
      return is_usual_heading(ids[i]) && !is_digit(ids[i].back());
    };
    if (!first || !is_heading(0) || !is_heading(1)) visit(ids, lines.number());
  }
}

void add_list(const Fields& ids, std::size_t first, const LineReader& lines, LayerSink& sink) {
  sink.add_node(ids[0], "", lines, lines.number());
  for (std::size_t i = first; i < ids.size(); ++i) {
    if (!ids[i].empty()) sink.add(ids[0], ids[i], std::nullopt, lines, lines.number());
  }
}

void read_lists_after_colons(LineReader& lines, LayerSink& sink) {
  while (lines.next()) {
    std::string_view rest = trimmed(lines.line());
    if (rest.empty() || is_comment(rest)) continue;
    const std::optional<std::string_view> head = head_before_colon(rest);
    if (!head) lines.fail("expected an id and a colon, as on the other lines; correct the row");
    rest = trimmed(rest.substr(head->size() + 1));
    const auto ids = parse_list(
        rest.starts_with('[') || rest.starts_with('{') ? std::string(rest) : '[' + std::string(rest) + ']');
    if (!ids) lines.fail("expected a list of ids after the colon; correct the row");
    sink.add_node(*head, "", lines, lines.number());
    for (const std::string& id : *ids) sink.add(*head, id, std::nullopt, lines, lines.number());
  }
}

}  // namespace

bool is_communities(const Evidence& file) { return file.is_named({"cmty"}); }

void read_communities(LineReader lines, LayerSink& sink) {
  skip_list_title(lines, sink);
  std::uint64_t count = 0;
  for_each_line(lines, [&](const Fields& ids, std::uint64_t line) {
    const std::string provider = std::to_string(++count);
    for (std::size_t i = 0; i < ids.size(); ++i) {
      if (!ids[i].empty()) sink.add(provider, ids[i], std::nullopt, lines, line);
    }
  });
  sink.rows.orientation_is_stated = true;
}

bool is_adjacency_list(const Evidence& file) {
  if (file.is_named({"adjlist", "circles"}) || has_networkx_preface(file)) return true;
  const std::vector<TextRow>& rows = file.lists;
  if (rows.empty() || (!file.sink.columns.empty() && !file.sink.ends_are_swapped()) ||
      file.sink.columns.size() > 2)
    return false;
  const auto is_headed = [](const std::string& line) {
    return line.empty() || is_comment(line) || head_before_colon(line);
  };
  if (std::ranges::all_of(file.lines, is_headed)) return true;

  const Raggedness shape(file);
  if (!starts_are_distinct(rows) || !shape.may_be_ids || shape.widest() < 3 || file.table.header.size() > 2 ||
      file.rows.size() != rows.size() + (file.table.header.empty() ? 0 : 1))
    return false;
  const auto heads = cells_of(rows, 0, 1);
  const auto members = cells_of(rows, 1);
  if (!file.sink.is_graph()) {
    const auto is_circle = [](std::string_view head) {
      return head.starts_with("circle") && is_count(head.substr(6));
    };
    if (std::ranges::all_of(heads, is_circle)) return true;
    const auto is_user = [&](std::string_view id) { return is_count(id) || file.sink.to.pool.has(id); };
    return shape.widths.size() > 1 && shape.widest() > 3 && std::ranges::none_of(heads, is_user) &&
           2 * static_cast<std::size_t>(std::ranges::count_if(members, is_user)) >
               members.size() + heads.size() / 2;
  }
  // Rows of two and three may as well be pairs of which some have a weight, and a lone first number a count.
  if (shape.widths.size() < 2 || shape.widths == std::set<std::size_t>{2, 3}) return false;
  if (rows[0].size() <= 2 && parse_count(rows[0][0]) == rows.size() - 1 &&
      !set_of(members).contains(rows[0][0]))
    return false;
  if (!file.whole)
    return shape.widths.size() > 3 &&
           std::ranges::all_of(members, is_count) == std::ranges::all_of(heads, is_count);
  return share_among(cells_of(rows, 2), set_of(cells_of(rows, 0, 2))) >= 0.5;
}

bool may_be_id_lists(const Evidence& file) {
  const std::vector<TextRow>& rows = file.lists;
  const Raggedness shape(file);
  if (!file.sink.columns.empty() || file.table.header.size() > 2 || shape.widest() < 3) return false;
  const auto beyond = cells_of(rows, 2);
  const bool are_counts = std::ranges::all_of(cells_of(rows, 0), is_count);
  if (shape.widths.size() >= 3 && shape.widest() > 4 && shape.may_be_ids &&
      (are_counts || file.table.delimiter != kBlanks))
    return true;
  // "1 2 0.5 3 0.25": a weight after each neighbour.
  const auto has_pairs = [](const TextRow& row) {
    return row.size() % 2 == 1 && (row.size() < 5 || (is_number(row[2]) && is_number(row[4])));
  };
  if (shape.widths.size() > 1 && shape.widest() >= 5 && std::ranges::all_of(rows, has_pairs) &&
      starts_are_distinct(rows))
    return true;
  if (!shape.may_be_ids || !starts_are_distinct(rows) || rows.size() < 2) return false;

  double known = share_among(beyond, set_of(cells_of(rows, 0, 2)));
  if (!file.sink.is_graph() &&
      std::ranges::all_of(beyond, [&](std::string_view id) { return file.sink.to.pool.has(id); }))
    known = 1;
  if (shape.widths.size() > 1)
    return known == 1 || (shape.widest() > 3 && (known > 0 || are_counts || file.table.delimiter != kBlanks));
  // With rows of one width, only the cells can tell: weights would repeat within a row, or not be ids.
  const auto has_no_repeat = [](const TextRow& row) {
    return IdSet(row.begin(), row.end()).size() == row.size();
  };
  const bool may_be_nearest = !file.whole && are_counts && shape.widest() > 3 && counts_rows(rows, 0);
  return (known == 1 || may_be_nearest) && rows.size() > 3 && std::ranges::all_of(rows, has_no_repeat);
}

void read_adjacency_list(LineReader lines, LayerSink& sink) {
  skip_list_title(lines, sink);
  if (has_colons(lines.preview())) return read_lists_after_colons(lines, sink);
  for_each_line(lines, [&](const Fields& ids, std::uint64_t /*line*/) { add_list(ids, 1, lines, sink); });
}

/// The second column holds a few words that are no ids, and the first and the rest share ids.
bool is_sif(const Evidence& file) {
  if (file.is_named({"sif"})) return true;
  const std::vector<TextRow>& rows = file.lists;
  if (!file.sink.is_graph() || !file.sink.columns.empty() || !file.table.header.empty()) return false;
  if (std::ranges::any_of(rows, [](const TextRow& row) { return row.size() == 2 || row.back() == "."; }))
    return false;
  const auto relations = cells_of(rows, 1, 2);
  const auto targets = cells_of(rows, 2);
  const IdSet sources = set_of(cells_of(rows, 0, 1));
  const auto is_value = [](std::string_view cell) {
    return cell.starts_with('{') || (is_number(cell) && !is_count(cell));
  };
  return relations.size() > 1 && 2 * set_of(relations).size() <= relations.size() &&
         std::ranges::none_of(relations, is_number) && std::ranges::none_of(targets, is_value) &&
         share_among(relations, sources) == 0 && share_among(relations, set_of(targets)) == 0 &&
         share_among(targets, sources) > 0.2;
}

void read_sif(LineReader lines, LayerSink& sink) {
  for_each_line(lines, [&](const Fields& ids, std::uint64_t /*line*/) {
    if (ids.size() == 2)
      lines.fail("a row of SIF is a node alone, or a source, a relation and targets; complete it");
    add_list(ids, 2, lines, sink);
  });
}

bool is_multiline_list(const Evidence& file) {
  const auto has_attributes = [](const std::string& line) {
    return !is_comment(line) && line.ends_with('}');
  };
  const auto first =
      std::ranges::find_if_not(file.lines, [](auto& line) { return line.empty() || is_comment(line); });
  return has_networkx_preface(file) && std::ranges::any_of(file.lines, has_attributes) &&
         !has_attributes(*first);
}

void read_multiline_list(LineReader lines, LayerSink& sink) {
  std::string source;
  std::uint64_t waiting = 0;
  while (lines.next()) {
    const std::string_view line = trimmed(lines.line());
    if (line.empty() || is_comment(line)) continue;
    const std::size_t end = waiting > 0 ? line.find('{') : line.find_last_of(" \t,;");
    std::string_view id = line.substr(0, end);
    if (waiting > 0) {
      if (end != std::string_view::npos && !id.empty()) id.remove_suffix(1);
      sink.add(source, trimmed(id), value_in_attributes(line, lines, sink), lines, lines.number());
      --waiting;
      continue;
    }
    const std::optional<std::uint64_t> degree = parse_count(line.substr(end + 1));
    if (end == std::string_view::npos || !degree)
      lines.fail("expected a node and the number of its neighbours; correct the row");
    source = trimmed(id);
    waiting = *degree;
    sink.add_node(source, "", lines, lines.number());
  }
  if (waiting > 0) sink.note_truncation(lines, lines.number(), "the last node lacks some of its neighbours");
}

}  // namespace amphib
