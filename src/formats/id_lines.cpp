// Formats in which lines list any number of ids: adjacency lists, SNAP's communities and circles, Cytoscape's
// SIF, and the Large Graph Layout's LGL.
#include <algorithm>
#include <set>
#include <unordered_set>

#include "formats/detection.hpp"
#include "text/lists.hpp"

namespace amphib {
namespace {

using Cells = std::vector<std::string_view>;
using IdSet = std::unordered_set<std::string_view>;

constexpr std::ptrdiff_t kMostTitleLines = 3;

/// The cells of the columns from `first` up to `end`.
Cells cells_of(const std::vector<TextRow>& rows, std::size_t first, std::size_t end = SIZE_MAX) {
  Cells cells;
  for (const TextRow& row : rows) {
    for (std::size_t column = first; column < std::min(end, row.size()); ++column) {
      if (!row[column].empty()) cells.emplace_back(row[column]);
    }
  }
  return cells;
}

IdSet set_of(const Cells& cells) { return {cells.begin(), cells.end()}; }

std::size_t count_among(const Cells& cells, const Cells& others) {
  return std::ranges::count_if(cells, [ids = set_of(others)](auto cell) { return ids.contains(cell); });
}

/// How the rows are built, leaving out a first one that may hold counts.
struct Raggedness {
  explicit Raggedness(const Evidence& file) {
    const std::vector<TextRow>& rows = file.lists;
    for (const TextRow& row : rows) {
      if (&row != rows.data() || row.size() > 2) widths.insert(row.size());
    }
    const auto is_value = [](std::string_view cell) {
      return cell.starts_with('#') ||
             (is_number(cell) && cell.find_first_of(".,%") != std::string_view::npos);
    };
    const auto has_gap = [](const TextRow& row) { return std::ranges::count(row, "") > 0; };
    const auto has_attributes = [](const std::string& line) { return contains(line, "{"); };
    const auto is_even = [&](const TextRow& row) { return row.size() == file.table.width && row.size() > 1; };
    // A table whose cells hold another delimiter only looks ragged.
    if (file.table.header.size() > 2 ||
        (widths.size() > 1 && std::ranges::all_of(file.table.sample, is_even)))
      widths.clear();
    const Cells beyond = cells_of(rows, 2);
    may_be_ids = std::ranges::none_of(beyond, is_value) && std::ranges::none_of(rows, has_gap) &&
                 std::ranges::none_of(file.lines, has_attributes);
    are_known_ids =
        may_be_ids && (count_among(beyond, cells_of(rows, 0, 2)) == beyond.size() ||
                       std::ranges::all_of(beyond, [&](auto id) { return file.sink.to.pool.has(id); }));
    starts_are_distinct = set_of(cells_of(rows, 0, 1)).size() == rows.size();
  }
  std::size_t widest() const { return widths.empty() ? 0 : *widths.rbegin(); }
  bool is_ragged() const { return widths.size() > 1 && widest() > 3 && starts_are_distinct; }

