// Tables in which one cell holds several ids, as in "ann,bob;cy" or "news,['ann', 'bob']".
#pragma once

#include <optional>

#include "formats/edge_columns.hpp"

namespace amphib {

struct ListColumn {
  std::size_t column;
  std::optional<char> separator;  ///< none for lists in brackets
};

/// The end whose cells are lists, if the first rows show one.
std::optional<ListColumn> find_list_column(TableReader& table, const EdgeColumns& columns,
                                           const LayerSink& sink);

/// Adds a row for each id of the current row's list.
void add_list_row(TableReader& table, const EdgeColumns& columns, const ListColumn& list,
                  std::optional<double> value, LayerSink& sink);

}  // namespace amphib
