#pragma once

#include <optional>

#include "formats/layer_sink.hpp"
#include "text/table.hpp"

namespace amphib {

/// Which columns of a table hold what.
struct EdgeColumns {
  std::size_t from = 0;
  std::size_t to = 1;
  std::optional<std::size_t> value;
  std::optional<std::size_t> type;  ///< Gephi's "Directed" or "Undirected"
};

/// Follows the user's choice, then the header's names, then the order of the columns. Records in the sink's
/// rows what the header says about them.
EdgeColumns choose_edge_columns(TableReader& table, LayerSink& sink);

}  // namespace amphib
