// Several ids in one piece of text, as a program prints them.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "text/table.hpp"

namespace amphib {

/// The items of [1, 2], ['a', "b"], {1, 2}, (1, 2), [1 2], [np.int64(1)], array([1, 2]) or c(1, 2); nothing
/// for other text.
std::optional<std::vector<std::string>> parse_list(std::string_view text);

/// A column in which one cell holds several ids, as in "bob;cy" or "['ann', 'bob']".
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
