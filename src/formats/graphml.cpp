// GraphML: <key>s declare attributes, and the <data> of each <node> and <edge> refers to them.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <vector>

#include "formats/readers.hpp"
#include "text/words.hpp"
#include "text/xml.hpp"

namespace amphib {
namespace {

int label_rank(std::string_view name) {
  return lowercase(name) == "label" ? 2 : lowercase(name) == "name" ? 1 : 0;
}

/// One attribute may have several keys: NetworkX declares one for each type of its values.
struct Key {
  std::string name;
  bool for_edges = false;
};

/// A graph, node or edge that is open.
struct Element {
  std::uint64_t line = 0;
  bool undirected = false;
  std::string first;  ///< a node's id, or an edge's source
  std::string second;
  std::string content;  ///< a label or a value
  int rank = 0;         ///< of the key that gave it
};

class GraphmlReader : public XmlReader {
 public:
  GraphmlReader(const LineReader& lines, LayerSink& sink)
      : XmlReader(lines.name()), lines_(lines), sink_(sink) {}

 private:
  static bool is_element(std::string_view tag) { return is_one_of(tag, {"graph", "node", "edge"}); }

  void open(std::string_view tag, XmlAttributes attributes) override {
    if (parent().empty() && tag != "graphml")
      fail(fmt::format("the file holds {}, not GraphML or GEXF; export the graph as one of those, or as CSV",
                       excerpt(tag)));
    if (tag == "hyperedge") fail("a hyperedge is not an arc; export plain edges");
    if (tag == "key") declare_key(attributes);
    if (tag == "data") key_ = attributes["key"];
    if (!is_element(tag)) return;

    Element element{line(), !open_.empty() && open_.back().undirected};
    if (tag == "graph") {
      if (open_.empty() && ++graphs_ > 1) fail("a second graph starts here; keep one graph in a file");
      element.undirected = attributes["edgedefault"] == "undirected";
    } else if (tag == "node") {
      element.first = attributes["id"];
    } else {
      element.first = attributes["source"];
      element.second = attributes["target"];
      if (!attributes["directed"].empty())
        element.undirected = is_one_of(attributes["directed"], {"false", "0"});
    }
    open_.push_back(std::move(element));
  }

  void declare_key(XmlAttributes attributes) {
    key_ = attributes["id"];
    const std::string name(attributes["attr.name"].empty() ? key_ : attributes["attr.name"]);
    const Key key{name, is_one_of(attributes["for"], {"edge", "all", ""})};
    keys_[key_] = key;
    if (key.for_edges) value_rank_ = std::max(value_rank_, sink_.value_rank(name));
  }

  void close(std::string_view tag, std::string_view text) override {
    if (tag == "default" && parent() == "key" && keys_[key_].for_edges) {
      const int rank = sink_.value_rank(keys_[key_].name);
      if (rank > fallback_.rank) fallback_ = {.content = std::string(trimmed(text)), .rank = rank};
      if (rank == value_rank_ && rank > 0)
        sink_.rows.values_are_probabilities = names_probability(keys_[key_].name);
    }
    if (tag == "data" && (parent() == "node" || parent() == "edge")) take_data(trimmed(text));
    if (!is_element(tag)) return;

    Element element = std::move(open_.back());
    open_.pop_back();
    if (parent() != "graph" || tag == "graph") return;
    if (tag == "node") return sink_.add_node(element.first, element.content, lines_, element.line);
    if (element.content.empty() && fallback_.rank == value_rank_) element.content = fallback_.content;
    const auto value =
        element.content.empty() ? std::nullopt : sink_.value_in(element.content, lines_, element.line);
    sink_.add(element.first, element.second, value, lines_, element.line, element.undirected);
  }

  /// Where data stands counts for more than what its key was declared for, or whether it was.
  void take_data(std::string_view text) {
    const auto key = keys_.find(key_);
    const std::string& name = key == keys_.end() ? key_ : key->second.name;
    const bool of_edge = parent() == "edge";
    const int rank = of_edge ? sink_.value_rank(name) : label_rank(name);
    Element& element = open_.back();
    if (text.empty() || rank <= element.rank || (of_edge && rank < value_rank_)) return;
    element.rank = rank;
    element.content = text;
    std::ranges::replace(element.content, '\n', ' ');
    if (of_edge) sink_.rows.values_are_probabilities = names_probability(name);
  }

  const LineReader& lines_;
  LayerSink& sink_;
  std::map<std::string, Key> keys_;
  std::string key_;     // of the <key> or <data> that is open
  int value_rank_ = 0;  // the best among the keys of edges
  Element fallback_;
  std::vector<Element> open_;
  int graphs_ = 0;
};

}  // namespace

bool is_graphml(const Evidence& file) {
  return file.starts_with({"<?xml", "<graphml", "<!", "<html", "<table", "<svg", "<data>"});
}

void read_graphml(LineReader lines, LayerSink& sink) {
  GraphmlReader(lines, sink).feed_all(lines);
  if (sink.is_graph()) sink.rows.orientation_is_stated = true;
}

}  // namespace amphib
