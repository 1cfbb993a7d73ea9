// Graphviz's DOT language: statements of nodes, of chains such as "a -> b -> {c d}", and of defaults.

#include <algorithm>
#include <cctype>
#include <map>
#include <utility>

#include "formats/detection.hpp"

namespace amphib {
namespace {

struct Token {
  enum class Kind { end, mark, word, quoted };
  Kind kind = Kind::end;
  std::string text;
};

class Lexer {
 public:
  explicit Lexer(LineReader& lines) : lines_(lines) {}

  Token next() {
    if (!skip_space()) return {};
    if (rest_.starts_with('"')) return {Token::Kind::quoted, take_string()};
    if (rest_.starts_with('<')) return {Token::Kind::quoted, take_html()};
    const auto is_letter = [](unsigned char byte) {
      return byte >= 0x80 || byte == '_' || byte == '.' || std::isalnum(byte) != 0;
    };
    if (rest_.starts_with("->") || rest_.starts_with("--")) return {Token::Kind::mark, take(2)};
    if (!is_letter(rest_[0]) && rest_[0] != '-') return {Token::Kind::mark, take(1)};
    std::size_t end = 1;
    const auto is_exponent_sign = [&] {
      return end + 1 < rest_.size() && is_number(rest_.substr(0, end + 2));
    };
    while (end < rest_.size() && (is_letter(rest_[end]) || is_exponent_sign())) ++end;
    return {Token::Kind::word, take(end)};
  }

 private:
  std::string take(std::size_t bytes) {
    std::string text(rest_.substr(0, bytes));
    rest_.remove_prefix(bytes);
    return text;
  }

  bool skip_space() {
    for (bool in_comment = false;;) {
      rest_ = trimmed_front(rest_);
      if (in_comment || rest_.starts_with("/*")) {
        const std::size_t close = rest_.find("*/", in_comment ? 0 : 2);
        in_comment = close == std::string_view::npos;
        rest_.remove_prefix(in_comment ? rest_.size() : close + 2);
        if (!in_comment) continue;
      }
      if (!rest_.empty() && !rest_.starts_with("//") && !rest_.starts_with('#')) return true;
      rest_ = "";
      if (!lines_.next()) return false;
      rest_ = lines_.line();
    }
  }

  /// A line break inside a string counts as a space.
  char take_byte(std::size_t length) {
    if (!rest_.empty()) return take(1).front();
    if (length > kMaxLineBytes || !lines_.next())
      lines_.fail("a string is not closed; the file may be truncated");
    rest_ = lines_.line();
    return '\n';
  }

  std::string take_string() {
    std::string text;
    rest_.remove_prefix(1);
    for (char byte = 0; (byte = take_byte(text.size())) != '"';) {
      if (byte == '\\' && (rest_.empty() || rest_.starts_with('"') || rest_.starts_with('\\'))) {
        if ((byte = take_byte(text.size())) == '\n') continue;
      }
      text += byte == '\n' ? ' ' : byte;
    }
    return text;
  }

  std::string take_html() {
    std::string text;
    std::size_t depth = 0;
    do {
      const char byte = take_byte(text.size());
      depth += byte == '<' ? 1 : byte == '>' ? -1 : 0;
      text += byte == '\n' ? ' ' : byte;
    } while (depth > 0);
    return text.substr(1, text.size() - 2);
  }

  LineReader& lines_;
  std::string_view rest_;
};

class GraphvizReader {
 public:
  GraphvizReader(LineReader& lines, LayerSink& sink)
      : lines_(lines), sink_(sink), lexer_(lines), token_(lexer_.next()) {}

  void read() {
    accept("strict");
    directed_ = accept("digraph");
    if (!directed_) expect("graph");
    if (!is("{")) take_id();
    read_block({BestValue(sink_)}, 1);
    if (token_.kind != Token::Kind::end) lines_.fail("a second graph starts here; keep one graph in a file");
    for (const auto& [id, label] : labels_) sink_.add_node(id, label);
  }

 private:
  /// Those that matter. The defaults are copied for each edge, so their size is fixed.
  struct Attributes {
    BestValue value;
    std::string direction;
    std::string label;  ///< of nodes only
  };
  using Ids = std::vector<std::string>;

  bool is(std::string_view text) const {
    return token_.kind != Token::Kind::quoted && is_in_any_case(token_.text, text);
  }

  bool accept(std::string_view text) {
    if (!is(text)) return false;
    token_ = lexer_.next();
    return true;
  }

  [[noreturn]] void fail_expecting(std::string_view wanted) const {
    if (token_.kind == Token::Kind::end)
      lines_.fail("the Graphviz graph ends too soon; the file may be truncated");
    lines_.fail("Graphviz expects {} here, not {}; correct it", wanted, excerpt(token_.text));
  }

