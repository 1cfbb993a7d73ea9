// Formats that list the nodes and then the edges, with a line between them: TGF, NetInf and GDF.
#include <algorithm>
#include <unordered_set>

#include "formats/detection.hpp"

namespace amphib {
namespace {

constexpr std::string_view kNetInfMarks = ",;";

/// Whether the lines before `divider` each bring a new id, with a name that is no other node, and the lines
/// after it join those ids.
bool has_nodes_then_edges(const Evidence& file, std::string_view divider, std::string_view marks) {
  const auto first = std::ranges::find_if(file.lines, has_content);
  const auto middle = std::find(first, file.lines.end(), divider);
  std::unordered_set<std::string_view> ids;
  std::vector<std::string_view> names;
  bool has_edges = false;
  const auto is_id = [&](std::string_view word) { return ids.contains(word); };
  for (auto line = first; line != file.lines.end(); ++line) {
    const std::vector<std::string_view> words = words_of(*line, marks);
    if (words.empty() || line == middle) continue;
    has_edges = line > middle;
    if (has_edges ? words.size() < 2 || !is_id(words[0]) || !is_id(words[1]) : !ids.insert(words[0]).second)
      return false;
    if (!has_edges && words.size() > 1 && words[1] != words[0]) names.push_back(words[1]);
  }
  return has_edges && ids.size() > 1 && std::ranges::none_of(names, is_id);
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

}  // namespace

bool is_tgf(const Evidence& file) { return file.is_named({"tgf"}) || has_nodes_then_edges(file, "#", " \t"); }

void read_tgf(LineReader& lines, LayerSink& sink) {
  bool in_edges = false;
  while (lines.next()) {
    std::string_view rest = trimmed(lines.line());
    if (rest == "#") in_edges = true;
    if (!has_content(rest)) continue;
    const std::string_view first = take_quoted_word(rest);
    const std::string_view second = in_edges ? take_quoted_word(rest) : "";
    in_edges ? sink.add(first, second, parse_number(trimmed(rest))) : sink.add_node(first, trimmed(rest));
  }
  if (!in_edges) lines.fail("TGF has a line '#' between its nodes and its edges; the file may be truncated");
}

bool is_netinf(const Evidence& file) { return has_nodes_then_edges(file, "", kNetInfMarks); }

void read_netinf(LineReader& lines, LayerSink& sink) {
  bool in_edges = false;
  while (lines.next()) {
    const std::string_view line = trimmed(lines.line());
    if (line.empty() && !sink.nodes.empty()) in_edges = true;
    if (!has_content(line)) continue;
    const std::vector<std::string_view> fields = words_of(line, kNetInfMarks);
    if (fields.size() < 2) lines.fail("expected 'id,name' or 'source,target'; correct the row");
    if (!in_edges) {
      sink.add_node(fields[0], trimmed(line.substr(line.find_first_of(kNetInfMarks) + 1)));
    } else {
      // Longer rows hold rates that change with time.
      sink.add(fields[0], fields[1], sink.value_in(fields.size() == 3 ? fields[2] : ""));
    }
  }
  if (!in_edges)
    lines.fail("NetInf has an empty line between its nodes and its arcs; the file may be truncated");
}

bool is_gdf(const Evidence& file) { return file.starts_with({"nodedef>", "edgedef>"}); }

void read_gdf(LineReader& lines, LayerSink& sink) {
  std::vector<std::string> names;
  bool in_edges = false;
  while (lines.next_with_content()) {
    const std::string_view line = trimmed(lines.line());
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
      sink.add_node(fields[0], field("label"));
      continue;
    }
    BestValue value(sink);
    for (std::size_t i = 2; i < names.size(); ++i) value.offer(names[i], fields[i]);
    sink.add(fields[0], fields[1], value.number(), !is_one_of(lowercase(field("directed")), {"true", "1"}));
  }
  if (!in_edges) lines.fail("GDF has a line 'edgedef>' before its edges; the file may be truncated");
}

}  // namespace amphib
