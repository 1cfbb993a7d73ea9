// The Large Graph Layout's list of undirected edges: a line "# node", then a line "neighbour [weight]" for
// each.
#include <algorithm>

#include "formats/readers.hpp"
#include "text/words.hpp"

namespace amphib {

/// Its headers look like comments, and its rows like an edge list's. It takes rows that cannot be pairs of
/// ids, or headers that are ids.
bool is_lgl(const Evidence& file) {
  if (file.is_named({"lgl"})) return true;
  std::size_t headers = 0;
  bool headers_are_counts = true;
  bool rows_may_be_pairs = true;
  for (const std::string& line : file.lines) {
    if (line.empty()) continue;
    const auto words = words_of(std::string_view(line).substr(line.starts_with('#') ? 1 : 0));
    if (line.starts_with('#')) {
      if (words.size() != 1) return false;
      ++headers;
      headers_are_counts = headers_are_counts && parse_count(words[0]);
    } else {
      if (headers == 0 || words.size() > 2 || (words.size() == 2 && !is_number(words[1])) ||
          line.find_first_of(",;|") != std::string::npos)
        return false;
      if (words.size() == 1 || !parse_count(words[1]) || (file.sink.is_graph() && !parse_count(words[0])))
        rows_may_be_pairs = false;
    }
  }
  return headers > 1 && (headers_are_counts || !rows_may_be_pairs);
}

void read_lgl(LineReader lines, LayerSink& sink) {
  std::string node;
  while (lines.next()) {
    std::string_view rest = trimmed(lines.line());
    if (rest.empty()) continue;
    if (rest.starts_with('#')) {
      node = trimmed(rest.substr(1));
      sink.add_node(node, "", lines, lines.number());
      continue;
    }
    const std::string_view neighbour = take_word(rest);
    if (node.empty()) lines.fail("LGL starts with a line '# node'; add it");
    sink.add(node, neighbour,
             rest.empty() ? std::nullopt : std::optional(edge_value(trimmed(rest), lines, lines.number())),
             lines, lines.number(), true);
  }
}

}  // namespace amphib