  void expect(std::string_view text) {
    if (!accept(text)) fail_expecting(text);
  }

  std::string take_id() {
    std::string id;
    do {
      if (token_.kind != Token::Kind::word && token_.kind != Token::Kind::quoted) fail_expecting("a name");
      id += std::exchange(token_, lexer_.next()).text;
    } while (accept("+"));
    return id;
  }

  Attributes read_attributes(Attributes attributes, bool of_edges) {
    bool is_named = false;
    while (accept("[")) {
      while (!accept("]")) {
        const std::string name = take_id();
        const std::string text = accept("=") ? take_id() : "";
        if (!of_edges && (name == "name" || (name == "label" && !is_named))) attributes.label = text;
        is_named = is_named || name == "name";
        if (name == "dir") attributes.direction = text.substr(0, 8);
        if (of_edges) attributes.value.offer(name, text);
        if (!accept(",")) accept(";");
      }
    }
    return attributes;
  }

  /// Returns the nodes of a subgraph, which may be an end of an edge.
  Ids read_block(Attributes defaults, std::size_t depth) {
    if (depth > kMaxNesting)
      lines_.fail("braces are nested deeper than the limit of {}; check the file", kMaxNesting);
    expect("{");
    Ids members;
    while (!accept("}")) {
      if (accept("edge")) {
        defaults = read_attributes(std::move(defaults), true);
      } else if (accept("node") || accept("graph")) {
        read_attributes(defaults, false);
      } else if (!accept(";")) {
        for (Ids& end : read_statement(defaults, depth)) {
          if (depth > 1) std::ranges::move(end, std::back_inserter(members));
        }
      }
    }
    std::ranges::sort(members);
    members.erase(std::unique(members.begin(), members.end()), members.end());
    return members;
  }

  Ids read_end(const Attributes& defaults, std::size_t depth) {
    if (accept("subgraph") && !is("{")) take_id();
    if (is("{")) return read_block(defaults, depth + 1);
    Ids ids;
    do {
      ids.push_back(take_id());
      while (accept(":")) take_id();  // a port
    } while (accept(","));
    return ids;
  }

  std::vector<Ids> read_statement(const Attributes& defaults, std::size_t depth) {
    std::vector<Ids> ends{read_end(defaults, depth)};
    if (accept("=")) {
      take_id();
      return {};
    }
    while (accept(directed_ ? "->" : "--")) ends.push_back(read_end(defaults, depth));
    const Attributes attributes = read_attributes(defaults, ends.size() > 1);
    for (const std::string& id : ends.size() == 1 ? ends[0] : Ids()) {
      if (id == "\\n") continue;  // some writers leave such a node behind
      std::string& label = labels_[id];
      if (!attributes.label.empty() && attributes.label != "\\N") label = attributes.label;
    }
    for (std::size_t i = 1; i < ends.size(); ++i) add_edges(ends[i - 1], ends[i], attributes);
    return ends;
  }

  void add_edges(const Ids& tails, const Ids& heads, const Attributes& attributes) {
    const std::string& direction = attributes.direction;
    const bool undirected = direction == "both" || direction == "none" ||
                            (!directed_ && !is_one_of(direction, {"forward", "back"}));
    const Ids& sources = direction == "back" ? heads : tails;
    const Ids& targets = direction == "back" ? tails : heads;
    check_expansion(lines_.name(), lines_.position(),
                    sizeof(KeyPair) * (sink_.rows.size() + sources.size() * targets.size()));
    for (const std::string& source : sources) {
      for (const std::string& target : targets)
        sink_.add(source, target, attributes.value.number(), undirected);
    }
  }

  LineReader& lines_;
  LayerSink& sink_;
  Lexer lexer_;
  Token token_;
  bool directed_ = false;
  std::map<std::string, std::string> labels_;
};

}  // namespace

bool is_graphviz(const Evidence& file) {
  if (file.is_named({"dot", "gv"})) return true;
  std::string_view start = file.squeezed;
  if (start.starts_with("//") || start.starts_with("/*"))
    return contains(start, "graph") && contains(start, "{") &&
           (contains(start, "->") || contains(start, "--") || contains(start, "graph{"));
  if (start.starts_with("strict")) start.remove_prefix(6);
  const std::size_t brace = start.find('{');
  return (start.starts_with("digraph") || start.starts_with("graph")) && brace < 100 &&
         !start.substr(brace).starts_with("{'") && !start.substr(brace).starts_with("{}");
}

void read_graphviz(LineReader& lines, LayerSink& sink) { GraphvizReader(lines, sink).read(); }

}  // namespace amphib
