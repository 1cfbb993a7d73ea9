// The DIMACS challenges: comments "c ...", a line "p problem nodes edges", then arcs "a u v [value]" or
// undirected edges "e u v [value]". PACE leaves out the "e".
#include <fmt/format.h>

#include <algorithm>

#include "formats/readers.hpp"
#include "text/words.hpp"

namespace amphib {

bool is_dimacs(const Evidence& file) {
  for (const std::string& line : file.lines) {
    const auto words = words_of(line);
    if (words.empty() || words[0] == "c" || is_comment(line)) continue;
    return words.size() == 4 && words[0] == "p" && !is_number(words[1]) && parse_count(words[2]) &&
           parse_count(words[3]) &&
           (file.table.width != 4 ||
            is_one_of(words[1], {"sp", "max", "min", "edge", "edges", "col", "asn", "mat"}));
  }
  return false;
}

void read_dimacs(LineReader lines, LayerSink& sink) {
  std::uint64_t header_line = 0;
  std::uint64_t nodes = 0;
  std::uint64_t edges = 0;
  while (lines.next()) {
    std::vector<std::string_view> words = words_of(lines.line());
    if (words.empty() || is_comment(lines.line()) || is_one_of(words[0], {"c", "n", "v", "d", "x"})) continue;
    if (words[0] == "p" && words.size() == 4 && header_line == 0) {
      if (contains(words[1], "cnf"))
        lines.fail("this DIMACS file holds a formula, not a graph; check that it is the right file");
      header_line = lines.number();
      nodes = stated_nodes(words[2], lines);
      edges = parse_count(words[3]).value_or(0);
      continue;
    }
    if (is_digit(words[0].front())) words.insert(words.begin(), "e");
    if (header_line == 0 || words.size() < 3 || !is_one_of(words[0], {"a", "e"}))
      lines.fail(
          "DIMACS has one line 'p problem nodes edges', then lines 'a u v' or 'e u v'; correct the row");
    // A flow problem has several numbers for an arc, none of them a weight.
    const auto value =
        words.size() == 4 ? std::optional(edge_value(words[3], lines, lines.number())) : std::nullopt;
    sink.add(std::to_string(node_number(words[1], nodes, lines)),
             std::to_string(node_number(words[2], nodes, lines)), value, lines, lines.number(),
             words[0] == "e");
  }
  // Some files count each edge at both ends, and others list it at both.
  const std::uint64_t found = sink.rows.size() + sink.zero_rows;
  if (found != edges && 2 * found != edges && found != 2 * edges) {
    const std::string finding =
        fmt::format("the DIMACS header states {} edges but the file has {}", edges, found);
    if (found > edges) lines.fail_at(header_line, finding + "; correct the header");
    sink.note_truncation(lines, header_line, finding);
  }
  sink.add_numbered_nodes(nodes, lines, header_line);
  sink.rows.orientation_is_stated = true;
}

}  // namespace amphib
