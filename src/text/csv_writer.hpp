// The one way in which Amphib writes a cell of a table.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

#include "files/atomic_file.hpp"

namespace amphib {

/// A spreadsheet runs a CSV cell that starts like a formula, quoted or not. An apostrophe in front keeps it
/// text. Text that already looks guarded is guarded again, so that removing the guard is exact.
std::string_view without_formula_guard(std::string_view text);

/// For comma-separated text that only Amphib reads: adds a field, in quotes if it needs them.
void append_field(std::string& text, std::string_view field);

/// For a file: guarded against being run as a formula, and quoted where a reader might split, trim or skip
/// it.
std::string csv_field(std::string_view text);

/// Writes a table whole or not at all: with commas if its name ends in .csv, else with tabs.
class CsvWriter {
 public:
  /// "-" is standard output.
  CsvWriter(const std::string& path, std::initializer_list<std::string_view> header);

  void add(std::initializer_list<std::string_view> cells);
  void commit();

 private:
  AtomicFile file_;
  char delimiter_;
  std::string pending_;
};

/// Whether the first line of a table names all these columns.
bool has_columns(std::string_view table, std::initializer_list<std::string_view> names);

}  // namespace amphib