  std::set<std::size_t> widths;
  bool may_be_ids;     ///< the cells past the second are not decimals, attributes or gaps
  bool are_known_ids;  ///< they are also in the first two columns, or users of the graph
  bool starts_are_distinct;
};

/// NetworkX starts both its adjacency lists with the command, the time and the graph's name.
bool has_networkx_preface(const Evidence& file) {
  return file.lines.size() > 2 && file.lines[0].starts_with('#') && file.lines[1].starts_with("# GMT ");
}

/// The head of "1: 2 3" or of "ann: [bob, cy]"; empty for another line.
std::string_view head_before_colon(std::string_view line) {
  const std::string_view head = take_word(line);
  const bool is_head = head.ends_with(':') && head.find_first_of(",;|\"") == std::string_view::npos;
  return head.substr(0, is_head ? head.size() - 1 : 0);
}

/// Calls visit(ids) for each line that holds any. A header such as "user friends" is passed over.
template <class Visit>
void for_each_line(LineReader& lines, const Visit& visit) {
  const char delimiter = list_delimiter(lines.preview());
  Fields ids;
  const auto is_heading = [&](std::size_t i) { return is_usual_heading(ids[i]) && !is_digit(ids[i].back()); };
  for (bool first = true; next_row(lines, delimiter, ids, kMaxLineBytes); first = false) {
    if (!first || !is_heading(0) || !is_heading(1)) visit(ids);
  }
}

void add_list(std::string_view head, const Fields& ids, std::size_t first, LayerSink& sink) {
  sink.add_node(head);
  for (std::size_t i = first; i < ids.size(); ++i) {
    if (!ids[i].empty()) sink.add(head, ids[i]);
  }
}

}  // namespace

char list_delimiter(LineReader preview) {
  if (const std::optional<char> stated = preview.form().delimiter) return *stated;
  constexpr std::string_view kByPreference = "\t;,";
  std::size_t best = kByPreference.size();
  for (std::size_t count = 0; count < kMostLines && preview.next_with_content(); ++count) {
    const std::string_view line = trimmed(preview.line());
    for (std::size_t i = 0; i < best; ++i) {
      if (contains(line, kByPreference.substr(i, 1))) best = i;
    }
    if (best == 0 && contains(line, " ") && starts_with_two_numbers(line)) return kBlanks;
  }
  return best < kByPreference.size() ? kByPreference[best] : kBlanks;
}

/// Such lines have no width by which a title would stand out, so its words must tell: they are no ids.
bool skip_list_title(LineReader& lines, const LayerSink& sink) {
  constexpr std::string_view kMarks = " \t,;:[]'\"";
  std::vector<std::string> start;
  for (LineReader preview = lines.preview(); start.size() < kMostLines && preview.next();)
    start.emplace_back(trimmed(preview.line()));
  const auto is_empty = [&](const std::string& line) {
    return line.find_first_not_of(kMarks) == std::string::npos;
  };
  const auto is_prose = [](const std::string& line) {
    return (line[0] >= 'A' && line[0] <= 'Z') || (line[0] & 0x80) != 0;
  };
  const auto first = std::ranges::find_if_not(start, is_empty);
  if (first == start.end() || !is_prose(*first)) return false;
  const auto gap = std::find_if(first, start.end(), is_empty);
  const bool is_set_apart = gap != start.end() && gap - first <= kMostTitleLines;
  const auto body = std::find_if_not(is_set_apart ? gap : first + 1, start.end(), is_empty);

  IdSet ids;
  for (const std::string& line : std::span(body, start.end())) {
    if (!is_comment(line)) ids.merge(set_of(words_of(line, kMarks)));
  }
  const auto is_id = [&](std::string_view word) { return ids.contains(word) || sink.to.pool.has(word); };
  const auto is_a_list = [&](const std::string& line) {
    const Cells words = words_of(line, kMarks);
    return !words.empty() && (is_id(words[0]) || 2 * std::ranges::count_if(words, is_id) > std::ssize(words));
  };
  if (ids.size() < 2 || std::any_of(first, body, is_a_list)) return false;
  // A line that is not set apart must be built unlike the others. One word may be a node without arcs.
  const Cells words = words_of(*first, kMarks);
  bool is_unlike = std::none_of(body, start.end(), is_prose);
  if (list_delimiter(lines.preview()) != kBlanks) is_unlike = words_of(*first, "\t,;").size() == 1;
  if (words.size() == 1) is_unlike = !sink.format_was_named && !contains(lowercase(lines.name()), ".adjlist");
  if (!is_set_apart && (!is_unlike || std::ranges::count_if(words, is_usual_heading) > 1)) return false;
  lines.notice("took line {} as a title: {}", lines.number() + (first - start.begin()) + 1, excerpt(*first));
  for (auto count = body - start.begin(); count > 0; --count) lines.next();
  return true;
}

/// Each line lists the users of one provider; providers are numbered from 1.
void read_communities(LineReader& lines, LayerSink& sink) {
  skip_list_title(lines, sink);
  std::uint64_t count = 0;
  for_each_line(lines, [&](const Fields& ids) { add_list(std::to_string(++count), ids, 0, sink); });
}

/// Only where no other reading is left. `may_be_id_lists` asks about the rest.
bool is_adjacency_list(const Evidence& file) {
  if (file.is_named({"adjlist", "circles"}) || has_networkx_preface(file)) return true;
  const LayerSink& sink = file.sink;
  const std::vector<TextRow>& rows = file.lists;
  if (rows.empty() || !(sink.columns.empty() || sink.columns == TextRow{"2", "1"})) return false;
  const auto is_headed = [](auto& line) { return !has_content(line) || !head_before_colon(line).empty(); };
  if (std::ranges::all_of(file.lines, is_headed)) return true;

  const Raggedness shape(file);
  const Cells heads = cells_of(rows, 0, 1);
  const auto is_circle = [](auto head) { return head.starts_with("circle") && is_count(head.substr(6)); };
  if (!sink.is_graph() && shape.widest() > 2 && shape.may_be_ids && std::ranges::all_of(heads, is_circle))
    return true;
  const bool starts_with_counts = rows[0].size() <= 2 && parse_count(rows[0][0]) == rows.size() - 1;
  if (!shape.is_ragged() || !shape.may_be_ids || starts_with_counts ||
      file.rows.size() != rows.size() + (file.table.header.empty() ? 0 : 1))
    return false;
  if (sink.is_graph()) return shape.are_known_ids || (shape.widths.size() > 3 && counts_rows(rows, 0));
  const auto is_user = [&](std::string_view id) { return is_count(id) || sink.to.pool.has(id); };
  return std::ranges::none_of(heads, is_user) && std::ranges::all_of(cells_of(rows, 1), is_user);
}

bool may_be_id_lists(const Evidence& file) {
  const std::vector<TextRow>& rows = file.lists;
  const Raggedness shape(file);
  if (file.sink.columns == TextRow{"2", "1"}) return shape.is_ragged() && shape.may_be_ids;
  if (!file.sink.columns.empty() || shape.widest() < 3) return false;
  // "1 2 0.5 3 0.25": a weight after each neighbour.
  const auto has_pairs = [](const TextRow& row) {
    return row.size() % 2 == 1 && (row.size() < 5 || is_number(row[4]));
  };
  if (shape.is_ragged()) return shape.may_be_ids || std::ranges::all_of(rows, has_pairs);
  if (shape.widths.size() > 2 && shape.widest() > 4) return shape.may_be_ids;
  if (!shape.starts_are_distinct || !shape.may_be_ids) return false;
  // Rows of two and three may as well be pairs of which some have a weight.
  if (shape.widths.size() > 1) return shape.are_known_ids;
  // With rows of one width, only the cells can tell: weights would repeat within a row, or not be ids.
  const auto has_no_repeat = [](const TextRow& row) {
    return IdSet(row.begin(), row.end()).size() == row.size();
  };
  const bool may_be_nearest = !file.whole && shape.widest() > 3 && counts_rows(rows, 0);
  return (shape.are_known_ids || may_be_nearest) && rows.size() > 3 &&
         std::ranges::all_of(rows, has_no_repeat);
}

/// Each line holds a source or a provider, then its users.
void read_adjacency_list(LineReader& lines, LayerSink& sink) {
  skip_list_title(lines, sink);
  for (LineReader preview = lines.preview(); preview.next_with_content();) {
    if (head_before_colon(preview.line()).empty())
      return for_each_line(lines, [&](const Fields& ids) { add_list(ids[0], ids, 1, sink); });
  }
  while (lines.next_with_content()) {
    const std::string_view head = head_before_colon(trimmed(lines.line()));
    const std::string rest(trimmed(trimmed(lines.line()).substr(head.size() + 1)));
    const auto ids = parse_list(rest.starts_with('[') || rest.starts_with('{') ? rest : '[' + rest + ']');
    if (head.empty() || !ids)
      lines.fail("expected an id, a colon and a list of ids, as on the other lines; correct the row");
    sink.add_node(head);
    for (const std::string& id : *ids) sink.add(head, id);
  }
}

/// The second column holds a few words that are no ids, and the first and the rest share ids.
bool is_sif(const Evidence& file) {
  if (file.is_named({"sif"})) return true;
  const std::vector<TextRow>& rows = file.lists;
  if (!file.sink.is_graph() || !file.sink.columns.empty() || !file.table.header.empty() ||
      std::ranges::any_of(rows, [](const TextRow& row) { return row.size() == 2 || row.back() == "."; }))
    return false;
  const Cells sources = cells_of(rows, 0, 1);
  const Cells relations = cells_of(rows, 1, 2);
  const Cells targets = cells_of(rows, 2);
  const auto is_value = [](auto cell) {
    return cell.starts_with('{') || (is_number(cell) && !is_count(cell));
  };
  return relations.size() > 1 && 2 * set_of(relations).size() <= relations.size() &&
         std::ranges::none_of(relations, is_number) && std::ranges::none_of(targets, is_value) &&
         count_among(relations, sources) + count_among(relations, targets) == 0 &&
         5 * count_among(targets, sources) > targets.size();
}

void read_sif(LineReader& lines, LayerSink& sink) {
  for_each_line(lines, [&](const Fields& ids) {
    if (ids.size() == 2)
      lines.fail("a row of SIF is a node alone, or a source, a relation and targets; complete it");
    add_list(ids[0], ids, 2, sink);
  });
}

bool is_multiline_list(const Evidence& file) {
  const auto has_attributes = [](const std::string& line) {
    return has_content(line) && line.ends_with('}');
  };
  return has_networkx_preface(file) && std::ranges::any_of(file.lines, has_attributes) &&
         !has_attributes(*std::ranges::find_if(file.lines, has_content));
}

/// NetworkX's other adjacency list: "node degree", then a line for each neighbour.
void read_multiline_list(LineReader& lines, LayerSink& sink) {
  while (lines.next_with_content()) {
    std::string_view line = trimmed(lines.line());
    const std::size_t gap = line.find_last_of(" \t,;");
    const std::optional<std::uint64_t> degree = parse_count(line.substr(gap + 1));
    if (gap == std::string_view::npos || !degree)
      lines.fail("expected a node and the number of its neighbours; correct the row");
    const std::string source(trimmed(line.substr(0, gap)));
    sink.add_node(source);
    for (std::uint64_t count = 0; count < *degree; ++count) {
      if (!lines.next_with_content())
        return sink.note_truncation("the last node lacks some of its neighbours");
      line = trimmed(lines.line());
      const std::size_t brace = line.find('{');  // a delimiter stands before it
      sink.add(source, trimmed(line.substr(0, brace > 0 ? brace - 1 : 0)), value_in_attributes(line, sink));
    }
  }
}

/// Its headers look like comments, and its rows like an edge list's. It takes rows that cannot be pairs of
/// ids, or headers that are ids.
bool is_lgl(const Evidence& file) {
  if (file.is_named({"lgl"})) return true;
  Cells headers;
  bool rows_may_be_pairs = true;
  for (const std::string_view line : file.lines) {
    const Cells words = words_of(line.substr(line.starts_with('#') ? 1 : 0));
    if (line.starts_with('#')) {
      if (words.size() != 1) return false;
      headers.push_back(words[0]);
    } else if (!words.empty()) {
      if (headers.empty() || words.size() > 2 || (words.size() == 2 && !is_number(words[1])) ||
          line.find_first_of(",;|") != std::string::npos)
        return false;
      rows_may_be_pairs &=
          words.size() == 2 && is_count(words[1]) && (!file.sink.is_graph() || is_count(words[0]));
    }
  }
  return headers.size() > 1 && (std::ranges::all_of(headers, is_count) || !rows_may_be_pairs);
}

/// Undirected edges: a line "# node", then a line "neighbour [weight]" for each.
void read_lgl(LineReader& lines, LayerSink& sink) {
  for (std::string node; lines.next();) {
    std::string_view rest = trimmed(lines.line());
    if (rest.starts_with('#')) {
      sink.add_node(node = trimmed(rest.substr(1)));
    } else if (const std::string_view neighbour = take_word(rest); !neighbour.empty()) {
      if (node.empty()) lines.fail("LGL starts with a line '# node'; add it");
      sink.add(node, neighbour, sink.value_in(trimmed(rest)), true);
    }
  }
}

}  // namespace amphib
