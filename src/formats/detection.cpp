// What a file is taken for. The first row of kFormats whose test holds reads it. Failing that, the first row
// of kLookalikes whose test holds refuses it. Only what passes both tables is an edge list.
#include "formats/detection.hpp"

#include <algorithm>
#include <array>
#include <set>

#include "formats/edge_list.hpp"
#include "text/json.hpp"
#include "text/lists.hpp"

namespace amphib {
namespace {

using enum Format::Trait;
using CellSet = std::set<std::string_view>;

constexpr std::size_t kSqueezedBytes = 2048;

bool is_json(const Evidence& file) { return file.json; }
bool is_communities(const Evidence& file) { return file.is_named({"cmty"}); }

constexpr unsigned kGraphs = both | states_direction;
// clang-format off
constexpr std::array kFormats{
    Format{"edges",       nullptr,           read_edge_list,      both},
    // These say what they are.
    Format{"mtx",         is_matrix_market,  read_matrix_market,  kGraphs},
    Format{"gexf",        nullptr,           read_xml_graph,      kGraphs},
    Format{"graphml",     is_xml_graph,      read_xml_graph,      kGraphs},
    Format{"json",        is_json,           read_json,           both},
    Format{"pajek",       is_pajek,          read_pajek,          kGraphs | labels_are_ids},
    Format{"gml",         is_gml,            read_gml,            kGraphs | labels_are_ids},
    Format{"dot",         is_graphviz,       read_graphviz,       kGraphs},
    Format{"dl",          is_ucinet,         read_ucinet,         kGraphs},
    Format{"gdf",         is_gdf,            read_gdf,            kGraphs},
    Format{"leda",        is_leda,           read_leda,           kGraphs | labels_are_ids},
    Format{"dimacs",      is_dimacs,         read_dimacs,         graph | states_direction},
    // These are known by their shape or their name, so the reading is announced.
    Format{"communities", is_communities,    read_communities,    links | states_direction},
    Format{"multiline",   is_multiline_list, read_multiline_list, both, "NetworkX's multiline adjacency list"},
    Format{"tgf",         is_tgf,            read_tgf,            both | labels_are_ids, "TGF: nodes, '#', then edges"},
    Format{"lgl",         is_lgl,            read_lgl,            both, "LGL: '# node', then its neighbours"},
    Format{"netinf",      is_netinf,         read_netinf,         graph | states_direction, "NetInf: nodes, then arcs"},
    Format{"matrix",      is_matrix,         read_matrix,         kGraphs, "a matrix"},
    Format{"metis",       is_metis,          read_metis,          graph},
    Format{"sif",         is_sif,            read_sif,            both, "SIF: a source, a relation, then targets"},
    Format{"adjacency",   is_adjacency_list, read_adjacency_list, both, "adjacency lists: an id, then those it reaches"},
};
// clang-format on

CellSet cells_in(const std::vector<TextRow>& rows, std::size_t column) {
  CellSet cells;
  for (const TextRow& row : rows) {
    if (column < row.size()) cells.insert(row[column]);
  }
  return cells;
}

bool share_any(const CellSet& some, const CellSet& others) {
  return std::ranges::any_of(some, [&](std::string_view cell) { return others.contains(cell); });
}

/// In words that we do not know: they hold no digit, and do not come again.
bool may_start_with_header(const std::vector<TextRow>& rows) {
  const auto is_word = [&](const std::string& cell) {
    return std::ranges::none_of(cell, is_digit) && std::none_of(rows.begin() + 1, rows.end(), [&](auto& row) {
             return std::ranges::count(row, cell) > 0;
           });
  };
  return std::ranges::all_of(rows[0], is_word);
}

/// Each row has an id of its own, and nothing shows that what stands beside it is another node.
bool may_be_table_of_nodes(const Evidence& file) {
  const TextRow& header = file.table.header;
  const std::size_t first = header.size() > 2 && header[0].empty() ? 1 : 0;
  const CellSet ids = cells_in(file.table.sample, first);
  const CellSet beside = cells_in(file.table.sample, first + 1);
  if (!file.sink.is_graph() || !file.sink.columns.empty() || file.table.width < first + 2 || ids.size() < 3 ||
      ids.size() < file.table.sample.size() ||
      std::ranges::any_of(beside, [](auto cell) { return parse_list(cell).has_value(); }))
    return false;
  const auto is_decimal = [](std::string_view text) {
    return is_number(text) && contains(text, ".") && !text.ends_with(".0") && !is_numpy_float(text);
  };
  const bool are_flags = std::ranges::includes(CellSet{"0", "1"}, beside);
  const bool are_unlike = (std::ranges::all_of(ids, is_number) && std::ranges::none_of(beside, is_number)) ||
                          (std::ranges::none_of(ids, is_decimal) && std::ranges::all_of(beside, is_decimal));
  // Six rows of which none leads to another, or only as small numbers do by chance.
  const bool are_apart = !share_any(beside, ids);
  const bool are_classes = beside.size() > 1 && 2 * beside.size() <= ids.size();
  const bool has_no_paths = ids.size() >= 6 && cells_in(file.rows, first).size() + 1 >= file.rows.size() &&
                            (are_apart ? are_classes || (file.whole && file.rows.size() <= ids.size() + 1)
                                       : are_classes && std::ranges::all_of(beside, is_number));
  if (header.empty())
    return are_unlike || (are_flags && file.table.width > 4) ||
           (has_no_paths && may_start_with_header(file.table.sample));
  const auto names_an_end = [](const std::string& heading) {
    return is_among(heading_subject(heading), "source src from start sender to target dst");
  };
  const std::string word = heading_word(header[first]);
  const std::string next = heading_word(header[first + 1]);
  if (word == next || std::ranges::any_of(header, names_an_end) ||
      is_among(next,
               "user friend friends follower followers followee follows following neighbors neighbours "
               "parent referrer inviter manager"))
    return false;
  if (!is_among(word, "id node vertex user uid name label")) {
    const std::string ends = edge_roles(file.sink).hints().vocabulary;
    return word.size() > 1 && !is_among(word, ends) && (are_unlike || has_no_paths);
  }
  if (is_among(next, "label name") ||
      (names_an_attribute(header[first + 1]) && std::ranges::all_of(beside, is_number)))
    return true;
  // The ids may number edges, whose two ends follow.
  if (word == "id" && !are_flags && share_any(beside, cells_in(file.table.sample, first + 2))) return false;
  return are_unlike || (are_flags && word == "id") || !share_any(beside, ids) ||
         heading_has(header[first + 1], "group community cluster club");
}

/// Rows are headed by the names of the columns, but not every cell is a number.
bool is_broken_matrix(const Evidence& file) {
  if (!file.sink.columns.empty() || file.rows.empty()) return false;
  const TextRow& top = file.table.header.empty() ? file.rows.front() : file.table.header;
  const CellSet labels(top.begin(), top.end());
  const auto is_label = [&](const std::string& cell) { return !cell.empty() && labels.contains(cell); };
  const auto is_headed = [&](const TextRow& row) {
    const std::size_t numbers = std::ranges::count_if(row, is_number);
    return numbers >= 3 && numbers + 2 >= top.size() && std::ranges::any_of(row, is_label);
  };
  return std::ranges::none_of(top, is_number) && std::ranges::count_if(file.rows, is_headed) >= 3;
}

bool is_square_of_numbers(const Evidence& file) {
  const auto is_full = [&](const TextRow& row) {
    return row.size() == file.rows.size() && std::ranges::all_of(row, is_number);
  };
  return file.sink.columns.empty() && file.whole && file.rows.size() > 4 &&
         std::ranges::all_of(file.rows, is_full);
}

bool is_python_text(const Evidence& file) {
  const auto is_tuple = [](std::string_view line) {
    const auto items = parse_list(line.substr(0, line.size() - (line.ends_with(',') ? 1 : 0)));
    return line.empty() || (items && items->size() > 1 && contains(line, ","));
  };
  return file.starts_with({"[(", "{(", "{'"}) ||
         (!file.rows.empty() && std::ranges::all_of(file.lines, is_tuple));
}

bool is_graph6(const Evidence& file) {
  if (file.starts_with({">>graph6<<", ">>sparse6<<", ">>digraph6<<"}) ||
      file.is_named({"g6", "s6", "graph6", "sparse6"}))
    return true;
  const auto is_code = [](char byte) { return byte == ':' || (byte >= '?' && byte <= '~'); };
  return file.lines.size() == 1 && file.table.width == 1 && std::ranges::all_of(file.lines[0], is_code) &&
         file.lines[0].find_first_of("?@[\\]^_`{}~") != std::string::npos;
}

/// The third line starts with the type, such as RUA, and the fourth holds Fortran formats.
bool is_harwell_boeing(const Evidence& file) {
  return file.lines.size() > 4 && file.lines[3].starts_with('(') && file.lines[2].size() > 3 &&
         lowercase(file.lines[2].substr(2, 2)) == "a " && contains(lowercase(file.lines[3]), "i");
}

bool is_drawing(const Evidence& file) {
  return file.starts_with({"\\begin{", "\\documentclass", "╙──", "╟──"});
}

/// Shapes that are not read, but that an edge list would be made of if nothing stopped it.
constexpr std::array<std::pair<FormatTest*, std::string_view>, 8> kLookalikes{{
    {is_graph6,
     "is in graph6 or sparse6. Convert it, with read_sparse6 for the latter: python3 -c \"import networkx as "
     "n; n.write_gml(n.read_graph6('{file}'), 'graph.gml')\""},
    {is_harwell_boeing,
     "is a Harwell-Boeing matrix. Convert it: python3 -c \"import scipy.io as s; s.mmwrite('graph.mtx', "
     "s.hb_read('{file}'))\""},
    {is_drawing, "is LaTeX or a drawing in text. Export the network itself, as CSV or GraphML"},
    {is_python_text,
     "holds Python's tuples, lists or dictionaries as they print. Save them with json.dump, or write one "
     "pair on each line without brackets"},
    {may_be_table_of_nodes,
     "looks like a table of nodes: each row has an id of its own, and no other node beside it. Give the file "
     "of edges as {graph}, and this one as {names}. If arcs follow below an empty line, add {format} netinf; "
     "if these rows are arcs, add {format} edges"},
    {is_broken_matrix,
     "looks like a matrix, but holds more than labels and numbers. Keep one row of labels above, one column "
     "of them at the left, and a number or nothing in each cell"},
    {is_square_of_numbers,
     "is a square of numbers. Say what it is with {format}: matrix, or edges (the first columns alone "
     "count)"},
    {may_be_id_lists,
     "has rows that may be lists of ids rather than pairs, as on line {line}. Say what it is with {format}: "
     "{lists}, adjacency (an id, then those it reaches), or edges (the first columns alone count; put ids "
     "with spaces in quotes)"},
}};

bool serves(const Format& format, const LayerSink& sink) {
  return (format.traits & (sink.is_graph() ? graph : links)) != 0;
}

}  // namespace

Evidence::Evidence(LineReader& file, const LayerSink& layer)
    : sink(layer), name(lowercase(file.name())), json(starts_as_json(file)) {
  LineReader preview = file.preview();
  while (lines.size() < kMostLines && preview.next()) {
    const std::string& line = lines.emplace_back(trimmed(preview.line()));
    if (squeezed.size() >= kSqueezedBytes || is_comment(line)) continue;
    squeezed += lowercase(std::string_view(line).substr(0, kSqueezedBytes));
    std::erase_if(squeezed, is_blank);
  }
  whole = !preview.next() && file.peek(preview.position() + 1).size() == preview.position();
  if (json) return;

  preview = file.preview();
  table = read_table_layout(preview, edge_roles(sink).hints());
  rows = first_rows(file.preview(), table.delimiter, kMostLines);
  lists = first_rows(preview.preview(), list_delimiter(preview.preview()), kMostLines, kMaxLineBytes);
}

bool Evidence::is_named(std::initializer_list<std::string_view> parts) const {
  const std::string base = name.substr(name.rfind('/') + 1) + '.';
  return std::ranges::any_of(parts, [&](auto part) { return contains(base, fmt::format(".{}.", part)); });
}

bool Evidence::starts_with(std::initializer_list<std::string_view> marks) const {
  return std::ranges::any_of(marks, [&](std::string_view mark) { return squeezed.starts_with(mark); });
}

const Format* format_named(std::string_view name, const LayerSink& sink) {
  if (name.empty() || name == "auto") return nullptr;
  const std::string wanted = lowercase(name) == "konect" ? "edges" : lowercase(name);
  std::string choices;
  for (const Format& format : kFormats) {
    if (!serves(format, sink)) continue;
    if (format.name == wanted) return &format;
    choices += fmt::format("{}{}", choices.empty() ? "" : ", ", format.name);
  }
  reject("{} must be one of {}, not {}", sink.format_option(), choices, excerpt(name));
}

const Format& detect_format(LineReader& lines, const LayerSink& sink) {
  const Evidence file(lines, sink);
  // The tests for lists of ids look under a title. Tables and matrices find their own.
  std::optional<Evidence> under_title;
  if (LineReader preview = lines.preview(); !file.json && skip_list_title(preview, sink))
    under_title.emplace(preview, sink).whole &= file.whole;
  const auto holds = [&](FormatTest* test) {
    return test(file) ||
           (under_title && (test == is_adjacency_list || test == may_be_id_lists) && test(*under_title));
  };
  for (const Format& format : kFormats) {
    if (format.recognises == nullptr || !serves(format, sink) || !holds(format.recognises)) continue;
    if (!format.description.empty())
      lines.notice("read as {}; {} chooses another format", format.description, sink.format_option());
    return format;
  }
  for (const auto& [recognises, advice] : kLookalikes) {
    if (!holds(recognises)) continue;
    const char* lists = sink.is_graph() ? "metis" : "communities (the users of one provider on each line)";
    const auto widest = std::ranges::max_element(file.lines, {}, [](const std::string& line) {
      return is_comment(line) ? 0 : words_of(line, " \t,;").size();
    });
    reject("{} {}", lines.name(),
           fmt::format(fmt::runtime(advice), fmt::arg("file", lines.name()),
                       fmt::arg("format", sink.format_option()), fmt::arg("lists", lists),
                       fmt::arg("graph", Option::graph), fmt::arg("names", Option::user_names),
                       fmt::arg("line", widest - file.lines.begin() + 1)));
  }
  return kFormats.front();
}

void read_format(const Format* named, LineReader& lines, LayerSink& sink) {
  sink.file = &lines;
  sink.rows.restart(lines.name());
  sink.format_was_named = named != nullptr;
  const Format& format = named != nullptr ? *named : detect_format(lines, sink);
  if (format.read != read_edge_list && format.read != read_json) sink.check_choice_of_ends(format.name);
  if (sink.on_form && format.read != read_edge_list) sink.on_form(format.name, nullptr);
  format.read(lines, sink);
  sink.file = nullptr;
  sink.labels_are_ids = (format.traits & labels_are_ids) != 0;
  // A format of graphs does not say which end of a link is the provider.
  if ((format.traits & states_direction) != 0 && (sink.is_graph() || (format.traits & graph) == 0))
    sink.rows.orientation_is_stated = true;
}

}  // namespace amphib
