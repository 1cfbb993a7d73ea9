// Formats that list the nodes and then the edges, with a line between them: TGF, NetInf, GDF and LEDA.
#include <algorithm>
#include <unordered_set>

#include "formats/readers.hpp"
#include "text/fields.hpp"
#include "text/lists.hpp"

namespace amphib {
namespace {

using Split = std::vector<std::string> (*)(std::string_view line);

std::vector<std::string> split_at_blanks(std::string_view line) {
  const auto words = words_of(line);
  return {words.begin(), words.end()};
}

std::vector<std::string> split_at_commas(std::string_view line) {
  return split_list(line, line.find(';') < line.find(',') ? ';' : ',');
}

/// Whether the lines before `divider` each bring a new id, with a name that is no other node, and the lines
/// after it join those ids.
bool has_nodes_then_edges(const Evidence& file, std::string_view divider, Split split) {
  const auto first =
      std::ranges::find_if(file.lines, [](auto& line) { return !line.empty() && !is_comment(line); });
  const auto middle = std::find(first, file.lines.end(), divider);
  std::unordered_set<std::string> ids;
  std::vector<std::string> names;
  for (auto line = first; line != middle; ++line) {
    const std::vector<std::string> words = split(*line);
    if (words.empty()) continue;
    if (!ids.insert(words[0]).second) return false;
    if (words.size() > 1 && words[1] != words[0]) names.push_back(words[1]);
  }
  if (middle == file.lines.end() || ids.size() < 2 ||
      std::ranges::any_of(names, [&](auto& name) { return ids.contains(name); }))
    return false;
  std::size_t edges = 0;
  for (auto line = middle + 1; line != file.lines.end(); ++line) {
    const std::vector<std::string> words = split(*line);
    if (words.empty()) continue;
    if (words.size() < 2 || !ids.contains(words[0]) || !ids.contains(words[1])) return false;
    ++edges;
  }
  return edges > 0;
}

/// GDF also allows single quotes. Empty fields keep their place.
std::vector<std::string> gdf_fields(std::string_view line) {
  std::vector<std::string> fields;
  while (!(line = trimmed(line)).empty()) {
    const bool quoted = line.starts_with('\'') || line.starts_with('"');
    std::size_t end = 0;
    while (quoted && (end = line.find(line[0], end + 1)) != std::string_view::npos && end + 1 < line.size() &&
           !trimmed_front(line.substr(end + 1)).starts_with(','))
      continue;
    const bool closed = quoted && end != std::string_view::npos;
    const std::size_t comma = std::min(line.find(',', closed ? end : 0), line.size());
    fields.emplace_back(closed ? line.substr(1, end - 1) : trimmed(line.substr(0, comma)));
    line.remove_prefix(std::min(comma + 1, line.size()));
  }
  return fields;
}

/// The next line of LEDA that says something.
std::string_view leda_line(LineReader& lines) {
  while (lines.next()) {
    if (!trimmed(lines.line()).empty() && !is_comment(lines.line())) return trimmed(lines.line());
  }
  lines.fail("the LEDA graph ends too soon; the file may be truncated");
}

/// What stands in |{...}|.
std::string_view leda_content(std::string_view line) {
  const std::size_t open = line.find("|{");
  return open == std::string_view::npos || !line.ends_with("}|")
             ? ""
             : line.substr(open + 2, line.size() - open - 4);
}

}  // namespace

bool is_tgf(const Evidence& file) {
  return file.is_named({"tgf"}) || has_nodes_then_edges(file, "#", split_at_blanks);
}

void read_tgf(LineReader lines, LayerSink& sink) {
  bool in_edges = false;
  while (lines.next()) {
    std::string_view rest = trimmed(lines.line());
    if (rest == "#") in_edges = true;
    if (rest.empty() || is_comment(rest)) continue;
    const std::string_view first = take_quoted_word(rest);
    if (!in_edges) {
      sink.add_node(first, trimmed(rest), lines, lines.number());
      continue;
    }
    const std::string_view second = take_quoted_word(rest);
    sink.add(first, second, parse_number(trimmed(rest)), lines, lines.number());
  }
  if (!in_edges) lines.fail("TGF has a line '#' between its nodes and its edges; the file may be truncated");
  sink.labels_are_ids = true;
}

bool is_netinf(const Evidence& file) { return has_nodes_then_edges(file, "", split_at_commas); }

void read_netinf(LineReader lines, LayerSink& sink) {
  bool in_edges = false;
  while (lines.next()) {
    const std::string_view line = trimmed(lines.line());
    if (line.empty() && !sink.nodes.empty()) in_edges = true;
    if (line.empty() || is_comment(line)) continue;
    const std::vector<std::string> fields = split_at_commas(line);
    if (fields.size() < 2) lines.fail("expected 'id,name' or 'source,target'; correct the row");
    if (!in_edges) {
      sink.add_node(fields[0], trimmed(line.substr(line.find_first_of(",;") + 1)), lines, lines.number());
    } else {
      // Longer rows hold rates that change with time.
      sink.add(
          fields[0], fields[1],
          fields.size() == 3 ? std::optional(edge_value(fields[2], lines, lines.number())) : std::nullopt,
          lines, lines.number());
    }
  }
  if (!in_edges)
    lines.fail("NetInf has an empty line between its nodes and its arcs; the file may be truncated");
  sink.rows.orientation_is_stated = true;
}

bool is_gdf(const Evidence& file) { return file.starts_with({"nodedef>", "edgedef>"}); }

void read_gdf(LineReader lines, LayerSink& sink) {
  std::vector<std::string> names;
  bool in_edges = false;
  while (lines.next()) {
    const std::string_view line = trimmed(lines.line());
    if (line.empty() || is_comment(line)) continue;
    if (const std::string mark = lowercase(line.substr(0, 8)); mark == "nodedef>" || mark == "edgedef>") {
      in_edges = mark == "edgedef>";
      names = gdf_fields(lowercase(line.substr(8)));
      for (std::string& name : names) name.resize(std::min(name.find(' '), name.size()));  // its type follows
      continue;
    }
    std::vector<std::string> fields = gdf_fields(line);
    if (fields.size() > names.size())
      lines.fail("the row has more fields than GDF's definition above it; put text with commas in quotes");
    fields.resize(names.size() + 2);
    const auto field = [&](std::string_view name) {
      return fields[std::ranges::find(names, name) - names.begin()];
    };
    if (!in_edges) {
      sink.add_node(fields[0], field("label"), lines, lines.number());
      continue;
    }
    BestValue value(sink);
    for (std::size_t i = 2; i < names.size(); ++i) value.offer(names[i], fields[i]);
    sink.add(fields[0], fields[1], value.number(lines, lines.number()), lines, lines.number(),
             !is_one_of(lowercase(field("directed")), {"true", "1"}));
  }
  if (!in_edges) lines.fail("GDF has a line 'edgedef>' before its edges; the file may be truncated");
  if (sink.is_graph()) sink.rows.orientation_is_stated = true;
}

bool is_leda(const Evidence& file) { return file.starts_with({"leda.graph"}); }

void read_leda(LineReader lines, LayerSink& sink) {
  for (int header = 0; header < 3; ++header) leda_line(lines);  // the mark and two types
  std::string_view line = leda_line(lines);
  const bool undirected = line == "-2";
  if (line.starts_with('-')) line = leda_line(lines);
  const std::uint64_t nodes = stated_nodes(line, lines);
  for (std::uint64_t node = 1; node <= nodes; ++node) {
    line = leda_line(lines);
    sink.add_node(std::to_string(node), leda_content(line), lines, lines.number());
  }
  for (std::uint64_t edges = stated_nodes(leda_line(lines), lines); edges > 0; --edges) {
    if (lines.peek(1).empty()) {
      sink.note_truncation(lines, lines.number(), "the LEDA graph has fewer edges than it states");
      break;
    }
    line = leda_line(lines);
    const std::uint64_t source = node_number(take_word(line), nodes, lines);
    const std::uint64_t target = node_number(take_word(line), nodes, lines);
    sink.add(std::to_string(source), std::to_string(target), parse_number(leda_content(line)), lines,
             lines.number(), undirected);
  }
  sink.labels_are_ids = true;
  if (sink.is_graph()) sink.rows.orientation_is_stated = true;
}

}  // namespace amphib
