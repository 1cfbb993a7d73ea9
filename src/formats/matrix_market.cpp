// NIST's Matrix Market: a banner and comments, then "rows columns entries" and a line "i j [value]" for each
// entry; or, as an array, "rows columns" and every value, column by column.
#include <algorithm>

#include "formats/detection.hpp"
#include "formats/edge_list.hpp"

namespace amphib {
namespace {

struct Header {
  bool symmetric;
  bool has_values;
  IdKey first;  ///< the number of the first row; 0 in the text that stands for a SciPy matrix
  std::uint64_t line;
  std::uint64_t rows;
  std::uint64_t columns;
};

bool is_banner(std::string_view line) {
  const std::string text = lowercase(line.substr(std::min(line.find_first_not_of("% \t"), line.size()), 20));
  return is_comment(line) && text.starts_with("matrixmarket");
}

/// Returns whether the line is a stored zero, which is no arc.
bool read_entry(std::string_view rest, const Header& header, LayerSink& sink) {
  const IdKey row = sink.node_number(take_word(rest), header.rows, header.first);
  const IdKey column = sink.node_number(take_word(rest), header.columns, header.first);
  if (rest.empty() && header.has_values) sink.file->fail("the entry has no value; the file may be truncated");
  const LayerSink::Value value = sink.value_in(take_word(rest));
  if (value != 0.0) sink.add_numbered(row, column, value);
  return value == 0.0;
}

void read_entries(LineReader& lines, const Header& header, std::optional<std::uint64_t> entries,
                  LayerSink& sink) {
  if (!entries) lines.fail("expected 'rows columns entries'; correct the header");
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
    const bool is_cut = lines.ending().empty() && sink.rows.size() + zeros + 1 < *entries;
    if (!is_cut && has_content(lines.line()) && read_entry(trimmed(lines.line()), header, sink)) ++zeros;
  }
  sink.check_count("entries", *entries, sink.rows.size() + zeros, header.line);
}

/// A symmetric one leaves out what lies above the diagonal.
void read_array(LineReader& lines, const Header& header, LayerSink& sink) {
  IdKey row = 1;
  IdKey column = 1;
  while (lines.next_with_content()) {
    for (const std::string_view word : words_of(lines.line())) {
      if (column > header.columns)
        lines.fail("the matrix has more values than its header states; correct one of them");
      if (const double value = sink.number_in(word); value != 0) sink.add_numbered(row, column, value);
      if (++row <= header.rows) continue;
      ++column;
      row = header.symmetric ? column : 1;
    }
  }
  if (column <= header.columns) sink.note_truncation("the matrix has fewer values than its header states");
}

}  // namespace

bool is_matrix_market(const Evidence& file) {
  const auto first = std::ranges::find_if_not(file.lines, &std::string::empty);
  if (first != file.lines.end() && is_banner(*first) && first->starts_with('%')) return true;
  // Some collections drop the banner.
  return file.is_named({"mtx"}) && file.rows.size() > 1 && file.rows[0].size() == 3 &&
         file.rows[0][0] == file.rows[0][1] && parse_count(file.rows[0][2]);
}

void read_matrix_market(LineReader& lines, LayerSink& sink) {
  std::string banner;
  const auto says = [&](std::string_view word) { return contains(banner, word); };
  do {
    if (!lines.next()) lines.fail("the line 'rows columns entries' is missing; the file may be truncated");
    if (!banner.empty() || !is_banner(lines.line())) continue;
    banner = lowercase(lines.line());
    if ((!says("coordinate") && !says("array")) || says("complex") || says("skew"))
      lines.fail(
          "only a matrix of pattern, integer or real entries, general or symmetric, is a network; save it "
          "so");
  } while (!has_content(lines.line()));
  std::string_view sizes = trimmed(lines.line());
  const Header header{.symmetric = says("symmetric") || says("hermitian"),
                      .has_values = !banner.empty() && !says("pattern"),
                      .first = says("zero-based") ? 0U : 1U,
                      .line = lines.number(),
                      .rows = sink.stated_nodes(take_word(sizes)),
                      .columns = sink.stated_nodes(take_word(sizes))};
  if (sink.is_graph() && header.rows != header.columns)
    lines.fail("the matrix is not square, so its rows and columns number different things; give it as {}",
               Option::links);
  if (!sink.is_graph() && header.symmetric)
    lines.fail(
        "a symmetric matrix cannot hold links, whose rows are providers and columns users; save it as "
        "general");
  if (header.rows == 0 || header.columns == 0)
    lines.fail("the matrix is empty; check that it is the right file");

  says("array") ? read_array(lines, header, sink)
                : read_entries(lines, header, parse_count(take_word(sizes)), sink);
  sink.add_numbered_nodes(header.rows, header.line, header.first);
  if (header.symmetric) sink.rows.make_undirected();
}

}  // namespace amphib
