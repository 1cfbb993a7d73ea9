#pragma once

#include "formats/layer_sink.hpp"
#include "text/list_cells.hpp"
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

}  // namespace amphib
