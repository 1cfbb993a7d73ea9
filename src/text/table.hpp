#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "options/option.hpp"
#include "text/fields.hpp"
#include "text/line_reader.hpp"
#include "text/table_layout.hpp"

namespace amphib {

/// Rows of delimited text as people have it: compressed or piped, in any common encoding, with any common
/// delimiter, with quotes, comments, a title and a header or none. Sheets, Parquet and tables in JSON come as
/// such text too. Every error is an InputError that names the file and the line. Not collective.
///
///     TableReader table(path);
///     const std::size_t cost = table.find_column({"cost", "price"}).value_or(1);
///     while (table.next()) use(table.id(0), table.number(cost));
class TableReader {
 public:
  explicit TableReader(const std::string& path, const TableHints& hints = {}, Notify notify = ignore_notice);
  explicit TableReader(LineReader lines, const TableHints& hints = {});
  /// For rows whose layout a format prescribes.
  TableReader(LineReader lines, TableLayout layout);

  /// The column names as written; empty when the table has none.
  const TextRow& header() const { return layout_.header; }
  const TableLayout& layout() const { return layout_; }
  /// The column with the first of these names that the header has, compared by `heading_word`.
  std::optional<std::size_t> find_column(std::initializer_list<std::string_view> words) const;
  /// The column that the user chose with `option`, by name or by position from 1.
  std::size_t chosen_column(std::string_view choice, Option option) const;
  /// The first `count` columns that hold data: neither empty nor a row index without a name.
  std::vector<std::size_t> data_columns(std::size_t count) const;
  /// Whether most of a column's first cells, other than empty ones, are numbers or prices.
  bool holds_numbers(std::size_t column) const;

  /// Moves to the next row that is not empty, a comment or the header again.
  bool next();
  /// Without empty fields at the end.
  std::size_t size() const { return fields_.size(); }
  /// Empty if the row is too short.
  std::string_view operator[](std::size_t column) const { return fields_[column]; }
  /// A field that must be there and be fit for an id.
  std::string_view id(std::size_t column) const;
  /// A field that must be a finite number, in any spelling of `parse_number`, with a currency or without.
  double number(std::size_t column) const;

  /// Where the current row starts.
  std::uint64_t line() const { return line_; }
  const std::string& name() const { return lines_.name(); }
  [[noreturn]] void fail(std::string_view message) const { lines_.fail_at(line_, message); }
  /// For readers that take some of the lines themselves.
  LineReader& lines() { return lines_; }

 private:
  bool repeats_header() const;
  [[noreturn]] void fail_missing(std::size_t column) const;

  LineReader lines_;
  TableLayout layout_;
  Fields fields_;
  std::uint64_t line_ = 0;
};

/// Throws InputError for that line if `id` is empty, too long or holds a zero byte.
void check_id(std::string_view id, const LineReader& lines, std::uint64_t line);

}  // namespace amphib
