// Tables of arcs or links: which columns hold what, and how their rows are read.
#pragma once

#include <cstdint>
#include <string_view>

#include "formats/layer_sink.hpp"
#include "text/line_reader.hpp"
#include "text/lists.hpp"
#include "text/roles.hpp"

namespace amphib {

/// Which columns of a table hold what.
struct EdgeColumns {
  std::size_t from = 0;
  std::size_t to = 1;
  Column value;
  Column direction;                ///< says which rows are undirected
  std::optional<ListColumn> list;  ///< the end whose cells hold several ids
};

/// What the first of a layer's tables settles for the others.
struct PartForm {
  EdgeColumns columns;
  std::uint64_t header = 0;  ///< its hash, or 0 for none
  bool undirected = false;
};

/// Reads one of those others. It may repeat the header, or have none.
void read_further_rows(LineReader& lines, const PartForm& form, LayerSink& sink);

/// The roles of a graph's or of the links' columns.
Declaration edge_roles(const LayerSink& sink);

/// Records in the sink's rows what the header says about them. `is_prescribed`: a format such as KONECT's has
/// the ends first and then the value, whatever follows.
EdgeColumns choose_edge_columns(const TableReader& table, LayerSink& sink, bool is_prescribed = false);

/// Of the current row.
bool is_undirected(const TableReader& table, std::size_t direction);

// The fast path for the files that are large: rows that start with two unquoted ids, parsed in parallel.
// It gives up at the first line that is anything else, so it never has to word an error or know a quote.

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
