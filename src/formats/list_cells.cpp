#include "formats/list_cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "text/lists.hpp"

namespace amphib {
namespace {

std::vector<std::string> filled_cells(const TableReader& table, std::size_t column) {
  std::vector<std::string> cells;
  for (const TextRow& row : table.layout().sample) {
    if (column < row.size() && !row[column].empty()) cells.push_back(row[column]);
  }
  return cells;
}

/// Tuples are left out: they are the ids of NetworkX's grids.
bool is_bracketed(const std::string& cell) { return !cell.starts_with('(') && parse_list(cell); }

bool is_plural(const TableReader& table, std::size_t column) {
  return column < table.header().size() && (lowercase(table.header()[column]).ends_with('s') ||
                                            heading_has(table.header()[column], {"list", "following"}));
}

/// "Smith, Ann" is one id and "ann, bob" two. It takes pieces that are ids elsewhere, where the whole is not.
bool pieces_are_ids(const std::vector<std::string>& cells, char separator,
                    const std::set<std::string>& others, const IdPool& pool, bool plural) {
  std::set<std::string> wholes = others;
  std::map<std::string, int> pieces;
  std::size_t lists = 0;
  for (const std::string& cell : std::set(cells.begin(), cells.end())) {
    const std::vector<std::string> listed = split_list(cell, separator);
    const std::set<std::string> items(listed.begin(), listed.end());
    if (items.size() > 1 && (others.contains(cell) || pool.has(cell) || is_number(cell))) return false;
    if (items.size() > 1) ++lists;
    if (listed.size() == 1) wholes.insert(listed[0]);
    for (const std::string& item : items.size() > 1 ? items : std::set<std::string>()) ++pieces[item];
  }
  const bool is_rare_in_names = separator == ';' || separator == '|';
  const std::size_t known = std::ranges::count_if(pieces, [&](const auto& piece) {
    return wholes.contains(piece.first) || pool.has(piece.first) || (is_rare_in_names && piece.second > 1);
  });
  if (pieces.empty()) return false;
  if (lists > 1 &&
      std::ranges::all_of(pieces, [](const auto& piece) { return parse_count(piece.first).has_value(); }))
    return true;
  // One such cell alone may be an odd id, so it takes more.
  return (plural && separator != ' ') ||
         (is_rare_in_names && lists > 1 ? 3 * known >= pieces.size() : 4 * known >= 3 * pieces.size());
}

}  // namespace

std::optional<ListColumn> find_list_column(TableReader& table, const EdgeColumns& columns,
                                           const LayerSink& sink) {
  if (sink.format_was_named) return std::nullopt;
  for (const auto& [column, other] : {std::pair{columns.to, columns.from}, {columns.from, columns.to}}) {
    const std::vector<std::string> cells = filled_cells(table, column);
    const std::vector<std::string> beside = filled_cells(table, other);
    const auto found = [&, column = column](std::optional<char> separator) {
      table.lines().notice(
          fmt::format("read the cells of column {} as lists of ids; {} edges takes each as one id",
                      column + 1, sink.format_option()));
      return ListColumn{column, separator};
    };
    if (!cells.empty() && std::ranges::all_of(cells, is_bracketed) &&
        std::ranges::none_of(beside, is_bracketed))
      return found(std::nullopt);

    const std::set<std::string> others =
        sink.is_graph() ? std::set(beside.begin(), beside.end()) : std::set<std::string>();
    for (const char separator : {';', '|', ',', ' '}) {
      const auto has_it = [&](const std::string& cell) { return cell.find(separator) != std::string::npos; };
      if (separator != ' ' && std::ranges::any_of(beside, has_it)) continue;
      // The same id on several rows speaks for one pair a row.
      if (std::set(beside.begin(), beside.end()).size() < beside.size() &&
          (separator == ' ' || separator == ','))
        continue;
      if (pieces_are_ids(cells, separator, others, (column == columns.to ? sink.to : sink.from).pool,
                         is_plural(table, column)))
        return found(separator);
    }
  }
  return std::nullopt;
}

void add_list_row(TableReader& table, const EdgeColumns& columns, const ListColumn& list,
                  std::optional<double> value, LayerSink& sink) {
  const bool lists_targets = list.column == columns.to;
  const IdKey owner =
      (lists_targets ? sink.from : sink.to).pool.key(table.id(lists_targets ? columns.from : columns.to));
  const std::string_view cell = table[list.column];
  const auto ids =
      list.separator || cell.empty() ? split_list(cell, list.separator.value_or(' ')) : parse_list(cell);
  if (!ids)
    table.fail(fmt::format("{} is not a list of ids like those above it; correct the row", excerpt(cell)));
  if (sink.is_graph()) sink.nodes.push_back(owner);
  for (const std::string& id : *ids) {
    check_id(id, table.lines(), table.line());
    const IdKey member = (lists_targets ? sink.to : sink.from).pool.key(id);
    sink.rows.add(lists_targets ? KeyPair{owner, member} : KeyPair{member, owner}, value, table.line());
  }
}

}  // namespace amphib
