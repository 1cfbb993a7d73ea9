// Numbers as people write them in a table.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "text/line_reader.hpp"

namespace amphib {

/// Whether it is a number in any spelling: 0,35, 35%, 1,250.5, 1.2K, $9.50 or 9,50 EUR.
bool is_amount(std::string_view text);

/// How the numbers of one column are written: with which decimal mark, in which currency, and whether in
/// percent. All must agree.
class NumberSpelling {
 public:
  /// `is_generated`: a program turned the column into text, and wrote its numbers with a point.
  NumberSpelling(std::string_view heading, bool is_generated);

  /// Takes note of what a cell shows. Cells that were seen can settle what 1.500 means.
  void see(std::string_view cell);
  /// Sees the cell too. Throws InputError for that line unless it is a finite number with one meaning.
  double read(std::string_view cell, std::size_t column, const LineReader& lines, std::uint64_t line);
  /// Whether the cells seen so far are all that C's strtod would make of them.
  bool is_plain() const { return mark_ != ',' && !is_in_doubt_ && !has_percent_ && !is_in_percent_; }

  /// Two that are the same have seen nothing that would change how the other reads.
  std::string state() const {
    return fmt::format("{:d} {} {} {} {}", mark_, is_in_doubt_, has_percent_, has_bare_, currency_);
  }

 private:
  bool is_generated_;
  bool is_in_percent_;  // by the heading
  char mark_ = 0;
  bool is_in_doubt_ = false;
  bool has_percent_ = false;
  bool has_bare_ = false;
  std::string_view currency_;
};

}  // namespace amphib
