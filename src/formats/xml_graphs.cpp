// GraphML and Gephi's GEXF. Both declare attributes, to which their nodes and edges then refer. In GEXF,
// edges are undirected and weigh 1 unless they say otherwise, and times are not read.
#include <algorithm>
#include <map>

#include "formats/detection.hpp"
#include "text/xml.hpp"

namespace amphib {
namespace {

class XmlGraphReader : public XmlReader {
 public:
  explicit XmlGraphReader(LayerSink& sink) : XmlReader(sink.file->name()), sink_(sink), defaults_(sink) {}

 private:
  /// A graph, node or edge that is open.
  struct Element {
    std::uint64_t line;
    bool undirected;
    BestValue value;
    std::string first;   ///< a node's id, or an edge's source
    std::string second;  ///< a node's label, or an edge's target
  };

  static bool is_element(std::string_view tag) { return is_one_of(tag, {"graph", "node", "edge"}); }

  void open(std::string_view tag, XmlAttributes attributes) override {
    if (parent().empty()) {
      is_gexf_ = tag == "gexf";
      if (is_gexf_) defaults_.offer("weight", "1");
      if (!is_gexf_ && tag != "graphml")
        fail("the file holds {}, not GraphML or GEXF; export the graph as one of those, or as CSV",
             excerpt(tag));
    }
    if (tag == "hyperedge") fail("a hyperedge is not an arc; export plain edges");
    if (tag == "attributes") declares_edges_ = attributes["class"] == "edge";
    if (tag == "key") declares_edges_ = is_one_of(attributes["for"], {"edge", "all", ""});
    if (tag == "key" || (tag == "attribute" && declares_edges_)) {
      // One name may have several keys: NetworkX declares one for each type of its values.
      name_ = names_[std::string(attributes["id"])] = attributes.first_of({"attr.name", "title", "id"});
      if (declares_edges_) defaults_.expect(name_);
    }
    if (tag == "data" || tag == "attvalue") {
      name_ = attributes.first_of({"key", "for", "id"});
      if (names_.contains(name_)) name_ = names_[name_];
      if (tag == "attvalue" && parent(2) == "edge") open_.back().value.offer(name_, attributes["value"]);
    }
    if (is_element(tag)) open_element(tag, attributes);
  }

  void open_element(std::string_view tag, XmlAttributes attributes) {
    Element element{line(), !open_.empty() && open_.back().undirected, defaults_};
    element.first = attributes[tag == "node" ? "id" : "source"];
    element.second = attributes[tag == "node" ? "label" : "target"];
    if (tag == "graph") {
      if (open_.empty() && ++graphs_ > 1) fail("a second graph starts here; keep one graph in a file");
      element.undirected =
          is_gexf_ ? attributes["defaultedgetype"] != "directed" : attributes["edgedefault"] == "undirected";
      if (attributes["mode"] == "dynamic")
        sink_.file->notice("the graph changes with time; all its edges were taken, whenever they exist");
    } else if (tag == "edge") {
      // NetworkX writes any attribute called "type" here.
      const std::string direction = lowercase(attributes[is_gexf_ ? "type" : "directed"]);
      if (is_among(direction, is_gexf_ ? "directed" : "true 1")) element.undirected = false;
      if (is_among(direction, is_gexf_ ? "undirected mutual" : "false 0")) element.undirected = true;
      element.value.offer("weight", attributes["weight"]);
    }
    open_.push_back(std::move(element));
  }

  void close(std::string_view tag, std::string_view text) override {
    text = trimmed(text);
    if (tag == "default" && declares_edges_) defaults_.offer(name_, text);
    // Where data stands counts for more than what its key was declared for, or whether it was.
    if (tag == "data" && parent() == "edge") open_.back().value.offer(name_, text);
    if (tag == "data" && parent() == "node" && !text.empty() &&
        is_among(lowercase(name_), open_.back().second.empty() ? "label name" : "label"))
      std::ranges::replace(open_.back().second = text, '\n', ' ');
    if (!is_element(tag)) return;

    const auto [start, undirected, value, first, second] = std::move(open_.back());
    open_.pop_back();
    if (!is_gexf_ && parent() != "graph") return;
    if (tag == "node") sink_.add_node(first, second, start);
    if (tag == "edge") sink_.add(first, second, value.number(start), undirected, start);
  }

  LayerSink& sink_;
  bool is_gexf_ = false;
  bool declares_edges_ = false;
  std::map<std::string, std::string> names_;  // of the attributes, by their ids
  std::string name_;                          // of the one that is being declared or given
  BestValue defaults_;
  std::vector<Element> open_;
  int graphs_ = 0;
};

}  // namespace

/// Other XML too, which the reader then refuses by the name of its root.
bool is_xml_graph(const Evidence& file) {
  return file.starts_with({"<?xml", "<graphml", "<gexf", "<!", "<html", "<table", "<svg", "<data>"});
}

void read_xml_graph(LineReader& lines, LayerSink& sink) { XmlGraphReader(sink).feed_all(lines); }

}  // namespace amphib
