// Pajek's .net: "*Vertices n" with lines 'number "label" ...', then sections of arcs and of edges.

#include "formats/detection.hpp"
#include "text/encoding.hpp"

namespace amphib {
namespace {

constexpr double kUnstatedWeight = 1;

class PajekReader {
 public:
  PajekReader(LineReader& lines, LayerSink& sink) : lines_(lines), sink_(sink) {}

  void read() {
    while (lines_.next_with_content()) {
      rest_ = trimmed(lines_.line());
      rest_.starts_with('*') ? start_section() : read_row();
    }
    check_matrix_is_whole();
    sink_.add_numbered_nodes(nodes_, header_line_);
  }

 private:
  enum class Section { none, vertices, pairs, lists, matrix, ignored };

  void start_section() {
    check_matrix_is_whole();
    std::string name = lowercase(take_word(rest_));
    // A section may be marked `*Arcs :2 "lends to"`, or a row `2: 1 5`.
    if ((contains(name, ":") || trimmed_front(rest_).starts_with(':')) && ++relation_marks_ == 2)
      lines_.notice("the network has several relations; the arcs of all were taken");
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
      lines_.fail("the section {} is not known; use *Arcs, *Edges, *Arcslist, *Edgeslist or *Matrix",
                  excerpt(name));
    }
  }

  void start_vertices() {
    if (header_line_ != 0) lines_.fail("a second network starts here; keep one network in a file");
    header_line_ = lines_.number();
    nodes_ = sink_.stated_nodes(take_word(rest_));
    first_mode_ = parse_count(take_word(rest_)).value_or(0);
    if (first_mode_ >= nodes_) first_mode_ = 0;
    if (first_mode_ > 0 && sink_.is_graph())
      lines_.fail("the network has two modes, such as providers and users; give it as {}", Option::links);
    section_ = Section::vertices;
  }

  void read_row() {
    if (section_ == Section::none) lines_.fail("expected '*Vertices n' before the rows; add it");
    if (section_ == Section::ignored) return;
    if (section_ == Section::matrix) return read_cells();
    const std::size_t colon = section_ == Section::vertices ? 0 : rest_.find(':');
    if (colon < rest_.size() && parse_count(trimmed(rest_.substr(0, colon)))) rest_.remove_prefix(colon + 1);
    const std::uint64_t first = take_node();
    if (section_ == Section::vertices) {
      sink_.add_node(std::to_string(first), without_entities(take_quoted_word(rest_)));
    } else if (section_ == Section::pairs) {
      const std::uint64_t second = take_node();
      const std::string_view word = take_word(rest_);
      const bool is_style = !word.empty() && word.front() >= 'a' && !is_number(word);  // as in "c Blue"
      add(first, second, word.empty() || is_style ? kUnstatedWeight : sink_.number_in(word));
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
      const double value = sink_.number_in(take_word(rest_));
      if (value != 0) add(cells_ / matrix_columns() + 1, first_mode_ + cells_ % matrix_columns() + 1, value);
    }
  }

  void check_matrix_is_whole() const {
    if (section_ != Section::matrix || cells_ == matrix_cells()) return;
    sink_.note_truncation(fmt::format("the matrix ends after {} of its {} cells", cells_, matrix_cells()));
  }

  std::uint64_t take_node() { return sink_.node_number(take_word(rest_), nodes_); }

  void add(std::uint64_t first, std::uint64_t second, double value) {
    if (first > first_mode_ && second <= first_mode_) std::swap(first, second);
    sink_.add_numbered(static_cast<IdKey>(first), static_cast<IdKey>(second), value, undirected_);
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

void read_pajek(LineReader& lines, LayerSink& sink) { PajekReader(lines, sink).read(); }

}  // namespace amphib
