// NIST's Matrix Market: a banner and comments, then "rows columns entries" and a line "i j [value]" for each
// entry; or, as an array, "rows columns" and every value, column by column.
#include <fmt/format.h>

#include <algorithm>

#include "formats/plain_rows.hpp"
#include "formats/readers.hpp"
#include "options/option.hpp"
#include "text/fields.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {

struct Header {
  bool symmetric = false;
  bool has_values = false;
  bool is_array = false;
  IdKey first = 1;  ///< the number of the first row; 0 in the text that stands for a SciPy matrix
  std::uint64_t rows = 0;
  std::uint64_t columns = 0;
  std::uint64_t entries = 0;
  std::uint64_t line = 0;
};

bool is_banner(std::string_view line) {
  const std::string text = lowercase(line.substr(std::min(line.find_first_not_of("% \t"), line.size()), 20));
  return is_comment(line) && text.starts_with("matrixmarket");
}

void read_banner(const LineReader& lines, Header& header) {
  const std::string banner = lowercase(lines.line());
  const auto says = [&](std::string_view word) { return contains(banner, word); };
  if ((!says("coordinate") && !says("array")) || says("complex") || says("skew")) {
    lines.fail(
        "only a matrix of pattern, integer or real entries, general or symmetric, is a network; save it so");
  }
  header.symmetric = says("symmetric") || says("hermitian");
  header.has_values = !says("pattern");
  header.is_array = says("array");
  header.first = says("zero-based") ? 0 : 1;
}

Header read_header(LineReader& lines) {
  Header header;
  std::string_view rest;
  for (bool has_banner = false; rest.empty();) {
    if (!lines.next()) lines.fail("the line 'rows columns entries' is missing; the file may be truncated");
    if (is_comment(lines.line())) {
      if (has_banner || !is_banner(lines.line())) continue;
      read_banner(lines, header);
      has_banner = true;
    } else {
      rest = trimmed(lines.line());
    }
  }
  header.line = lines.number();
  header.rows = stated_nodes(take_word(rest), lines);
  header.columns = stated_nodes(take_word(rest), lines);
  if (header.is_array) return header;
  const auto entries = parse_count(take_word(rest));
  if (!entries) lines.fail("expected 'rows columns entries'; correct the header");
  header.entries = *entries;
  return header;
}

/// Returns whether the line is a stored zero, which is no arc.
bool read_entry(const LineReader& lines, const Header& header, LayerSink& sink) {
  std::string_view rest = trimmed(lines.line());
  if (rest.empty() || is_comment(rest)) return false;
  const std::uint64_t row = node_number(take_word(rest), header.rows, lines, header.first);
  const std::uint64_t column = node_number(take_word(rest), header.columns, lines, header.first);
  const std::string_view word = take_word(rest);
  if (word.empty() && header.has_values) lines.fail("the entry has no value; the file may be truncated");
  const std::optional<double> value =
      word.empty() ? std::nullopt : sink.value_in(word, lines, lines.number());
  if (value != 0.0) sink.add(std::to_string(row), std::to_string(column), value, lines, lines.number());
  return value == 0.0;
}

void read_entries(LineReader& lines, const Header& header, LayerSink& sink) {
  const PlainRowShape shape{.delimiter = kBlanks,
                            .swapped = sink.ends_are_swapped(),
                            .has_value = header.has_values,
                            .first = {header.first, static_cast<IdKey>(header.rows + header.first - 1)},
                            .second = {header.first, static_cast<IdKey>(header.columns + header.first - 1)},
                            .keeps_values = sink.wants_values,
                            .takes_zeros = false};
  std::uint64_t zeros = 0;
  for (std::uint64_t resume = 0;;) {
    if (lines.position() >= resume) resume = take_plain_rows(lines, shape, sink);
    if (!lines.next()) break;
    const bool is_cut = lines.ending().empty() && sink.rows.size() + zeros + 1 < header.entries;
    if (!is_cut && read_entry(lines, header, sink)) ++zeros;
  }
  const std::uint64_t found = sink.rows.size() + zeros;
  const std::string finding =
      fmt::format("the header states {} entries but the file has {}", header.entries, found);
  if (found > header.entries) lines.fail_at(header.line, finding + "; correct the header");
  if (found < header.entries) sink.note_truncation(lines, header.line, finding);
}

/// A symmetric one leaves out what lies above the diagonal.
void read_array(LineReader& lines, const Header& header, LayerSink& sink) {
  std::uint64_t row = 1;
  std::uint64_t column = 1;
  while (lines.next()) {
    if (is_comment(lines.line())) continue;
    for (const std::string_view word : words_of(lines.line())) {
      if (column > header.columns)
        lines.fail("the matrix has more values than its header states; correct one of them");
      if (const double value = edge_value(word, lines, lines.number()); value != 0)
        sink.add(std::to_string(row), std::to_string(column), value, lines, lines.number());
      if (++row <= header.rows) continue;
      ++column;
      row = header.symmetric ? column : 1;
    }
  }
  if (column <= header.columns)
    sink.note_truncation(lines, lines.number(), "the matrix has fewer values than its header states");
}

}  // namespace

bool is_matrix_market(const Evidence& file) {
  const auto first = std::ranges::find_if(file.lines, [](const std::string& line) { return !line.empty(); });
  if (first != file.lines.end() && is_banner(*first) && first->starts_with('%')) return true;
  // Some collections drop the banner.
  return file.is_named({"mtx"}) && file.rows.size() > 1 && file.rows[0].size() == 3 &&
         file.rows[0][0] == file.rows[0][1] && parse_count(file.rows[0][2]);
}

void read_matrix_market(LineReader lines, LayerSink& sink) {
  const Header header = read_header(lines);
  if (sink.is_graph() && header.rows != header.columns) {
    lines.fail(fmt::format(
        "the matrix is not square, so its rows and columns number different things; give it as {}",
        Option::links));
  }
  if (!sink.is_graph() && header.symmetric) {
    lines.fail(
        "a symmetric matrix cannot hold links, whose rows are providers and columns users; save it as "
        "general");
  }

  if (header.rows == 0 || header.columns == 0)
    lines.fail("the matrix is empty; check that it is the right file");
  header.is_array ? read_array(lines, header, sink) : read_entries(lines, header, sink);
  sink.add_numbered_nodes(header.rows, lines, header.line, header.first);
  if (header.symmetric) sink.rows.make_undirected();
  if (sink.is_graph()) sink.rows.orientation_is_stated = true;
}

}  // namespace amphib
