#pragma once

#include "formats/edge_columns.hpp"

namespace amphib {

/// KONECT's dynamic networks, whose rows "u v +1 time" add an edge and "u v -1 time" remove it. Keeps the
/// edges that stand at the end.
void read_edge_events(TableReader& table, const EdgeColumns& columns, bool undirected, LayerSink& sink);

}  // namespace amphib
