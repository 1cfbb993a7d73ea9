// UCINET's DL: "dl", settings such as "n=5 format=edgelist1", lists of labels, and the rows after "data:".

#include <algorithm>

#include "formats/detection.hpp"

namespace amphib {
namespace {

/// Words are apart by blanks or commas, and in the header by "=" too.
std::vector<std::string> dl_words(std::string_view line, std::string_view gaps) {
  std::vector<std::string> words;
  while (!(line = line.substr(std::min(line.find_first_not_of(gaps), line.size()))).empty()) {
    const std::string_view word =
        line.starts_with('"') ? take_quoted_word(line) : line.substr(0, line.find_first_of(gaps));
    if (word.data() == line.data()) line.remove_prefix(word.size());
    words.emplace_back(word);
  }
  return words;
}

class UcinetReader {
 public:
  UcinetReader(LineReader& lines, LayerSink& sink) : lines_(lines), sink_(sink) {}

  void read() {
    read_header();
    while (lines_.next()) {
      const std::vector<std::string> words = dl_words(lines_.line(), " \t,");
      if (words.empty()) continue;
      if (format_ == "fullmatrix") {
        for (const std::string& word : words) take_cell(word);
      } else {
        read_row(words);
      }
    }
    if (format_ == "fullmatrix" && row_ != nodes_) sink_.note_truncation("the UCINET matrix ends too soon");
    for (const std::string& label : labels_) sink_.add_node(label, "", header_line_);
    if (labels_.empty() && !embedded_) sink_.add_numbered_nodes(nodes_, header_line_);
  }

 private:
  void read_header() {
    std::vector<std::string> words;
    while (words.empty() || lowercase(words.back()) != "data:") {
      if (!lines_.next())
        lines_.fail("UCINET's DL has a line 'data:' before its rows; the file may be truncated");
      for (std::string& word : dl_words(lines_.line(), " \t,=")) words.push_back(std::move(word));
    }
    header_line_ = lines_.number();
    std::vector<std::string> other_labels;
    std::vector<std::string>* list = nullptr;
    for (std::size_t i = 1; i + 1 < words.size(); ++i) {
      const std::string word = lowercase(words[i]);
      const std::string next = lowercase(words[i + 1]);
      if (word == "labels:") {
        list = &labels_;
        continue;
      }
      if (word == "labels" && next.starts_with("embedded")) {
        embedded_ = true;
      } else if (next == "labels:" && is_one_of(word, {"row", "column", "col", "level", "matrix"})) {
        list = word == "row" ? &labels_ : &other_labels;
      } else if (list != nullptr && word != "format") {
        list->push_back(words[i]);
        continue;
      } else {
        take_setting(word, next);
      }
      ++i;
    }
    if (nodes_ == 0 || (!labels_.empty() && labels_.size() != nodes_))
      lines_.fail("UCINET's DL states n, and lists n labels or none; correct the header");
  }

  void take_setting(const std::string& name, const std::string& value) {
    if (name == "n") {
      nodes_ = sink_.stated_nodes(value);
    } else if (name == "format" &&
               is_one_of(value, {"fullmatrix", "fm", "edgelist1", "el1", "nodelist1", "nl1"})) {
      format_ = value.starts_with('f') ? "fullmatrix" : value.starts_with('e') ? "edgelist1" : "nodelist1";
    } else if (!(name == "nm" && value == "1") && !(name == "diagonal" && value == "present")) {
      lines_.fail(
          "UCINET's setting {} is not read. Export one matrix of one mode as fullmatrix, edgelist1 or "
          "nodelist1, or as CSV",
          excerpt(name + " " + value));
    }
  }

  std::string id_at(std::uint64_t position) const {
    return labels_.empty() ? std::to_string(position + 1) : labels_[position];
  }
  std::string id_of(const std::string& word) const {
    return embedded_ ? word : id_at(sink_.node_number(word, nodes_) - 1);
  }

  void read_row(const std::vector<std::string>& words) {
    const std::string source = id_of(words[0]);
    sink_.add_node(source);
    if (format_ == "nodelist1") {
      for (std::size_t i = 1; i < words.size(); ++i) sink_.add(source, id_of(words[i]));
    } else if (words.size() > 3) {
      lines_.fail("expected 'source target [value]'; put labels with spaces in quotes");
    } else if (words.size() > 1) {
      const double value = words.size() == 3 ? sink_.number_in(words[2]) : 1;
      if (value != 0) sink_.add(source, id_of(words[1]), value);
    }
  }

  /// Rows may wrap. Embedded labels stand above the matrix and before each row.
  void take_cell(const std::string& word) {
    if (embedded_ && labels_.size() < nodes_) return labels_.push_back(word);
    if (row_ == nodes_) lines_.fail("the UCINET matrix has more cells than n allows; correct one of them");
    if (column_ == 0 && source_.empty()) {
      source_ = embedded_ ? word : id_at(row_);
      if (embedded_) return;
    }
    if (const double value = sink_.number_in(word); value != 0) sink_.add(source_, id_at(column_), value);
    if (++column_ < nodes_) return;
    column_ = 0;
    ++row_;
    source_.clear();
  }

  LineReader& lines_;
  LayerSink& sink_;
  std::string_view format_ = "fullmatrix";
  std::uint64_t header_line_ = 0;
  std::uint64_t nodes_ = 0;
  bool embedded_ = false;
  std::vector<std::string> labels_;
  std::uint64_t row_ = 0;
  std::uint64_t column_ = 0;
  std::string source_;
};

}  // namespace

bool is_ucinet(const Evidence& file) {
  return file.starts_with({"dln=", "dl,n=", "dlnr=", "dl,nr=", "dlformat=", "dlnm="}) ||
         (file.starts_with({"dl"}) && contains(file.squeezed, "data:"));
}

void read_ucinet(LineReader& lines, LayerSink& sink) { UcinetReader(lines, sink).read(); }

}  // namespace amphib
