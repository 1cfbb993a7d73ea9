// Works out from the first rows of a table how it is written.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "text/headings.hpp"
#include "text/limits.hpp"
#include "text/line_reader.hpp"

namespace amphib {

struct TableHints {
  /// These mark a row as the header, beside the usual names (id, user, cost, source, ...): what the user
  /// called its columns, and the vocabulary of its roles.
  std::vector<std::string> chosen;
  std::string vocabulary;
  /// "#health" starts a row, where it would otherwise start a comment.
  bool has_hashtags = false;
  /// Rows may be a single field, such as an id with spaces in it. Blanks then never separate columns.
  bool single_column = false;
};

using TextRow = std::vector<std::string>;

struct TableLayout {
  char delimiter = ',';
  std::size_t width = 0;              ///< the columns of the header, or else of most rows
  std::vector<std::string> comments;  ///< those above the table, without their marks
  TextRow header;                     ///< empty when there is none
  std::vector<TextRow> sample;        ///< the first rows of data
  bool has_hashtags = false;
  bool has_numpy_floats = false;
};

/// Whether the line is a comment, in a table that may have hashtags or not.
bool is_remark(std::string_view line, bool has_hashtags);
/// A hashtag in the first column cannot be told from a row that was commented out, so this throws InputError
/// if the comment has the shape of a row.
void check_comment(const LineReader& lines, std::string_view comment, std::uint64_t line,
                   const TableLayout& layout);

/// Reads the comments, title and header, and leaves `lines` before the first row of data.
TableLayout read_table_layout(LineReader& lines, const TableHints& hints);

/// Up to `count` rows, split, with any title and header among them. Ends before a row that is at fault.
std::vector<TextRow> first_rows(LineReader lines, char delimiter, std::size_t count,
                                std::size_t most_columns = kMaxColumns);

/// Whether a column of the sample reads 0, 1, 2, ... or 1, 2, 3, ...
bool counts_rows(const std::vector<TextRow>& sample, std::size_t column);

}  // namespace amphib
