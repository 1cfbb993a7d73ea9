// The networks that JSON holds: lists of nodes and links, tables, and maps from each id to others.
#include "text/json.hpp"

#include <algorithm>
#include <unordered_set>

#include "formats/detection.hpp"

namespace amphib {
namespace {

/// Cytoscape keeps the fields of a node or an edge under "data".
Json fields_of(Json item) {
  const std::optional<Json> data = item.find({"data"});
  return data && data->is(JsonKind::object) && !item.find({"id", "source"}) ? *data : item;
}

LayerSink::Value value_of(Json edge, LayerSink& sink) {
  BestValue value(sink);
  for (const Json member : edge.items()) {
    value.offer(member.key(), member.text());
    if (!is_one_of(member.key(), {"attributes", "properties", "metadata", "data"})) continue;
    for (const Json inner : member.items()) value.offer(inner.key(), inner.text());
  }
  return value.number(edge.line());
}

/// What NetworkX, D3, Cytoscape, vis.js and graphology write.
class NodeLinkReader {
 public:
  NodeLinkReader(const LineReader& lines, LayerSink& sink) : lines_(lines), sink_(sink) {}

  /// Returns false if the JSON is something else.
  bool read(Json root) {
    const std::optional<Json> inner = root.find({"elements", "graph"});
    const Json graph = inner && inner->find({"nodes"}) ? *inner : root;
    const std::optional<Json> nodes = graph.find({"nodes", "vertices", "elements"});
    const std::optional<Json> edges = graph.find({"links", "edges", "arcs", "connections", "adjacency"});
    if (!nodes || !edges || !edges->is(JsonKind::array) ||
        (edges->size() > 0 && !edges->front().is_container()))
      return false;

    read_nodes(*nodes);
    edges->key() == "adjacency" ? read_adjacency(*edges) : read_edges(*edges);
    std::optional<Json> direction = graph.find({"directed"});
    if (!direction) direction = root.find({"directed"});
    if (!direction) direction = root.find({"options"}).value_or(root).find({"type"});
    if (direction && is_one_of(direction->text(), {"false", "0", "undirected"})) sink_.rows.make_undirected();
    if (direction && sink_.is_graph()) sink_.rows.orientation_is_stated = true;
    return true;
  }

 private:
  std::string_view id_of(Json value) const {
    if (value.is(JsonKind::object)) value = value.find({"id", "name"}).value_or(value);
    if (value.is_container())
      lines_.fail_at(value.line(),
                     "a node's id in the JSON is a list or an object; give the nodes plain ids");
    return value.text();
  }

  void read_nodes(Json nodes) {
    for (const Json item : nodes.items()) {
      const Json node = fields_of(item);
      const std::optional<Json> id =
          node.is(JsonKind::object) ? node.find({"id", "key", "name", "label"}) : node;
      const std::optional<Json> label = node.find({"attributes"}).value_or(node).find({"label", "name"});
      ids_.push_back(nodes.is(JsonKind::object) ? std::string(item.key())
                     : id                       ? std::string(id_of(*id))
                                                : std::to_string(ids_.size()));
      sink_.add_node(ids_.back(), label ? label->text() : "", node.line());
    }
  }

  std::pair<Json, Json> ends_of(Json edge) const {
    if (edge.is(JsonKind::array) && edge.size() >= 2) return {edge.front(), edge.items()[1]};
    const std::optional<Json> source = edge.find({"source", "from", "src", "start", "provider", "u"});
    const std::optional<Json> target = edge.find({"target", "to", "dst", "end", "user", "v"});
    if (!source || !target)
      lines_.fail_at(edge.line(), R"(a link in the JSON lacks "source" or "target"; add them)");
    return {*source, *target};
  }

  /// Older files give each end as a position in the list of nodes.
  bool ends_are_positions(const std::vector<Json>& edges) const {
    const std::unordered_set<std::string_view> known(ids_.begin(), ids_.end());
    bool all_known = true;
    for (const Json edge : edges) {
      const auto [source, target] = ends_of(fields_of(edge));
      for (const Json end : {source, target}) {
        if (!end.is(JsonKind::number) || parse_count(end.text()).value_or(ids_.size()) >= ids_.size())
          return false;
        all_known = all_known && known.contains(end.text());
      }
    }
    return !all_known;
  }

  void read_edges(Json list) {
    const std::vector<Json> edges = list.items();
    const bool by_position = ends_are_positions(edges);
    if (by_position) lines_.notice("took the ends of the links as positions in the list of nodes");
    const auto id = [&](Json end) {
      return by_position ? std::string_view(ids_[parse_count(end.text()).value_or(0)]) : id_of(end);
    };
    for (const Json item : edges) {
      const Json edge = fields_of(item);
      const auto [source, target] = ends_of(edge);
      const Json last = edge.items().back();
      const bool is_row = edge.is(JsonKind::array);
      const auto value = is_row && edge.size() == 3 && !last.is_container()
                             ? parse_number(last.text())
                             : value_of(is_row ? last : edge, sink_);
      const auto word = [&](std::string_view key) {
        return lowercase(edge.find({key}).value_or(edge).text());
      };
      const std::string type = word(edge.find({"direction"}) ? "direction" : "type");
      const bool undirected = word("undirected") == "true" || word("directed") == "false" ||
                              type == "undirected" || type == "mutual";
      // Node-link files have "source" and "target" whether they are directed or not.
      if (sink_.is_graph() && (type == "directed" || word("directed") == "true" || source.key() == "from"))
        sink_.rows.orientation_is_stated = true;
      sink_.add(id(source), id(target), value, undirected, edge.line());
    }
  }

