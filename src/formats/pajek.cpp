// Pajek's .net: "*Vertices n" with lines 'number "label" ...', then sections of arcs and of edges.
#include <fmt/format.h>

#include "formats/readers.hpp"
#include "options/option.hpp"
#include "text/entities.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {

constexpr double kUnstatedWeight = 1;

class PajekReader {
 public:
  PajekReader(LineReader& lines, LayerSink& sink) : lines_(lines), sink_(sink) {}

  void read() {
    while (lines_.next()) {
      rest_ = trimmed(lines_.line());
      if (rest_.empty() || is_comment(rest_)) continue;
      rest_.starts_with('*') ? start_section() : read_row();
    }
    check_matrix_is_whole();
    sink_.add_numbered_nodes(nodes_, lines_, header_line_);
  }

 private:
  enum class Section { none, vertices, pairs, lists, matrix, ignored };

  void start_section() {
    check_matrix_is_whole();
    std::string name = lowercase(take_word(rest_));
    if (contains(name, ":") || trimmed_front(rest_).starts_with(':')) note_relation();
    name.resize(std::min(name.find(':'), name.size()));
    undirected_ = name.starts_with("*edges");
    if (name == "*vertices") {
      if (section_ != Section::ignored) start_vertices();  // a partition or a vector repeats that line
    } else if (is_one_of(name, {"*partition", "*vector", "*permutation", "*cluster"})) {
      section_ = Section::ignored;
    } else if (name == "*network") {
      section_ = Section::none;
    } else if (header_line_ == 0) {
      lines_.fail("expected '*Vertices n' before any other section; add it");
    } else if (name == "*arcs" || name == "*edges") {
      section_ = Section::pairs;
    } else if (name == "*arcslist" || name == "*edgeslist") {
      section_ = Section::lists;
    } else if (name == "*matrix") {
      section_ = Section::matrix;
      cells_ = 0;
    } else {
      lines_.fail(fmt::format(
          "the section {} is not known; use *Arcs, *Edges, *Arcslist, *Edgeslist or *Matrix", excerpt(name)));
    }
  }

  /// A section may be marked `*Arcs :2 "lends to"`, or a row `2: 1 5`.
  void note_relation() {
    if (++relation_marks_ == 2)
      lines_.notice("the network has several relations; the arcs of all were taken");
  }

  void start_vertices() {
    if (header_line_ != 0) lines_.fail("a second network starts here; keep one network in a file");
    header_line_ = lines_.number();
    nodes_ = stated_nodes(take_word(rest_), lines_);
    if (const std::string_view word = take_word(rest_);
        parse_count(word) > 0U && parse_count(word) < nodes_) {
      first_mode_ = *parse_count(word);
      if (sink_.is_graph())
        lines_.fail(fmt::format("the network has two modes, such as providers and users; give it as {}",
                                Option::links));
    }
    section_ = Section::vertices;
  }

  void read_row() {
    if (section_ == Section::none) lines_.fail("expected '*Vertices n' before the rows; add it");
    if (section_ == Section::ignored) return;
    if (section_ == Section::matrix) return read_cells();
    if (const std::size_t colon = rest_.find(':'); section_ != Section::vertices &&
                                                   colon != std::string_view::npos &&
                                                   parse_count(trimmed(rest_.substr(0, colon)))) {
      rest_.remove_prefix(colon + 1);
    }
    const std::uint64_t first = take_node();
    if (section_ == Section::vertices) {
      sink_.add_node(std::to_string(first), without_entities(take_quoted_word(rest_)), lines_,
                     lines_.number());
    } else if (section_ == Section::pairs) {
      const std::uint64_t second = take_node();
      const std::string_view word = take_word(rest_);
      const bool is_style = !word.empty() && word.front() >= 'a' && !is_number(word);  // as in "c Blue"
      add(first, second,
          word.empty() || is_style ? kUnstatedWeight : edge_value(word, lines_, lines_.number()));
    } else {
      while (!rest_.empty()) add(first, take_node(), kUnstatedWeight);
    }
  }

  std::uint64_t matrix_columns() const { return nodes_ - first_mode_; }
  std::uint64_t matrix_cells() const { return (first_mode_ > 0 ? first_mode_ : nodes_) * matrix_columns(); }

  void read_cells() {
    for (; !rest_.empty(); ++cells_) {
      if (cells_ == matrix_cells())
        lines_.fail("the matrix has more cells than *Vertices allows; correct one of them");
      const double value = edge_value(take_word(rest_), lines_, lines_.number());
      if (value != 0) add(cells_ / matrix_columns() + 1, first_mode_ + cells_ % matrix_columns() + 1, value);
    }
  }

  void check_matrix_is_whole() const {
    if (section_ != Section::matrix || cells_ == matrix_cells()) return;
    sink_.note_truncation(lines_, lines_.number(),
                          fmt::format("the matrix ends after {} of its {} cells", cells_, matrix_cells()));
  }

  std::uint64_t take_node() { return node_number(take_word(rest_), nodes_, lines_); }

  void add(std::uint64_t first, std::uint64_t second, double value) {
    if (first > first_mode_ && second <= first_mode_) std::swap(first, second);
    sink_.add(std::to_string(first), std::to_string(second), value, lines_, lines_.number(), undirected_);
  }

  LineReader& lines_;
  LayerSink& sink_;
  std::string_view rest_;
  Section section_ = Section::none;
  bool undirected_ = false;
  std::uint64_t header_line_ = 0;
  std::uint64_t nodes_ = 0;
  std::uint64_t first_mode_ = 0;  // how many nodes it has, in a network of two modes
  std::uint64_t cells_ = 0;
  std::uint64_t relation_marks_ = 0;
};

}  // namespace

bool is_pajek(const Evidence& file) { return file.starts_with({"*vertices", "*network"}); }

void read_pajek(LineReader lines, LayerSink& sink) {
  PajekReader(lines, sink).read();
  sink.labels_are_ids = true;
  if (sink.is_graph()) sink.rows.orientation_is_stated = true;
}

}  // namespace amphib
