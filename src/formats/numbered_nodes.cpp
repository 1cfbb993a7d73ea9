// Formats whose header counts the nodes and the edges, and whose nodes are numbered from 1: METIS, DIMACS and
// LEDA.
#include <algorithm>
#include <set>

#include "formats/detection.hpp"
#include "support/random.hpp"

namespace amphib {
namespace {

/// "nodes edges [format [constraints]]". The three digits of the format say whether a line starts with the
/// node's size, goes on with its weights, and has a weight after each neighbour.
struct MetisHeader {
  explicit MetisHeader(std::string_view line) {
    const std::vector<std::string_view> words = words_of(line);
    const auto number = [&](std::size_t at) {
      return at < words.size() ? parse_count(words[at]).value_or(0) : 0;
    };
    const std::uint64_t format = number(2);
    is_valid = words.size() >= 2 && words.size() <= 4 && std::ranges::all_of(words, is_count) &&
               format <= 111 && format % 10 <= 1 && format / 10 % 10 <= 1;
    nodes = number(0);
    edges = number(1);
    leading_words = format / 100 + format / 10 % 10 * std::max<std::uint64_t>(number(3), 1);
    has_values = format % 10 == 1;
  }

  bool is_valid;
  std::uint64_t nodes;
  std::uint64_t edges;
  std::uint64_t leading_words;
  bool has_values;
};

std::string_view next_statement(LineReader& lines) {
  if (!lines.next_with_content()) lines.fail("the graph ends too soon; the file may be truncated");
  return trimmed(lines.line());
}

/// What stands in LEDA's |{...}|.
std::string_view leda_content(std::string_view line) {
  const std::size_t open = line.find("|{");
  return open == std::string_view::npos || !line.ends_with("}|")
             ? ""
             : line.substr(open + 2, line.size() - open - 4);
}

}  // namespace

/// An edge list under a line "n m" starts just as METIS does, but its rows are all of one width.
bool is_metis(const Evidence& file) {
  if (file.is_named({"metis"})) return true;
  const auto first = std::ranges::find_if(file.lines, has_content);
  const MetisHeader header(first == file.lines.end() ? "" : *first);
  if (!header.is_valid) return false;
  const bool is_bare = header.leading_words == 0 && !header.has_values;
  std::set<std::size_t> widths;
  std::uint64_t node = 0;
  std::uint64_t words = 0;
  bool fits = true;
  for (const std::string& line : std::span(first + 1, file.lines.end())) {
    const std::vector<std::string_view> row = words_of(line);
    if (is_comment(line) || (++node, row.empty())) continue;
    if (!std::ranges::all_of(row, is_bare ? is_count : is_number)) return false;
    const auto is_neighbour = [&](std::string_view word) {
      return parse_count(word) >= 1U && parse_count(word) <= header.nodes && parse_count(word) != node;
    };
    fits = fits && node <= header.nodes && (!is_bare || std::ranges::all_of(row, is_neighbour));
    widths.insert(row.size());
    words += row.size();
  }
  const std::uint64_t stated_words = 2 * header.edges * (header.has_values ? 2 : 1);
  if (widths.size() == 1 && (widths.contains(2) || widths.contains(3)))
    return file.is_named({"graph"}) && fits && stated_words == header.nodes * *widths.begin();
  return file.is_named({"graph"}) ||
         (fits && ((words > 0 && words == stated_words) || (widths.size() > 3 && !file.whole)));
}

/// After the header, a line for each node lists its neighbours. An empty line is a node without any.
void read_metis(LineReader& lines, LayerSink& sink) {
  const MetisHeader header(next_statement(lines));
  const std::uint64_t header_line = lines.number();
  sink.stated_nodes(words_of(lines.line()).front());
  if (!header.is_valid)
    lines.fail("expected the METIS header 'nodes edges [format [constraints]]'; correct it, or check {}",
               Option::graph_format);
  // Each edge is listed at both ends and taken from the lower one. The checksum is 0 if the two lists agree.
  std::uint64_t mentions = 0;
  std::uint64_t checksum = 0;
  for (IdKey node = 0; lines.next();) {
    std::string_view rest = trimmed(lines.line());
    if (is_comment(rest) || (node == header.nodes && rest.empty())) continue;
    if (++node > header.nodes)
      lines.fail("the METIS header states {} nodes, but there are more lines; correct it, or check {}",
                 header.nodes, Option::graph_format);
    for (std::uint64_t i = 0; i < header.leading_words && !rest.empty(); ++i) take_word(rest);
    for (; !rest.empty(); ++mentions) {
      const IdKey neighbour = sink.node_number(take_word(rest), header.nodes);
      const auto value = header.has_values ? std::optional(sink.number_in(take_word(rest))) : std::nullopt;
      checksum += draw(mix(node), neighbour) - draw(mix(neighbour), node);
      if (neighbour >= node) sink.add_numbered(node, neighbour, value, true);
    }
  }
  // Editors drop empty lines at the end, so it is the edges that must add up.
  sink.check_count("edges", header.edges, mentions / 2, header_line);
  if (mentions / 2 == header.edges && checksum != 0)
    lines.fail_at(header_line,
                  "METIS lists each edge at both its ends, and this file does not. An empty line counts as a "
                  "node; look for one too many or too few");
  sink.add_numbered_nodes(header.nodes, header_line);
}

bool is_dimacs(const Evidence& file) {
  for (const std::string& line : file.lines) {
    const auto words = words_of(line);
    if (!has_content(line) || words[0] == "c") continue;
    return words.size() == 4 && words[0] == "p" && !is_number(words[1]) && is_count(words[2]) &&
           is_count(words[3]) &&
           (file.table.width != 4 || is_among(words[1], "sp max min edge edges col asn mat"));
  }
  return false;
}

/// Comments "c ...", a line "p problem nodes edges", then arcs "a u v [value]" or undirected edges
/// "e u v [value]". PACE leaves out the "e".
void read_dimacs(LineReader& lines, LayerSink& sink) {
  std::uint64_t header_line = 0;
  std::uint64_t nodes = 0;
  std::uint64_t edges = 0;
  while (lines.next_with_content()) {
    std::vector<std::string_view> words = words_of(lines.line());
    if (is_among(words[0], "c n v d x")) continue;
    if (words[0] == "p" && words.size() == 4 && header_line == 0) {
      if (contains(words[1], "cnf"))
        lines.fail("this DIMACS file holds a formula, not a graph; check that it is the right file");
      header_line = lines.number();
      nodes = sink.stated_nodes(words[2]);
      edges = parse_count(words[3]).value_or(0);
      continue;
    }
    if (is_digit(words[0].front())) words.insert(words.begin(), "e");
    if (header_line == 0 || words.size() < 3 || !is_one_of(words[0], {"a", "e"}))
      lines.fail(
          "DIMACS has one line 'p problem nodes edges', then lines 'a u v' or 'e u v'; correct the row");
    // A flow problem has several numbers for an arc, none of them a weight.
    sink.add_numbered(sink.node_number(words[1], nodes), sink.node_number(words[2], nodes),
                      sink.value_in(words.size() == 4 ? words[3] : ""), words[0] == "e");
  }
  // Some files count each edge at both ends, and others list it at both.
  const std::uint64_t found = sink.rows_read();
  if (2 * found != edges && found != 2 * edges) sink.check_count("edges", edges, found, header_line);
  sink.add_numbered_nodes(nodes, header_line);
}

bool is_leda(const Evidence& file) { return file.starts_with({"leda.graph"}); }

void read_leda(LineReader& lines, LayerSink& sink) {
  for (int header = 0; header < 3; ++header) next_statement(lines);  // the mark and two types
  std::string_view line = next_statement(lines);
  const bool undirected = line == "-2";
  const std::uint64_t nodes = sink.stated_nodes(line.starts_with('-') ? next_statement(lines) : line);
  for (std::uint64_t node = 1; node <= nodes; ++node)
    sink.add_node(std::to_string(node), leda_content(next_statement(lines)));
  const std::uint64_t edges = sink.stated_nodes(next_statement(lines));
  while (sink.rows_read() < edges && lines.next_with_content()) {
    line = trimmed(lines.line());
    const IdKey source = sink.node_number(take_word(line), nodes);
    const IdKey target = sink.node_number(take_word(line), nodes);
    sink.add_numbered(source, target, parse_number(leda_content(line)), undirected);
  }
  sink.check_count("edges", edges, sink.rows_read(), lines.number());
}

}  // namespace amphib
