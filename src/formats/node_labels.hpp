#pragma once

#include "formats/layer_sink.hpp"

namespace amphib {

/// Decides whether the labels of a file's nodes are their ids or only their display names. In Pajek and GML
/// the numbers merely tie the file together, so there the labels are the ids if every node has its own. The
/// user's "id" or "label" overrides that, and so do `links` that know a graph's users by the other kind.
void settle_labels(LayerSink& sink, RowList* links, const Notify& notify);

}  // namespace amphib
