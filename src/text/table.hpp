#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "text/fields.hpp"
#include "text/headings.hpp"
#include "text/line_reader.hpp"
#include "text/numbers.hpp"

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

/// Whether the line is a comment, a rule or a count of rows, in a table that may have hashtags or not.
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

/// Rows of delimited text as people have it: compressed or piped, in any common encoding, with any common
/// delimiter, with quotes, comments, a title and a header or none. Sheets, Parquet and tables in JSON come as
/// such text too. Every error is an InputError that names the file and the line. Not collective.
/// roles.hpp says which column holds what.
class TableReader {
 public:
  explicit TableReader(const std::string& path, const TableHints& hints = {},
                       const TextOptions& text = ignore_notice)
      : TableReader(LineReader(path, text), hints) {}
  explicit TableReader(LineReader lines, const TableHints& hints = {});
  /// For rows whose layout a format prescribes.
  TableReader(LineReader lines, TableLayout layout) : lines_(std::move(lines)), layout_(std::move(layout)) {}

  /// The column names as written; empty when the table has none.
  const TextRow& header() const { return layout_.header; }
  const TableLayout& layout() const { return layout_; }
  /// Empty if the column has none.
  std::string_view heading(std::size_t column) const {
    return column < header().size() ? std::string_view(header()[column]) : "";
  }
  /// As a message calls it.
  std::string column_name(std::size_t column) const;
  /// The first column whose `heading_word` is in the vocabulary.
  std::optional<std::size_t> find_column(std::string_view vocabulary) const;
  /// A column's first cells, without the empty ones.
  std::vector<std::string_view> cells(std::size_t column) const;
  /// As far as its first cells and those that were read show it.
  NumberSpelling& spelling(std::size_t column);

  /// Before the first row: keeps to the rows that start in one of `parts` equal parts of the file's bytes,
  /// whose lines then have no true numbers. Where the text is not stored as it is, the parts take rows in
  /// turn. It, or a later row, throws InputError if the file cannot be read so.
  void keep_to_part(std::size_t part, std::size_t parts);
  /// Moves to the next row that is not empty, a comment or the header again.
  bool next();
  /// Without empty fields at the end.
  std::size_t size() const { return fields_.size(); }
  /// Empty if the row is too short.
  std::string_view operator[](std::size_t column) const { return fields_[column]; }
  /// A field that must be there and be fit for an id.
  std::string_view id(std::size_t column) const;
  /// A field that must be a number, in the spelling of its column.
  double number(std::size_t column);
  /// A delimiter inside an id or a number makes a row wider than the table. Throws InputError then.
  void check_width() const;

  /// Where the current row starts.
  std::uint64_t line() const { return line_; }
  const std::string& name() const { return lines_.name(); }
  [[noreturn]] void fail(std::string_view message) const { lines_.fail_at(line_, message); }
  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> message, Args&&... args) const {
    lines_.fail_at(line_, message, std::forward<Args>(args)...);
  }
  /// For readers that take some of the lines themselves.
  LineReader& lines() { return lines_; }
  const LineReader& lines() const { return lines_; }

 private:
  [[noreturn]] void fail_missing(std::size_t column) const;

  LineReader lines_;
  TableLayout layout_;
  Fields fields_;
  std::map<std::size_t, NumberSpelling> spellings_;
  std::uint64_t line_ = 0;
  std::uint64_t end_ = UINT64_MAX;  // of its part
  std::size_t other_parts_ = 0;
  std::size_t rows_to_pass_ = 0;
};

/// A table that a program made as CSV. Its first line is the header, and is empty if there is none.
Bytes table_in_memory(std::string name, std::string_view text);

/// Throws InputError for that line if `id` is empty, too long or holds a zero byte.
void check_id(std::string_view id, const LineReader& lines, std::uint64_t line);

}  // namespace amphib
