// METIS: a header "nodes edges [format [constraints]]", then a line for each node that lists its neighbours.
// An empty line is a node without any. The three digits of the format say whether a line starts with the
// node's size, goes on with its weights, and has a weight after each neighbour.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "formats/readers.hpp"
#include "options/option.hpp"
#include "support/random.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {

struct Header {
  std::uint64_t nodes = 0;
  std::uint64_t edges = 0;
  std::uint64_t leading_words = 0;
  bool has_values = false;
  std::uint64_t line = 0;
};

Header read_header(LineReader& lines) {
  do {
    if (!lines.next()) lines.fail("the METIS header 'nodes edges' is missing; check the file");
  } while (is_comment(lines.line()) || trimmed(lines.line()).empty());

  std::string_view rest = trimmed(lines.line());
  const std::uint64_t nodes = stated_nodes(take_word(rest), lines);
  const auto next_or = [&](std::string_view absent) {
    return parse_count(rest.empty() ? absent : take_word(rest));
  };
  const auto edges = next_or("");
  const auto format = next_or("0");
  const auto constraints = next_or("1");
  if (!edges || !format || !constraints || *format > 111 || *format % 10 > 1 || *format / 10 % 10 > 1 ||
      !rest.empty()) {
    lines.fail(
        fmt::format("expected the METIS header 'nodes edges [format [constraints]]'; correct it, or check {}",
                    Option::graph_format));
  }
  const std::uint64_t node_weights = *format / 10 % 10 * std::max<std::uint64_t>(*constraints, 1);
  return {nodes, *edges, *format / 100 + node_weights, *format % 10 == 1, lines.number()};
}

/// Each edge is listed at both ends and taken from the lower one; this checks that the two lists agree.
struct Mentions {
  std::uint64_t count = 0;
  std::uint64_t checksum = 0;

  void note(std::uint64_t node, std::uint64_t neighbour) {
    ++count;
    checksum += draw(mix(node), neighbour) - draw(mix(neighbour), node);
  }
};

void read_node(const LineReader& lines, const Header& header, std::uint64_t node, Mentions& mentions,
               LayerSink& sink) {
  std::string_view rest = trimmed(lines.line());
  for (std::uint64_t i = 0; i < header.leading_words && !rest.empty(); ++i) take_word(rest);
  while (!rest.empty()) {
    const std::uint64_t neighbour = node_number(take_word(rest), header.nodes, lines);
    const auto value =
        header.has_values ? std::optional(edge_value(take_word(rest), lines, lines.number())) : std::nullopt;
    mentions.note(node, neighbour);
    if (neighbour < node) continue;
    sink.add({static_cast<IdKey>(node), static_cast<IdKey>(neighbour)}, value, lines.number(), true);
  }
}

/// The first lines of a file that holds nothing but integers, with 0 for a weight that has decimals; empty
/// for any other file.
using IntegerLines = std::vector<std::vector<std::uint64_t>>;

IntegerLines integer_lines(const Evidence& file) {
  IntegerLines lines;
  for (std::string_view rest : file.lines) {
    if (is_comment(rest) || (rest.empty() && lines.empty())) continue;
    lines.emplace_back();
    while (!rest.empty()) {
      const std::string_view word = take_word(rest);
      const bool may_be_weight = lines.size() > 1 && lines[0].size() > 2 && is_number(word);
      if (!parse_count(word) && !may_be_weight) return {};
      lines.back().push_back(parse_count(word).value_or(0));
    }
  }
  while (!lines.empty() && lines.back().empty()) lines.pop_back();
  return lines;
}

std::set<std::size_t> widths_below_header(const IntegerLines& lines) {
  std::set<std::size_t> widths;
  for (std::size_t i = 1; i < lines.size(); ++i) widths.insert(lines[i].size());
  widths.erase(0);
  return widths;
}

/// An edge list under a line "n m" starts just as METIS does, but its rows are all of one width.
bool has_shape_of_metis(const IntegerLines& lines, bool named_so, bool whole) {
  if (lines.empty() || lines[0].size() < 2 || lines[0].size() > 4) return false;
  const std::uint64_t nodes = lines[0][0];
  const std::uint64_t edges = lines[0][1];
  const std::uint64_t format = lines[0].size() > 2 ? lines[0][2] : 0;
  const std::set<std::size_t> widths = widths_below_header(lines);
  if (widths.size() == 1 && *widths.begin() <= 3 && *widths.begin() >= 2) {
    return named_so && nodes >= lines.size() - 1 &&
           2 * edges * (format == 1 ? 2 : 1) == nodes * *widths.begin();
  }
  if (named_so) return true;

  std::uint64_t words = 0;
  for (std::size_t i = 1; i < lines.size(); ++i) {
    words += lines[i].size();
    const auto is_node = [&](std::uint64_t number) { return number >= 1 && number <= nodes && number != i; };
    if (format == 0 && !std::all_of(lines[i].begin(), lines[i].end(), is_node)) return false;
  }
  const bool adds_up = words > 0 && words == 2 * edges * (format == 1 ? 2 : 1);
  return nodes >= lines.size() - 1 && (format <= 1 || format == 10 || format == 11) &&
         (adds_up || (widths.size() > 3 && !whole));
}

}  // namespace

bool is_metis(const Evidence& file) {
  return file.is_named({"metis"}) ||
         has_shape_of_metis(integer_lines(file), file.is_named({"graph"}), file.whole);
}

void read_metis(LineReader lines, LayerSink& sink) {
  const Header header = read_header(lines);
  Mentions mentions;
  std::uint64_t node = 0;
  while (lines.next()) {
    if (is_comment(lines.line())) continue;
    if (node < header.nodes) {
      read_node(lines, header, ++node, mentions, sink);
    } else if (!trimmed(lines.line()).empty()) {
      lines.fail(
          fmt::format("the METIS header states {} nodes, but there are more lines; correct it, or check {}",
                      header.nodes, Option::graph_format));
    }
  }
  // Editors drop empty lines at the end, so it is the edges that must add up.
  if (mentions.count / 2 != header.edges) {
    const std::string finding =
        fmt::format("the METIS header states {} nodes and {} edges, but the file has {} and {}", header.nodes,
                    header.edges, node, mentions.count / 2);
    if (mentions.count / 2 > header.edges)
      lines.fail_at(header.line, fmt::format("{}; correct it, or check {}", finding, Option::graph_format));
    sink.note_truncation(lines, header.line, finding);
  } else if (mentions.checksum != 0) {
    lines.fail_at(header.line,
                  "METIS lists each edge at both its ends, and this file does not. An empty line counts as a "
                  "node; look for one too many or too few");
  }
  sink.add_numbered_nodes(header.nodes, lines, header.line);
}

}  // namespace amphib
