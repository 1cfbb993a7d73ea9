#include "formats/lookalikes.hpp"

#include <algorithm>
#include <unordered_set>

#include "text/fields.hpp"
#include "text/headings.hpp"
#include "text/lists.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {

bool describes_a_node(std::string_view heading) {
  return names_an_attribute(heading) ||
         heading_has(heading, "label labels name title group community cluster club");
}

bool names_an_end(const std::string& heading) {
  return is_among(heading_subject(heading), "source src from start sender");
}

bool names_another_node(std::string_view word) {
  return is_among(word,
                  "friend friends follower followers followee follows following to neighbors neighbours "
                  "parent referrer inviter manager");
}

}  // namespace

/// Each row has an id of its own, and beside it stands something that is no id.
bool is_table_of_nodes(const Evidence& file) {
  const TextRow& header = file.table.header;
  const std::vector<TextRow>& rows = file.table.sample;
  if (!file.sink.is_graph() || !file.sink.columns.empty() || rows.size() < 3) return false;
  const std::size_t first = header.size() > 2 && header[0].empty() ? 1 : 0;
  std::unordered_set<std::string_view> ids;
  for (const TextRow& row : rows) {
    if (row.size() <= first || !ids.insert(row[first]).second) return false;
  }
  const auto all_beside = [&](const auto& test) {
    return std::ranges::all_of(
        rows, [&](const TextRow& row) { return row.size() <= first + 1 || test(row[first + 1]); });
  };
  const bool shares_no_ids = all_beside([&](const std::string& text) { return !ids.contains(text); });
  const auto is_name = [](const std::string& text) { return !is_number(text); };
  const auto is_decimal = [](std::string_view text) {
    return is_number(text) && contains(text, ".") && !text.ends_with(".0") && !is_numpy_float(text);
  };
  const auto is_flag = [](const std::string& text) { return text == "0" || text == "1"; };
  const bool has_names = shares_no_ids && std::ranges::all_of(ids, is_number) && all_beside(is_name);
  if (header.empty()) {
    const bool has_features = (all_beside(is_decimal) && std::ranges::none_of(ids, is_decimal)) ||
                              (file.table.width > 4 && all_beside(is_flag));
    return file.table.width > 1 && (has_names || has_features);
  }

  if (header.size() < first + 2 || std::ranges::any_of(header, names_an_end)) return false;
  const std::string word = heading_word(header[first]);
  const std::string next = heading_word(header[first + 1]);
  if (word == next || names_another_node(next) ||
      !is_one_of(word, {"id", "node", "vertex", "user", "uid", "name", "label"}))
    return false;
  if (header.size() > first + 2 && word == "id" && !describes_a_node(header[first + 1])) {
    // It may number the edges, whose ends then follow and share ids.
    std::unordered_set<std::string_view> ends;
    for (const TextRow& row : rows)
      ends.insert(row.size() > first + 2 ? std::string_view(row[first + 2]) : "");
    return all_beside([&](const std::string& text) { return !ends.contains(text); }) && next != "user";
  }
  const bool holds_lists = !all_beside([](const std::string& text) { return !parse_list(text); });
  if (holds_lists) return false;
  if (describes_a_node(header[first + 1]) &&
      (shares_no_ids || next == "label" || next == "name" || all_beside(is_number)))
    return true;
  return has_names || all_beside(is_decimal) || (word == "id" && all_beside(is_flag)) ||
         (shares_no_ids && file.whole && is_one_of(word, {"id", "node", "vertex"}));
}

bool is_broken_matrix(const Evidence& file) {
  if (!file.sink.columns.empty() || file.rows.empty()) return false;
  const TextRow& top = file.table.header.empty() ? file.rows.front() : file.table.header;
  const std::unordered_set<std::string_view> labels(top.begin(), top.end());
  const std::size_t headed = std::ranges::count_if(file.rows, [&](const TextRow& row) {
    const std::size_t numbers = std::ranges::count_if(row, is_number);
    return numbers >= 3 && numbers + 2 >= top.size() && std::ranges::any_of(row, [&](auto& cell) {
             return !cell.empty() && !is_number(cell) && labels.contains(cell);
           });
  });
  return std::ranges::none_of(top, is_number) && headed >= 3;
}

bool is_square_of_numbers(const Evidence& file) {
  const std::size_t side = file.rows.size();
  return file.sink.columns.empty() && file.whole && side > 4 &&
         std::ranges::all_of(file.rows, [&](const TextRow& row) {
           return row.size() == side && std::ranges::all_of(row, is_number);
         });
}

bool is_python_text(const Evidence& file) {
  const auto is_tuple = [](std::string_view line) {
    if (line.ends_with(',')) line.remove_suffix(1);
    const auto items = parse_list(line);
    return line.empty() || (items && items->size() > 1 && contains(line, ","));
  };
  return file.starts_with({"[(", "{(", "{'"}) ||
         (!file.rows.empty() && std::ranges::all_of(file.lines, is_tuple));
}

bool is_graph6(const Evidence& file) {
  if (file.starts_with({">>graph6<<", ">>sparse6<<", ">>digraph6<<"}) ||
      file.is_named({"g6", "s6", "graph6", "sparse6"}))
    return true;
  if (file.lines.size() != 1 || file.lines[0].size() < 2) return false;
  const std::string_view code =
      std::string_view(file.lines[0]).substr(file.lines[0].starts_with(':') ? 1 : 0);
  return file.table.width == 1 &&
         std::ranges::all_of(code, [](char byte) { return byte >= '?' && byte <= '~'; }) &&
         code.find_first_of("?@[\\]^_`{}~") != std::string_view::npos;
}

/// The third line starts with the type, such as RUA, and the fourth holds Fortran formats.
bool is_harwell_boeing(const Evidence& file) {
  return file.lines.size() > 4 && file.lines[3].starts_with('(') && file.lines[2].size() > 3 &&
         lowercase(file.lines[2].substr(2, 2)) == "a " && contains(lowercase(file.lines[3]), "i");
}

bool is_drawing(const Evidence& file) {
  return file.starts_with({"\\begin{", "\\documentclass", "╙──", "╟──"});
}

}  // namespace amphib
