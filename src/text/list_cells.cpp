#include "text/list_cells.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "text/lists.hpp"

namespace amphib {

std::optional<ListColumn> find_lists(const TableReader& table, std::size_t column,
                                     const std::function<bool(std::string_view)>& is_id) {
  const std::vector<std::string_view> sample = table.cells(column);
  const std::set<std::string_view> cells(sample.begin(), sample.end());
  const auto is_known = [&](std::string_view id) { return is_id && is_id(id); };
  // Tuples are left out: they are the ids of NetworkX's grids.
  const auto is_bracketed = [&](std::string_view cell) {
    return !cell.starts_with('(') && parse_list(cell) && !is_known(cell);
  };
  if (!cells.empty() && std::ranges::all_of(cells, is_bracketed)) return ListColumn{column};

  const bool is_plural = table.heading(column).ends_with('s') &&
                         !heading_has(table.heading(column), "address status class business");
  for (const char separator : {';', '|', ',', ' '}) {
    const bool is_rare_in_names = separator == ';' || separator == '|';
    std::map<std::string, int> pieces;
    std::size_t lists = 0;
    bool is_whole = false;
    for (const std::string_view cell : cells) {
      const std::vector<std::string> listed = split_list(cell, separator);
      if (listed.size() < 2) continue;
      ++lists;
      is_whole |= is_known(cell) || is_amount(cell) || listed[0] == listed[1];
      for (const std::string& piece : listed) ++pieces[piece];
    }
    const std::size_t known = std::ranges::count_if(pieces, [&](const auto& piece) {
      return cells.contains(piece.first) || is_known(piece.first) || (is_rare_in_names && piece.second > 1);
    });
    const bool are_numbers =
        std::ranges::all_of(pieces, [](const auto& piece) { return parse_count(piece.first).has_value(); });
    if (lists > 0 && !is_whole &&
        ((are_numbers && lists > 1) || (is_plural && is_rare_in_names) ||
         (is_rare_in_names && lists > 1 ? 2 : 4) * (pieces.size() - known) <= pieces.size()))
      return ListColumn{column, separator};
  }
  return std::nullopt;
}

std::vector<std::string> ListColumn::ids(const TableReader& table) const {
  const std::string_view cell = table[column];
  const auto ids = separator || cell.empty() ? split_list(cell, separator.value_or(' ')) : parse_list(cell);
  if (!ids) table.fail("{} is not a list of ids like those above it; correct the row", excerpt(cell));
  for (const std::string& id : *ids) check_id(id, table.lines(), table.line());
  return *ids;
}

}  // namespace amphib
