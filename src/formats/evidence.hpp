#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "formats/layer_sink.hpp"
#include "text/table_layout.hpp"

namespace amphib {

/// The start of a file in the forms that the tests of formats look at. Gathering it moves nothing.
struct Evidence {
  Evidence(LineReader& file, const LayerSink& layer);

  /// Whether a part of the file's name between dots, other than the first, is one of `parts`.
  bool is_named(std::initializer_list<std::string_view> parts) const;
  /// Tests `squeezed`.
  bool starts_with(std::initializer_list<std::string_view> marks) const;

  const LayerSink& sink;
  std::string name;
  bool whole = false;  ///< nothing follows these lines
  bool json = false;
  std::vector<std::string> lines;  ///< trimmed, with the comments and the empty ones
  std::string squeezed;            ///< the first that are not comments, in lower case, with no white space
  TableLayout table;               ///< what the table reader would make of them
  std::vector<TextRow> rows;       ///< split as it would, with any title and header
  std::vector<TextRow> lists;      ///< split by `list_delimiter`, without them
};

/// The delimiter of lines that hold any number of ids, so that most may have none.
char list_delimiter(LineReader preview);

/// Whether no two rows start alike.
bool starts_are_distinct(const std::vector<TextRow>& rows);

std::vector<std::string_view> words_of(std::string_view line);

}  // namespace amphib
