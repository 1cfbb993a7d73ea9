// Dense matrices as delimited text. A row is a source or a provider, a column is a user, and a cell other
// than 0 or empty is an arc or a link with that value. Rows and columns without labels are numbered from 0.

#include <algorithm>
#include <cmath>
#include <set>
#include <span>
#include <unordered_set>

#include "formats/detection.hpp"

namespace amphib {
namespace {

constexpr std::size_t kMostTitleRows = 10;

std::optional<double> cell_value(std::string_view text) {
  if (const std::optional<double> number = parse_number(text)) return std::isnan(*number) ? 0 : *number;
  const std::string word = lowercase(text.substr(0, 6));
  if (is_one_of(word, {"", "false", "na", "-"})) return 0;
  return is_one_of(word, {"true", "x"}) ? std::optional(1.0) : std::nullopt;
}

bool are_distinct(const TextRow& labels) {
  const std::unordered_set<std::string_view> seen(labels.begin(), labels.end());
  return seen.size() == labels.size() && !seen.contains("");
}

bool are_words_or_positions(const TextRow& labels) {
  std::uint64_t next = labels[0] == "1" ? 1 : 0;
  return std::ranges::none_of(labels, is_number) ||
         std::ranges::all_of(labels, [&](auto& label) { return parse_count(label) == next++; });
}

/// One way to see the first rows as a matrix.
struct Grid {
  std::size_t rows_above = 0;  ///< titles, and the labels of the columns
  std::size_t first_column = 0;
  std::size_t width = 0;
  std::string corner;
  TextRow top;   ///< empty without labels
  TextRow side;  ///< of the first rows
  std::vector<std::vector<double>> cells;

  bool has_all_labels() const { return !top.empty() && !side.empty(); }

  template <class Test>
  bool all_cells(const Test& test) const {
    for (std::size_t row = 0; row < cells.size(); ++row) {
      for (std::size_t column = 0; column < width; ++column) {
        if (!test(cells[row][column], row, column)) return false;
      }
    }
    return true;
  }

