#include "text/lists.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "text/words.hpp"

namespace amphib {
namespace {

bool strip(std::string_view& text, std::string_view open, std::string_view close) {
  if (text.size() < open.size() + close.size() || !text.starts_with(open) || !text.ends_with(close))
    return false;
  text = trimmed(text.substr(open.size(), text.size() - open.size() - close.size()));
  return true;
}

/// Removes a string in either kind of quotes from the front of `text`.
std::optional<std::string> take_string(std::string_view& text) {
  std::string item;
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (text[at] == text[0]) {
      text.remove_prefix(at + 1);
      return item;
    }
    if (text[at] == '\\') {
      // Other escapes stand for characters that the rest of the files would spell otherwise.
      if (++at == text.size() || !contains("\\'\"/", text.substr(at, 1))) break;
    }
    item += text[at];
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::vector<std::string>> parse_list(std::string_view text) {
  text = trimmed(text);
  if (text == "set()") return std::vector<std::string>();
  if (!strip(text, "[", "]") && !strip(text, "{", "}") && !strip(text, "(", ")") && !strip(text, "c(", ")") &&
      !strip(text, "array([", "])") && !strip(text, "tensor([", "])")) {
    return std::nullopt;
  }
  const std::string_view ends = contains(text, ",") ? "," : contains(text, ";") ? ";" : " \t";
  std::vector<std::string> items;
  while (!(text = trimmed_front(text)).empty()) {
    const bool is_numpy = text.starts_with("np.") && contains(text, "(");
    if (is_numpy) text.remove_prefix(text.find('(') + 1);
    if (text.starts_with('\'') || text.starts_with('"')) {
      std::optional<std::string> item = take_string(text);
      if (!item) return std::nullopt;
      items.push_back(std::move(*item));
    } else {
      const std::size_t end = std::min(text.find_first_of(is_numpy ? ")" : ends), text.size());
      const std::string& item = items.emplace_back(trimmed(text.substr(0, end)));
      if (item.empty() || item == "..." || item.find_first_of("[]{}()") != std::string::npos)
        return std::nullopt;
      text.remove_prefix(end);
    }
    if (is_numpy && text.starts_with(')')) text.remove_prefix(1);
    text = trimmed_front(text);
    if (ends.size() == 1 && !text.empty()) {
      if (!text.starts_with(ends)) return std::nullopt;
      text.remove_prefix(1);
    }
  }
  return items;
}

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
        std::ranges::all_of(pieces, [](const auto& piece) { return is_count(piece.first); });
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