  void read_adjacency(Json list) {
    if (list.size() != ids_.size())
      lines_.fail_at(list.line(), R"("adjacency" must have one list for each node; correct the JSON)");
    std::size_t node = 0;
    for (const Json neighbours : list.items()) {
      for (const Json edge : neighbours.items())
        sink_.add(ids_[node], id_of(edge), value_of(edge, sink_), false, edge.line());
      ++node;
    }
  }

  const LineReader& lines_;
  LayerSink& sink_;
  std::vector<std::string> ids_;
};

[[noreturn]] void refuse(Json found, const LineReader& lines) {
  lines.fail_at(found.line(),
                "the JSON must hold 'nodes' and 'links', or records of a source and a target, or must map "
                "each user to a list of ids, as in {}",
                R"({"ann": ["a", "b"]})");
}

/// A map that has a number for every pair, each id with itself included, is a matrix, whose zeros are no
/// arcs. pandas writes one column by column unless told otherwise, and nothing in the file says which it did.
bool is_full_matrix(const std::vector<Json>& owners, const LineReader& lines, const LayerSink& sink) {
  std::vector<std::vector<Json>> cells;
  for (const Json owner : owners) {
    if (!owner.is(JsonKind::object) ||
        !std::ranges::equal(cells.emplace_back(owner.items()), owners, {}, &Json::key, &Json::key))
      return false;
  }
  for (std::size_t i = 0; i < cells.size() && sink.columns.empty(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (cells[i][j].text() == cells[j][i].text()) continue;
      reject(
          "{0} is a matrix in JSON, by rows or by columns. Add {1} 1,2 if its outer keys are the sources, or "
          "{1} 2,1 if they are the targets, as pandas writes by default",
          lines.name(), sink.columns_option());
    }
  }
  return true;
}

/// {"alice": ["news", 7], "bob": {"news": 0.5}, "carol": "blog", "dan": {"blog": {"weight": 2}}}
void read_map(Json root, const LineReader& lines, LayerSink& sink) {
  if (!root.is(JsonKind::object)) refuse(root, lines);
  const std::vector<Json> owners = root.items();
  const bool is_matrix = sink.is_graph() && is_full_matrix(owners, lines, sink);
  if (!sink.is_graph()) {
    if (sink.columns.empty()) sink.columns = {"2", "1"};  // the key is the user
    sink.rows.orientation_is_stated = true;
  }
  for (const Json owner : owners) {
    sink.add_node(owner.key(), "", owner.line());
    if (!sink.is_graph() && sink.ends_are_swapped())
      sink.to.declared.push_back(sink.to.pool.key(owner.key()));
    if (owner.is(JsonKind::null)) continue;
    for (const Json member : owner.is_container() ? owner.items() : std::vector{owner}) {
      const bool is_plain = member.is(JsonKind::string) || member.is(JsonKind::number);
      if (!owner.is(JsonKind::object)) {
        if (!is_plain) refuse(member, lines);
        sink.add(owner.key(), member.text(), {}, false, member.line());
      } else if (!member.is(JsonKind::null)) {
        const bool has_attributes =
            member.is(JsonKind::object) && std::ranges::none_of(member.items(), &Json::is_container);
        if (!is_plain && !has_attributes) refuse(member, lines);
        const auto value = is_plain ? sink.number_in(member.text(), member.line()) : value_of(member, sink);
        if (!is_matrix || value != 0.0) sink.add(owner.key(), member.key(), value, false, member.line());
      }
    }
  }
}

}  // namespace

void read_json(LineReader& lines, LayerSink& sink) {
  std::optional<LineReader> table;
  {
    const JsonTree tree = parse_json(lines);
    const Json root = root_of(tree);
    if (NodeLinkReader(lines, sink).read(root)) return sink.check_choice_of_ends("node-link JSON");
    if (sink.columns.empty() && may_be_table_or_map(root, sink.is_graph()))
      reject(
          "{} may be a table, or a map from each id to others. Call the columns of a table {}; for a map, "
          "add {}",
          lines.name(), sink.is_graph() ? "'source' and 'target'" : "'provider' and 'user'",
          Setting{sink.columns_option(), sink.is_graph() ? "1,2" : "2,1"});
    table = json_table(root, lines, !sink.chooses_ends_only());
    if (!table) {
      sink.check_choice_of_ends("a JSON map");
      return read_map(root, lines, sink);
    }
  }
  read_format(nullptr, *table, sink);
}

}  // namespace amphib
