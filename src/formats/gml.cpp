// GML: pairs of a key and a value, where a value is a word, a string, or more pairs in brackets.
#include <fmt/format.h>

#include <functional>
#include <utility>

#include "formats/readers.hpp"
#include "text/entities.hpp"
#include "text/limits.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {

struct Token {
  enum class Kind { end, open, close, text };
  Kind kind;
  std::string text;
};

class GmlReader {
 public:
  GmlReader(LineReader& lines, LayerSink& sink) : lines_(lines), sink_(sink) {}

  void read() {
    bool found = false;
    read_pairs(0, [&](const std::string& key, const Token& value) {
      if (key != "graph" || value.kind != Token::Kind::open) return false;
      if (std::exchange(found, true)) lines_.fail("a second graph starts here; keep one graph in a file");
      read_graph();
      return true;
    });
    if (!found) lines_.fail(fmt::format("there is no 'graph [ ... ]'; check {}", sink_.format_option()));
  }

 private:
  /// Calls visit(key, value) up to the closing bracket. It returns whether it has read the list that the
  /// value opens.
  void read_pairs(std::size_t depth, const std::function<bool(const std::string&, const Token&)>& visit) {
    if (depth > kMaxNesting)
      lines_.fail(
          fmt::format("brackets are nested deeper than the limit of {}; check the file", kMaxNesting));
    while (true) {
      const Token key = next_token();
      if (key.kind == (depth == 0 ? Token::Kind::end : Token::Kind::close)) return;
      const Token value = key.kind == Token::Kind::text ? next_token() : key;
      if (value.kind == Token::Kind::end) lines_.fail("the file ends inside the graph; it may be truncated");
      if (key.kind != Token::Kind::text || value.kind == Token::Kind::close) {
        lines_.fail("expected a key and its value; check the brackets and quotes up to here");
      }
      if (!visit(lowercase(key.text), value) && value.kind == Token::Kind::open) {
        read_pairs(depth + 1, [](const std::string&, const Token&) { return false; });
      }
    }
  }

  void read_graph() {
    bool directed = false;
    read_pairs(1, [&](const std::string& key, const Token& value) {
      if (key == "directed") directed = value.text == "1" || lowercase(value.text) == "true";
      if (value.kind != Token::Kind::open || (key != "node" && key != "edge")) return false;
      key == "node" ? read_node() : read_edge();
      return true;
    });
    if (!directed) sink_.rows.make_undirected();
  }

  void read_node() {
    const std::uint64_t line = lines_.number();
    std::string id;
    std::string label;
    read_pairs(2, [&](const std::string& key, const Token& value) {
      if (key == "id") id = value.text;
      if (key == "label" || (key == "name" && label.empty())) label = value.text;
      return false;
    });
    sink_.add_node(id, label, lines_, line);
  }

  void read_edge() {
    const std::uint64_t line = lines_.number();
    std::string source;
    std::string target;
    std::optional<double> number;
    int best_rank = 0;
    read_pairs(2, [&](const std::string& key, const Token& value) {
      if (key == "source") source = value.text;
      if (key == "target") target = value.text;
      if (sink_.value_rank(key) > best_rank) {
        best_rank = sink_.value_rank(key);
        number = sink_.value_in(value.text, lines_, lines_.number());
        sink_.rows.values_are_probabilities = names_probability(key);
      }
      return false;
    });
    if (source.empty() || target.empty())
      lines_.fail_at(line, "the edge lacks its source or its target; add it");
    sink_.add(source, target, number, lines_, line);
  }

  Token next_token() {
    while ((rest_ = trimmed_front(rest_)).empty() || rest_.starts_with('#')) {
      if (!lines_.next()) return {Token::Kind::end};
      rest_ = lines_.line();
    }
    if (rest_.starts_with('"')) return {Token::Kind::text, take_string()};
    const std::string_view word = rest_.substr(0, std::max<std::size_t>(1, rest_.find_first_of(" \t[]\"")));
    rest_.remove_prefix(word.size());
    if (word == "[") return {Token::Kind::open};
    if (word == "]") return {Token::Kind::close};
    return {Token::Kind::text, std::string(word)};
  }

  std::string take_string() {
    const std::uint64_t line = lines_.number();
    std::string text;
    rest_.remove_prefix(1);
    std::size_t close = 0;
    while ((close = rest_.find('"')) == std::string_view::npos) {
      text.append(rest_).push_back(' ');
      if (text.size() > kMaxLineBytes || !lines_.next())
        lines_.fail_at(line, "a string is not closed; add its quote");
      rest_ = lines_.line();
    }
    text.append(rest_.substr(0, close));
    rest_.remove_prefix(close + 1);
    return without_entities(text);
  }

  LineReader& lines_;
  LayerSink& sink_;
  std::string_view rest_;
};

}  // namespace

bool is_gml(const Evidence& file) {
  return file.is_named({"gml"}) ||
         (file.starts_with({"graph[", "creator", "version", "comment"}) && contains(file.squeezed, "graph["));
}

void read_gml(LineReader lines, LayerSink& sink) {
  GmlReader(lines, sink).read();
  sink.labels_are_ids = true;
  if (sink.is_graph()) sink.rows.orientation_is_stated = true;
}

}  // namespace amphib
