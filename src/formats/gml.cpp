// GML: pairs of a key and a value, where a value is a word, a string, or more pairs in brackets.
#include "formats/detection.hpp"
#include "text/encoding.hpp"

namespace amphib {
namespace {

class GmlReader {
 public:
  GmlReader(LineReader& lines, LayerSink& sink) : lines_(lines), sink_(sink), value_(sink) {}

  void read() {
    for (std::string key; next_token(key) || !open_.empty();) {
      if (mark_ == ']' && !open_.empty()) {
        close();
        continue;
      }
      std::string value;
      const bool is_key = mark_ == 0;
      if (!next_token(value)) lines_.fail("the file ends inside the graph; it may be truncated");
      if (!is_key || mark_ == ']')
        lines_.fail("expected a key and its value; check the brackets and quotes up to here");
      mark_ == '[' ? open(lowercase(key)) : take(lowercase(key), value);
    }
    if (graphs_ == 0) lines_.fail("there is no 'graph [ ... ]'; check {}", sink_.format_option());
    if (!directed_) sink_.rows.make_undirected();
  }

 private:
  bool is_in(std::string_view item) const {
    return open_.size() == 2 && open_[0] == "graph" && open_[1] == item;
  }

  void open(const std::string& key) {
    if (open_.size() == kMaxNesting)
      lines_.fail("brackets are nested deeper than the limit of {}; check the file", kMaxNesting);
    if (open_.empty() && key == "graph" && ++graphs_ > 1)
      lines_.fail("a second graph starts here; keep one graph in a file");
    open_.push_back(key);
    if (open_.size() != 2) return;
    line_ = lines_.number();
    first_ = second_ = "";
    value_ = BestValue(sink_);
  }

  void take(const std::string& key, const std::string& value) {
    if (is_in("node")) {
      if (key == "id") first_ = value;
      if (key == "label" || (key == "name" && second_.empty())) second_ = value;
    } else if (is_in("edge")) {
      if (key == "source") first_ = value;
      if (key == "target") second_ = value;
      value_.offer(key, value);
    } else if (open_.size() == 1 && open_[0] == "graph" && key == "directed") {
      directed_ = is_among(lowercase(value), "1 true");
    }
  }

  void close() {
    if (is_in("node")) sink_.add_node(first_, second_, line_);
    if (is_in("edge")) {
      if (first_.empty() || second_.empty())
        lines_.fail_at(line_, "the edge lacks its source or its target; add it");
      sink_.add(first_, second_, value_.number(line_), false, line_);
    }
    open_.pop_back();
  }

  /// False at the end of the file.
  bool next_token(std::string& text) {
    mark_ = 0;
    while ((rest_ = trimmed_front(rest_)).empty() || rest_.starts_with('#')) {
      rest_ = "";
      if (!lines_.next()) return false;
      rest_ = lines_.line();
    }
    if (rest_.starts_with('[') || rest_.starts_with(']')) mark_ = rest_.front();
    text = rest_.substr(0, std::max<std::size_t>(1, rest_.find_first_of(" \t[]\"")));
    rest_.remove_prefix(text.size());
    if (text == "\"") text = rest_of_string();
    return true;
  }

  std::string rest_of_string() {
    const std::uint64_t line = lines_.number();
    std::string text;
    for (; !contains(rest_, "\""); rest_ = lines_.line()) {
      text.append(rest_).push_back(' ');
      if (text.size() > kMaxLineBytes || !lines_.next())
        lines_.fail_at(line, "a string is not closed; add its quote");
    }
    text.append(rest_.substr(0, rest_.find('"')));
    rest_.remove_prefix(rest_.find('"') + 1);
    return without_entities(text);
  }

  LineReader& lines_;
  LayerSink& sink_;
  std::string_view rest_;
  char mark_ = 0;                  // the last token, if it was a bracket
  std::vector<std::string> open_;  // the keys of the lists around it
  int graphs_ = 0;
  bool directed_ = false;
  // Of the node or edge that is open: an id and a label, or the two ends.
  std::string first_;
  std::string second_;
  BestValue value_;
  std::uint64_t line_ = 0;
};

}  // namespace

bool is_gml(const Evidence& file) {
  return file.is_named({"gml"}) ||
         (file.starts_with({"graph[", "creator", "version", "comment"}) && contains(file.squeezed, "graph["));
}

void read_gml(LineReader& lines, LayerSink& sink) { GmlReader(lines, sink).read(); }

}  // namespace amphib
