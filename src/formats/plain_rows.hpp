// The fast path for the files that are large: rows that start with two unquoted ids, parsed in parallel.
// It gives up at the first line that is anything else, so it never has to word an error or know a quote.
#pragma once

#include <cstdint>
#include <string_view>

#include "formats/layer_sink.hpp"
#include "text/line_reader.hpp"

namespace amphib {

struct PlainRowShape {
  char delimiter = '\t';
  bool swapped = false;       ///< the first column is `to`
  bool has_value = false;     ///< in the third column
  bool more_columns = false;  ///< may follow, and are ignored
  KeyRange first;
  KeyRange second;
  bool text_ids = false;           ///< are taken too, not small integers alone
  std::string_view first_heading;  ///< a row that starts with it may be the header again
  bool keeps_values = true;
  bool takes_zeros = true;  ///< otherwise a row of value 0 is left to the caller
};

/// Takes rows from `lines` until one is not plain or the file ends. Returns the position up to which the
/// caller should read rows itself before it calls again.
std::uint64_t take_plain_rows(LineReader& lines, const PlainRowShape& shape, LayerSink& sink);
/// The same on this rank alone, and not past `limit`, a position at which a line starts.
std::uint64_t take_plain_rows_before(std::uint64_t limit, LineReader& lines, const PlainRowShape& shape,
                                     LayerSink& sink);

}  // namespace amphib
