#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "text/limits.hpp"
#include "text/line_reader.hpp"
#include "text/words.hpp"

namespace amphib {

/// As a delimiter: any run of spaces and tabs.
constexpr char kBlanks = ' ';
/// These two stand for more than a byte, so they are bytes that no line holds.
constexpr char kDoubleColon = '\n';
constexpr char kMarkdown = '\r';  ///< bars, also before the first field, and a rule under the header

inline bool separates(char byte, char delimiter) {
  return delimiter == kBlanks ? is_blank(byte) : byte == delimiter;
}

/// One row of delimited text. Quotes follow RFC 4180; a field that merely starts with a quotation, like
/// `"Weird Al" Yankovic`, is taken as it stands. Fields outside quotes are trimmed.
class Fields {
 public:
  /// Splits the current line, and reads on while a quoted field is open. Empty fields at the end are dropped.
  void split(LineReader& lines, char delimiter, std::size_t most = kMaxColumns);

  std::size_t size() const { return ends_.size(); }
  bool empty() const { return ends_.empty(); }
  /// Empty past the last one.
  std::string_view operator[](std::size_t column) const {
    if (column >= ends_.size()) return {};
    const std::size_t begin = column == 0 ? 0 : ends_[column - 1];
    return {text_.data() + begin, ends_[column] - begin};
  }
  std::vector<std::string> strings() const;
  /// Rewrites the likes of 1.200000000000000000e+01 as 12, so that they can be ids.
  void shorten_numbers();

 private:
  bool take_quoted(LineReader& lines, std::string_view& rest, char delimiter);

  std::string text_;
  std::vector<std::size_t> ends_;
};

/// Moves to the next line that is neither empty nor a comment, and splits it.
bool next_row(LineReader& lines, char delimiter, Fields& row, std::size_t most = kMaxColumns);

/// Whether a number is in the default format of numpy.savetxt.
bool is_numpy_float(std::string_view text);

}  // namespace amphib