  bool is_within_unit() const {
    return all_cells([](double cell, auto...) { return cell >= 0 && cell <= 1; });
  }
  bool has_empty_diagonal() const {
    return all_cells([](double cell, auto row, auto column) { return row != column || cell == 0; });
  }
  bool is_symmetric() const {
    return all_cells([&](double cell, auto row, auto column) {
      return column >= cells.size() || cell == cells[column][row];
    });
  }
  /// The share of zeros in the first `columns` columns.
  double zeros(std::size_t columns) const {
    std::size_t count = 0;
    for (const auto& row : cells) count += std::ranges::count(std::span(row).first(columns), 0);
    return static_cast<double>(count) / static_cast<double>(cells.size() * columns);
  }
  std::size_t shared_labels() const {
    const std::unordered_set<std::string_view> labels(top.begin(), top.end());
    return std::ranges::count_if(side, [&](const std::string& label) { return labels.contains(label); });
  }
};

std::optional<Grid> grid_of(const std::vector<TextRow>& rows, std::size_t titles, bool has_top,
                            bool has_side) {
  Grid grid{titles + (has_top ? 1 : 0)};
  if (rows.size() <= grid.rows_above) return std::nullopt;
  const std::span body = std::span(rows).subspan(grid.rows_above);
  const auto is_margin = [&](const TextRow& row) { return row[grid.first_column].empty(); };
  while (std::ranges::all_of(body, is_margin)) ++grid.first_column;
  if (has_side) ++grid.first_column;
  const std::size_t widest = std::ranges::max(body, {}, &TextRow::size).size();
  grid.width = widest - grid.first_column;

  if (has_top) {
    const TextRow& header = rows[titles];
    // R and aligned text leave out the corner.
    const auto is_longer = [&](const TextRow& row) { return row.size() == header.size() + 1; };
    const std::size_t start = grid.first_column - (has_side && std::ranges::all_of(body, is_longer) ? 1 : 0);
    if (header.size() < start + grid.width) return std::nullopt;
    grid.top.assign(header.begin() + static_cast<std::ptrdiff_t>(start), header.end());
    if (has_side && start == grid.first_column) grid.corner = header[start - 1];
    grid.width = grid.top.size();
    if (!are_distinct(grid.top) || is_number(grid.corner)) return std::nullopt;
  }
  if (grid.width < 2) return std::nullopt;
  for (const TextRow& row : body) {
    if (row.size() < grid.first_column + (has_top && has_side ? 0 : grid.width)) return std::nullopt;
    if (has_side) grid.side.push_back(row[grid.first_column - 1]);
    std::vector<double>& cells = grid.cells.emplace_back(grid.width);
    for (std::size_t column = grid.first_column; column < row.size(); ++column) {
      const std::optional<double> value = cell_value(row[column]);
      if (!value) return std::nullopt;
      cells[column - grid.first_column] = *value;
    }
  }
  return are_distinct(grid.side) ? std::optional(std::move(grid)) : std::nullopt;
}

bool heads_an_edge_list(const TextRow& labels) {
  const auto usual = std::ranges::count_if(
      labels, [](const std::string& label) { return is_usual_heading(label) && !is_digit(label.back()); });
  return usual >= (labels.size() <= 3 ? 1 : 2);
}

/// Whether the cells cannot well be ids and values. The narrower the grid, the more it takes.
bool is_convincing(const Grid& grid, const Evidence& file) {
  const std::size_t height = grid.cells.size();
  const bool is_square = file.whole ? height == grid.width : height < grid.width;
  if (grid.zeros(grid.width) == 1 || height + 1 < grid.rows_above) return false;
  if (grid.has_all_labels()) {
    const bool are_words = !std::ranges::all_of(grid.top, is_number);
    if (height > 1 && grid.shared_labels() + (height > 4 ? 1 : 0) >= height &&
        (are_words || (is_square && (grid.width > 3 || grid.has_empty_diagonal()))))
      return true;
    if (heads_an_edge_list(grid.top) ||
        (grid.width == 2 && (!are_words || (file.sink.is_graph() && grid.shared_labels() == 0))))
      return false;
    return grid.is_within_unit() ? grid.zeros(grid.width) > 0 || grid.width > 2
                                 : grid.width > 2 && grid.zeros(grid.width) > 0.3 && grid.zeros(1) > 0.2 &&
                                       (are_words || grid.width > 3);
  }
  if (heads_an_edge_list(grid.top) || height < 2) return false;
  if (grid.width == 2) {
    const bool are_whole = grid.all_cells([](double cell, auto...) { return cell == std::floor(cell); });
    return is_square && grid.has_empty_diagonal() && !are_whole;
  }
  if (is_square && (grid.has_empty_diagonal() ||
                    (grid.width > 3 && (grid.is_symmetric() || grid.zeros(grid.width) > 0.4))))
    return true;
  return grid.is_within_unit() && height >= 3 &&
         (grid.width > 3 || height >= 5 || !grid.side.empty() || !grid.top.empty());
}

/// A title is neither a header nor a row of data, whose words would come again.
bool may_be_title(const std::vector<TextRow>& rows, std::size_t at) {
  const TextRow& title = rows[at];
  if (title.size() == 1) return true;
  const auto comes_again = [&](const std::string& word) {
    return !word.empty() && std::any_of(rows.begin() + static_cast<std::ptrdiff_t>(at) + 1, rows.end(),
                                        [&](const TextRow& row) { return row[0] == word; });
  };
  return !(is_number(title[0]) && is_number(title[1])) && !heads_an_edge_list(title) &&
         !comes_again(title[0]) && !comes_again(title[1]);
}

/// `insisted` when the user has said that it is a matrix.
std::optional<Grid> find_grid(const Evidence& file, bool insisted) {
  for (std::size_t titles = 0; titles < std::min(file.rows.size(), kMostTitleRows); ++titles) {
    for (const auto& [has_top, has_side] :
         {std::pair{true, true}, {true, false}, {false, true}, {false, false}}) {
      std::optional<Grid> grid = grid_of(file.rows, titles, has_top, has_side);
      if (!grid || (has_top != has_side && !are_words_or_positions(has_top ? grid->top : grid->side)))
        continue;
      const bool fits = !file.sink.is_graph() || !file.whole || grid->cells.size() == grid->width;
      if (insisted ? fits : is_convincing(*grid, file)) return grid;
    }
    if (!may_be_title(file.rows, titles)) break;
  }
  return std::nullopt;
}

/// Links may also come with a row for each user.
bool rows_are_users(const Grid& grid, const LayerSink& sink) {
  if (sink.is_graph() || !sink.columns.empty()) return false;
  if (is_among(heading_word(grid.corner), "user uid member")) return true;
  const auto known = [&](const TextRow& labels) {
    return 2 * std::ranges::count_if(labels, [&](auto& id) { return sink.to.pool.has(id); }) >
           std::ssize(labels);
  };
  return known(grid.side) && !known(grid.top);
}

struct Entry {
  std::size_t row;
  std::size_t column;
  double value;
  std::uint64_t line;
};

/// The cells that are not 0. They wait for the end, since the rows' labels may have to serve the columns too.
std::vector<Entry> read_cells(LineReader& lines, const Grid& grid, char delimiter, const LayerSink& sink,
                              TextRow& side) {
  std::vector<Entry> entries;
  Fields cells;
  for (std::size_t passed = 0; next_row(lines, delimiter, cells);) {
    if (is_remark(lines.line(), false) || passed++ < grid.rows_above) continue;
    const std::size_t end = grid.first_column + grid.width;
    if (cells.size() > end || (cells.size() < end && !grid.has_all_labels()))
      lines.fail("the row has {} columns where the matrix has {}; it may be truncated", cells.size(), end);
    for (std::size_t column = 0; column < grid.width; ++column) {
      const std::string_view text = cells[grid.first_column + column];
      const std::optional<double> plain = cell_value(text);
      const bool is_clear = plain && (delimiter == ';' || !may_group_digits(text, ','));
      const double value = is_clear ? *plain : sink.number_in(text);
      if (value != 0) entries.push_back({side.size(), column, value, lines.number()});
    }
    side.push_back(grid.side.empty() ? std::to_string(side.size())
                                     : std::string(cells[grid.first_column - 1]));
  }
  return entries;
}

}  // namespace

bool is_matrix(const Evidence& file) { return file.sink.chooses_ends_only() && find_grid(file, false); }

void read_matrix(LineReader& lines, LayerSink& sink) {
  const Evidence file(lines, sink);
  std::optional<Grid> grid = find_grid(file, false);
  if (!grid) grid = find_grid(file, true);
  if (!grid)
    reject("{} is not a matrix of numbers that fits this layer; check {}", lines.name(),
           sink.format_option());
  const bool has_both = grid->has_all_labels();
  if (sink.is_graph() && has_both && file.whole && grid->shared_labels() == 0)
    reject(
        "{} is a matrix whose rows and columns name different things, like an incidence matrix or a table of "
        "nodes. If they are providers and users, give it as {}",
        lines.name(), Option::links);
  if (rows_are_users(*grid, sink)) {
    sink.columns = {"2", "1"};
    lines.notice("took the rows of the matrix for users and its columns for providers; {} turns that round",
                 Setting{Option::link_columns, "1,2"});
  }
  if (!has_both && (!sink.is_graph() || (grid->top.empty() && grid->side.empty())))
    lines.notice("rows and columns without labels are numbered from 0");

  TextRow side;
  const std::vector<Entry> entries = read_cells(lines, *grid, file.table.delimiter, sink, side);
  TextRow top = grid->top;
  if (sink.is_graph() && !has_both) {
    if (side.size() != grid->width)
      reject(
          "{} is a matrix of {} rows and {} columns, but a graph's is square. It may be truncated; if its "
          "rows are providers, give it as {}",
          lines.name(), side.size(), grid->width, Option::links);
    top.empty() ? top = side : side = top;
  }
  while (top.size() < grid->width) top.push_back(std::to_string(top.size()));
  for (TextRow* labels : {&side, &top}) {
    // Spreadsheets and crosstabs may end in a row and a column of sums.
    if (labels->empty() ||
        !is_one_of(lowercase(labels->back()), {"total", "totals", "grand total", "sum", "all"}))
      continue;
    lines.notice("left out {} as the sums of the matrix", excerpt(labels->back()));
    labels->pop_back();
  }
  if (sink.is_graph() && std::set(side.begin(), side.end()) != std::set(top.begin(), top.end()))
    lines.notice(
        "the {} rows and the {} columns of the matrix do not name the same nodes; check that it is whole",
        side.size(), top.size());
  for (const Entry& entry : entries) {
    if (entry.row < side.size() && entry.column < top.size())
      sink.add(side[entry.row], top[entry.column], entry.value, false, entry.line);
  }
  for (const TextRow* labels : {&side, &top}) {
    for (const std::string& label : *labels) sink.add_node(label);
  }
}

}  // namespace amphib
