// Gephi's GEXF. Edges are undirected and weigh 1 unless they say otherwise. Times are not read.
#include <fmt/format.h>

#include <map>

#include "formats/readers.hpp"
#include "text/words.hpp"
#include "text/xml.hpp"

namespace amphib {
namespace {

class GexfReader : public XmlReader {
 public:
  GexfReader(const LineReader& lines, LayerSink& sink)
      : XmlReader(lines.name()), lines_(lines), sink_(sink) {}

 private:
  struct Edge {
    std::uint64_t line = 0;
    std::string source;
    std::string target;
    bool undirected = false;
    std::map<std::string, std::string> values;  ///< by title
  };

  void open(std::string_view tag, XmlAttributes attributes) override {
    if (parent().empty() && tag != "gexf")
      fail(fmt::format("the file holds {}, not GEXF; check {}", excerpt(tag), sink_.format_option()));
    if (tag == "graph") {
      if (++graphs_ > 1) fail("a second graph starts here; keep one graph in a file");
      undirected_ = attributes["defaultedgetype"] != "directed";
      if (attributes["mode"] == "dynamic")
        lines_.notice("the graph changes with time; all its edges were taken, whenever they exist");
    } else if (tag == "attributes") {
      declares_edges_ = attributes["class"] == "edge";
    } else if (tag == "attribute" && declares_edges_) {
      title_ = titles_[std::string(attributes["id"])] = attributes["title"];
      has_better_than_weight_ =
          has_better_than_weight_ || sink_.value_rank(title_) > sink_.value_rank("weight");
    } else if (tag == "node") {
      sink_.add_node(attributes["id"], attributes["label"], lines_, line());
    } else if (tag == "edge") {
      // NetworkX writes any attribute called "type" here.
      const std::string type = lowercase(attributes["type"]);
      edge_ = {line(), std::string(attributes["source"]), std::string(attributes["target"]),
               type != "directed" && (undirected_ || type == "undirected" || type == "mutual"), defaults_};
      if (!attributes["weight"].empty()) edge_.values["weight"] = attributes["weight"];
    } else if (tag == "attvalue" && parent(2) == "edge") {
      const std::string id(attributes[attributes["for"].empty() ? "id" : "for"]);
      edge_.values[titles_.contains(id) ? titles_[id] : id] = attributes["value"];
    }
  }

  void close(std::string_view tag, std::string_view text) override {
    if (tag == "default" && declares_edges_ && sink_.value_rank(title_) > 0)
      defaults_[title_] = trimmed(text);
    if (tag != "edge") return;
    BestValue value(sink_);
    for (const auto& [title, content] : edge_.values) value.offer(title, content);
    std::optional<double> number = value.number(lines_, edge_.line);
    if (!number && !has_better_than_weight_) number = 1;
    sink_.add(edge_.source, edge_.target, number, lines_, edge_.line, edge_.undirected);
  }

  const LineReader& lines_;
  LayerSink& sink_;
  int graphs_ = 0;
  bool undirected_ = true;
  bool declares_edges_ = false;
  bool has_better_than_weight_ = false;
  std::string title_;
  std::map<std::string, std::string> titles_;  // of the edges' attributes, by id
  std::map<std::string, std::string> defaults_;
  Edge edge_;
};

}  // namespace

bool is_gexf(const Evidence& file) { return file.starts_with({"<"}) && contains(file.squeezed, "<gexf"); }

void read_gexf(LineReader lines, LayerSink& sink) {
  GexfReader(lines, sink).feed_all(lines);
  if (sink.is_graph()) sink.rows.orientation_is_stated = true;
}

}  // namespace amphib
