
#include <fmt/ranges.h>
#include <algorithm>
#include <tuple>

#include "formats/detection.hpp"
#include "formats/edge_list.hpp"
#include "formats/shared_reading.hpp"
#include "network/id_table.hpp"
#include "text/csv_writer.hpp"

namespace amphib {
namespace {

/// What the comments above the rows state.
struct Preamble {
  bool undirected = false;
  bool directed = false;
  bool bipartite = false;
  bool dynamic = false;
  std::optional<std::uint64_t> rows;
  std::optional<std::uint64_t> nodes;
};

/// KONECT starts "% sym unweighted", then "% rows nodes nodes". SNAP has "# Undirected graph: ..." and
/// "# Nodes: 7 Edges: 9"; it calls many files directed that are not, so that word counts for nothing.
Preamble read_preamble(const std::vector<std::string>& comments) {
  Preamble preamble;
  for (std::size_t i = 0; i < comments.size(); ++i) {
    const std::string comment = lowercase(comments[i]);
    std::string_view rest = comment;
    const std::string_view first = take_word(rest);
    const std::string_view second = take_word(rest);
    if (i == 0 && is_one_of(first, {"sym", "asym", "bip"})) {
      preamble = {first == "sym", first == "asym", first == "bip", second == "dynamic"};
      if (comments.size() == 1) break;
      preamble.rows = parse_count(take_word(rest = comments[1]));
      preamble.nodes = parse_count(take_word(rest));
    } else if (first == "undirected" &&
               (second.empty() || second.starts_with("graph") || second == "network")) {
      preamble.undirected = true;
    } else if (first == "nodes:" && take_word(rest) == "edges:") {
      preamble.rows = parse_count(take_word(rest));
      preamble.nodes = parse_count(second);
    }
  }
  return preamble;
}

std::optional<double> value_of_row(TableReader& table, const EdgeColumns& columns, LayerSink& sink) {
  const std::string_view text = columns.value ? table[*columns.value] : "";
  if (is_missing(text) && (text.empty() || !sink.wants_values)) return std::nullopt;
  if (text == "#" || (text.starts_with('#') && table.layout().delimiter == kBlanks)) return std::nullopt;
  if (text.starts_with('{')) return value_in_attributes(table.lines().line(), sink);
  if (const std::optional<bool> flag = is_digit(text[0]) ? std::nullopt : parse_flag(text)) return *flag;
  return sink.wants_values ? table.number(*columns.value) : parse_number(text);
}

/// A delimiter inside an unquoted id or number shifts the columns after it.
void check_width(const TableReader& table, const EdgeColumns& columns) {
  const TableLayout& layout = table.layout();
  if (table.size() == layout.width || table.size() == 1 || table[2].starts_with('{') ||
      table[2].starts_with('#'))
    return;
  const bool wider = table.size() > layout.width;
  const bool text_ids = !is_number(table[columns.from]) || !is_number(table[columns.to]);
  if (layout.delimiter == kBlanks && text_ids && (wider || layout.header.empty()) &&
      !(std::min(table.size(), layout.width) == 2 && columns.value))
    table.fail(
        "the row has {} columns where others have {}. Put ids with spaces in double quotes, or separate the "
        "columns with tabs",
        table.size(), layout.width);
  const bool split_number = columns.value == layout.width - 1 && parse_count(table[*columns.value]) &&
                            parse_count(table[layout.width]);
  if (layout.delimiter == ',' && wider &&
      (split_number || (text_ids && !layout.header.empty() && layout.width > 2)))
    table.fail(
        "the row has {} columns where {} are expected. Put a field that holds a comma in double quotes, and "
        "write decimals with a point",
        table.size(), layout.width);
}

/// A table with a header that Amphib writes has its guard before ids that a spreadsheet would run.
std::string_view id_in(const TableReader& table, std::size_t column) {
  const std::string_view id = table.id(column);
  const bool may_be_guarded = id.starts_with('\'') && table.header().size() == 3 &&
                              is_one_of(table.heading(0), {"source", "provider"}) &&
                              is_one_of(table.heading(2), {"probability", "weight"});
  return may_be_guarded ? without_formula_guard(id) : id;
}

void add_row(TableReader& table, const EdgeColumns& columns, LayerSink& sink) {
  const bool undirected = columns.direction && is_undirected(table, *columns.direction);
  const auto add = [&](KeyPair pair) {
    check_width(table, columns);
    sink.add_keys(pair, value_of_row(table, columns, sink), undirected, table.line());
  };
  if (!columns.list)
    return add({sink.from.pool.key(id_in(table, columns.from)), sink.to.pool.key(id_in(table, columns.to))});
  const bool lists_targets = columns.list->column == columns.to;
  const IdKey owner =
      lists_targets ? sink.from.pool.key(table.id(columns.from)) : sink.to.pool.key(table.id(columns.to));
  if (sink.is_graph()) sink.nodes.push_back(owner);
  for (const std::string& id : columns.list->ids(table))
    add(lists_targets ? KeyPair{owner, sink.to.pool.key(id)} : KeyPair{sink.from.pool.key(id), owner});
}

std::optional<PlainRowShape> plain_shape(TableReader& table, const EdgeColumns& columns,
                                         const LayerSink& sink) {
  const TableLayout& layout = table.layout();
  if (std::max(columns.from, columns.to) > 1 || columns.value.value_or(2) != 2 || columns.direction ||
      columns.list || layout.has_numpy_floats)
    return std::nullopt;
  if (!is_one_of({&layout.delimiter, 1}, {" ", "\t", ",", ";", "|"})) return std::nullopt;
  const bool has_value = columns.value && layout.width > 2;
  // Between semicolons, a later 1.250 may well be over a thousand.
  if (has_value && sink.wants_values &&
      (!table.spelling(2).is_plain() ||
       (layout.delimiter == ';' &&
        std::ranges::none_of(table.cells(2), [](auto cell) { return contains(cell, "."); }))))
    return std::nullopt;
  const std::size_t used = has_value ? 3 : 2;
  return PlainRowShape{.delimiter = layout.delimiter,
                       .swapped = columns.from == 1,
                       .has_value = has_value,
                       .more_columns = layout.width > used,
                       .text_ids = layout.width == used,  // otherwise check_width must see each row
                       .first_heading = table.heading(0),
                       .keeps_values = sink.wants_values,
                       .takes_zeros = sink.wants_values};
}

void read_rows(TableReader& table, const EdgeColumns& columns, LayerSink& sink) {
  const std::optional<PlainRowShape> shape = plain_shape(table, columns, sink);
  for (std::uint64_t resume = 0;;) {
    if (shape && table.lines().position() >= resume) resume = take_plain_rows(table.lines(), *shape, sink);
    if (!table.next()) return;
    add_row(table, columns, sink);
  }
}

/// KONECT's dynamic networks, whose rows "u v +1 time" add an edge and "u v -1 time" remove it. Keeps the
/// edges that stand at the end.
void read_edge_events(TableReader& table, const EdgeColumns& columns, bool undirected, LayerSink& sink) {
  struct Event {
    IdKey from;
    IdKey to;
    double time;
    std::uint64_t line;
    bool adds;
  };
  std::vector<Event> events;
  while (table.next()) {
    Event event{sink.from.pool.key(table.id(columns.from)), sink.to.pool.key(table.id(columns.to)),
                table.size() > 3 ? table.number(3) : 0, table.line(),
                table.size() < 3 || table.number(2) > 0};
    if (undirected && sink.is_graph() && event.to < event.from) std::swap(event.from, event.to);
    events.push_back(event);
  }
  std::ranges::sort(events, {}, [](const Event& event) {
    return std::tuple(event.from, event.to, event.time, event.line);
  });

  std::size_t removed = 0;
  for (std::size_t i = 0; i < events.size(); ++i) {
    const Event& event = events[i];
    if (i + 1 < events.size() && events[i + 1].from == event.from && events[i + 1].to == event.to) continue;
    if (event.adds) {
      sink.rows.add({event.from, event.to}, std::nullopt, event.line);
    } else {
      ++removed;
      if (sink.is_graph()) sink.nodes.insert(sink.nodes.end(), {event.from, event.to});
    }
  }
  table.lines().notice("the rows are additions and removals; {} edges stand at the end, and {} were removed",
                       sink.rows.size(), removed);
}

// In these three, other ranks may have read some of the file.

std::uint64_t count_rows_with(KeyRange from, KeyRange to, std::uint64_t enough, LayerSink& sink) {
  return sink.sharing != nullptr ? sink.sharing->count_rows_with(from, to, enough, sink)
                                 : sink.rows.count_with(from, to, enough);
}

bool any_key(std::uint64_t least, IdKey greatest, LayerSink& sink) {
  const KeyRange keys{static_cast<IdKey>(std::min<std::uint64_t>(least, kFirstPooledKey)), greatest};
  return count_rows_with(keys, keys, 1, sink) > 0;
}

std::uint64_t count_pooled_ids(LayerSink& sink) {
  return sink.sharing != nullptr ? sink.sharing->count_pooled_ids(sink) : sink.from.pool.size();
}

std::uint64_t hash_of_header(const TextRow& row) {
  return row.empty() ? 0 : hash_id(fmt::to_string(fmt::join(row, "\n")));
}

/// The integers of a first line that may count the nodes or the rows: one above wider rows, or two above
/// those of a graph. It is often typed by hand, with a space, above rows with another delimiter.
std::vector<std::uint64_t> counts_in_first_row(const TableReader& table, bool may_be_pair) {
  const std::vector<TextRow>& sample = table.layout().sample;
  if (!table.header().empty() || sample.empty()) return {};
  std::vector<std::uint64_t> counts;
  for (const std::string_view word :
       sample[0].size() == 1 ? words_of(sample[0][0])
                             : std::vector<std::string_view>(sample[0].begin(), sample[0].end())) {
    const std::optional<std::uint64_t> count = as_plain_number(word);
    if (!count) return {};
    counts.push_back(*count);
  }
  if (counts.size() == 1 ? sample.size() < 2 || sample[1].size() < 2 : counts.size() > 2 || !may_be_pair)
    counts.clear();
  return counts;
}

/// A first line of one integer cannot be an arc.
void check_lone_count(std::uint64_t count, std::uint64_t line, LayerSink& sink) {
  const std::uint64_t found = sink.rows_read();
  if (count != found && (any_key(count + 1, kFirstPooledKey - 1, sink) || count_pooled_ids(sink) > count))
    return sink.note_truncation(
        fmt::format("the lone number {} counts neither the nodes nor the {} rows", count, found), line);
  sink.file->notice("took line {} as the number of {}", line, count == found ? "rows" : "nodes");
}

/// A first row of two integers is an arc, or else the "n m" with which the benchmarks of influence
/// maximization start. Only the other rows can tell: their ids then run from 0 to n - 1 or from 1 to n.
bool states_the_size(std::uint64_t nodes, std::uint64_t rows, std::uint64_t line, bool has_values,
                     LayerSink& sink) {
  const auto is_id = [&](std::uint64_t number) {
    return number < kFirstPooledKey && any_key(number, static_cast<IdKey>(number), sink);
  };

  if (sink.rows.empty() || any_key(std::min<std::uint64_t>(nodes, kFirstPooledKey) + 1, UINT32_MAX, sink) ||
      (is_id(0) && is_id(nodes)))
    return false;
  const std::uint64_t found = sink.rows_read();
  const bool met =
      rows == found || (rows > nodes && (rows == 2 * found || (found % 2 == 0 && rows == found / 2)));
  const bool rows_is_no_id = rows > found && !is_id(rows);
  constexpr std::string_view kCure = "if it is an arc, put the header 'source target' above it";
  if (nodes > kMaxStatedNodes && (met || (rows_is_no_id && rows > kMaxStatedNodes)))
    sink.file->fail_at(line, "the line states {} nodes, more than the limit of {}; {}", nodes,
                       kMaxStatedNodes, kCure);
  if (met) sink.file->notice("took line {} as the numbers of nodes and rows; {}", line, kCure);
  const bool is_short =
      !met && nodes <= kMaxStatedNodes && (has_values ? rows > found : rows_is_no_id && found > 1);
  if (is_short)
    sink.note_truncation(fmt::format("the line states {} rows ({}) but the file has {}", rows, kCure, found),
                         line);
  return met || is_short;
}

/// Above ids that are text, a header in words that we do not know looks like any row, except that its
/// "ids" never come again where the others do. Under a header, a row of labels or types is also unlike the
/// next.
void check_first_row_is_data(const TableReader& table, const EdgeColumns& columns, LayerSink& sink) {
  const std::vector<TextRow>& sample = table.layout().sample;
  if (!sink.columns.empty() || sink.format_was_named || sample.size() < 4 ||
      sample[0].size() <= std::max(columns.from, columns.to))
    return;
  const auto has_digit = [](const std::string& cell) { return std::ranges::any_of(cell, is_digit); };
  if (std::ranges::any_of(sample[0], has_digit) || columns.list) return;
  const bool is_second = !table.header().empty();
  const auto has_no_digit = [&](const TextRow& row) { return std::ranges::none_of(row, has_digit); };
  if (is_second && sample[0][columns.from] != sample[0][columns.to] &&
      std::any_of(sample.begin() + 1, sample.end(), has_no_digit))
    return;
  const IdKey from = sink.from.pool.key(sample[0][columns.from]);
  const IdKey to = sink.to.pool.key(sample[0][columns.to]);
  const auto comes_again = [&](IdKey start, IdKey end) {
    return count_rows_with({start, start}, {end, end}, 2, sink) > 1;
  };
  if (sink.is_graph() ? comes_again(from, from) || comes_again(to, to) : comes_again(from, to)) return;
  if (sink.rows.size() < count_pooled_ids(sink)) return;
  if (is_second) ask(table, edge_roles(sink), "its first row may be a second header. If it is, remove it");
  ask(table, edge_roles(sink),
      "no other row has an id of the first, which may be a header. If it is, give its words; if not, the "
      "positions");
}

}  // namespace

/// Delimited rows, with what the comments of SNAP and KONECT and a first line "n m" say about them.
void read_edge_list(LineReader& lines, LayerSink& sink) {
  TableReader table(std::move(lines), edge_roles(sink).hints());
  sink.file = &table.lines();
  const Preamble preamble = read_preamble(table.layout().comments);
  if (preamble.bipartite && sink.is_graph())
    reject("{} is bipartite ('bip'), so its columns number different things; give it as {}", table.name(),
           Option::links);
  if (preamble.nodes > kMaxStatedNodes)
    reject("{}: a comment states {} nodes, more than the limit of {}; correct or remove it", table.name(),
           *preamble.nodes, kMaxStatedNodes);
  const EdgeColumns columns =
      choose_edge_columns(table, sink, preamble.undirected || preamble.directed || preamble.bipartite);
  // The users of links are known from the graph.
  const bool starts_with_user =
      !sink.is_graph() && !table.cells(columns.to).empty() && sink.to.pool.has(table.cells(columns.to)[0]);
  if (sink.on_form && preamble.dynamic)
    reject("{} has additions and removals, so it must be the only file of its layer", table.name());
  if (sink.on_form && !table.layout().sample.empty()) {
    const PartForm form{columns, hash_of_header(table.header()), preamble.undirected};
    sink.on_form("edges", &form);
  }
  const bool may_be_pair =
      sink.is_graph() && !preamble.rows && !preamble.dynamic && std::max(columns.from, columns.to) == 1;
  const std::vector<std::uint64_t> counts = counts_in_first_row(table, may_be_pair);
  const std::uint64_t line = !counts.empty() && table.next() ? table.line() : 0;
  preamble.dynamic ? read_edge_events(table, columns, preamble.undirected, sink)
                   : read_rows(table, columns, sink);
  if (counts.size() == 1) check_lone_count(counts[0], line, sink);
  if (counts.size() == 2 && !states_the_size(counts[0], counts[1], line, table.layout().width > 2, sink))
    sink.add(std::to_string(counts[0]), std::to_string(counts[1]), {}, false, line);

  if (!starts_with_user) check_first_row_is_data(table, columns, sink);
  if (preamble.undirected) sink.rows.make_undirected();
  if (preamble.directed && sink.is_graph()) sink.rows.orientation_is_stated = true;
  const std::uint64_t found = sink.rows_read();
  if (preamble.rows > found && preamble.rows != 2 * found && !preamble.dynamic && !sink.on_form)
    sink.note_truncation(
        fmt::format("the comments state {} rows but the file has {}", *preamble.rows, found));
}

void read_further_rows(LineReader& lines, const PartForm& form, LayerSink& sink) {
  sink.rows.restart(lines.name());
  TableReader table(std::move(lines), edge_roles(sink).hints());
  sink.file = &table.lines();
  const std::vector<TextRow>& sample = table.layout().sample;
  if (!table.header().empty() && hash_of_header(table.header()) != form.header)
    reject("{} has a header that the first file of its layer lacks. All the files need the same columns",
           table.name());
  // Some headers are known only by the rows below them.
  if (table.header().empty() && !sample.empty() && hash_of_header(sample[0]) == form.header) table.next();
  read_rows(table, form.columns, sink);
  if (form.undirected || read_preamble(table.layout().comments).undirected) sink.rows.make_undirected();
  sink.file = nullptr;
}

}  // namespace amphib
