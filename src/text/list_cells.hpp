// Columns in which one cell holds several ids, as in "bob;cy" or "['ann', 'bob']".
#pragma once

#include <functional>
#include <optional>

#include "text/table.hpp"

namespace amphib {

struct ListColumn {
  /// Of the table's current row.
  std::vector<std::string> ids(const TableReader& table) const;

  std::size_t column;
  std::optional<char> separator;  ///< none for lists in brackets
};

/// "Smith, Ann" is one id and "ann, bob" two. So the first cells must all be in brackets, or their pieces be
/// mostly ids where the whole is none. `is_id` knows the ids from outside the column.
std::optional<ListColumn> find_lists(const TableReader& table, std::size_t column,
                                     const std::function<bool(std::string_view)>& is_id = {});

}  // namespace amphib
