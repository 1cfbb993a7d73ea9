#include "formats/segments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <span>

#include "amphib/error.hpp"
#include "options/option.hpp"
#include "text/json_table.hpp"
#include "text/lists.hpp"
#include "text/table.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {

constexpr Option kOption = Option::segment_columns;

bool heads_users(std::string_view name) {
  return !name.empty() && !is_digit(name.back()) &&
         is_one_of(heading_word(name), {"user", "users", "id", "uid", "node", "member", "customer"});
}

/// Past the first column, a word such as "member" may as well be a segment.
bool marks_header(std::string_view cell, std::size_t column) {
  if (is_one_of(lowercase(cell), {"segment", "segments"})) return true;
  return heads_users(cell) &&
         (column == 0 || heading_has(cell, {"id"}) || is_one_of(lowercase(cell), {"user", "uid", "node"}));
}

/// Segments go by any heading, and are words like their heading. So one known cell must mark the header.
TableHints hints_for(LineReader preview, const std::vector<std::string>& chosen) {
  TableHints hints{{"user", "users", "id", "segment", "segments"}};
  std::ranges::copy_if(chosen, std::back_inserter(hints.headings),
                       [](auto& name) { return !parse_count(name); });
  const TableReader start(std::move(preview), hints);
  if (!start.header().empty()) return hints;
  const std::vector<TextRow>& rows = start.layout().sample;
  for (const TextRow& row : std::span(rows).first(std::min<std::size_t>(rows.size(), 5))) {
    for (std::size_t column = 0; column < row.size() && row.size() == start.layout().width; ++column) {
      const auto is_alike = [&](const TextRow& other) {
        return column < other.size() && other[column] == row[column] && other != row;
      };
      if (!marks_header(row[column], column) || std::ranges::any_of(rows, is_alike)) continue;
      hints.headings.insert(hints.headings.end(), row.begin(), row.end());
      return hints;
    }
  }
  return hints;
}

std::size_t user_column(const TableReader& table, std::optional<std::size_t> segment) {
  if (const auto named = table.find_column({"user", "users", "id", "uid", "node", "member", "customer"});
      named && named != segment)
    return *named;
  const std::vector<std::size_t> first = table.data_columns(2);
  return first[first[0] == segment ? 1 : 0];
}

/// Where no heading says "segment".
std::size_t other_column(TableReader& table, std::size_t user) {
  const TextRow& header = table.header();
  std::vector<std::size_t> others = table.data_columns(std::max<std::size_t>(2, table.layout().width));
  std::erase(others, user);
  if (header.empty()) return others.front();
  const std::size_t first = others.front();
  std::erase_if(others, [&](std::size_t column) { return column >= header.size(); });
  if (others.size() > 1)
    std::erase_if(others, [&](std::size_t column) { return heading_word(header[column]) == "name"; });
  if (others.empty()) return first;
  std::vector<std::string> names;
  names.reserve(others.size());
  for (const std::size_t column : others) names.push_back(excerpt(header[column]));
  if (others.size() > 1) {
    throw InputError(fmt::format("{}: the segment may be in any of the columns {}; name one with {}",
                                 table.name(), fmt::join(names, ", "), kOption));
  }
  if (header.size() > 2)
    table.lines().notice(
        fmt::format("took the column {} as the segment; {} chooses another", names[0], kOption));
  return others.front();
}

}  // namespace

std::vector<SegmentMember> read_segments(const std::string& path, const std::string& columns,
                                         const Notify& notify) {
  const std::vector<std::string> chosen = split_list(columns, ',');
  if (chosen.size() > 2)
    throw InputError(
        fmt::format("{} takes the segment's column, or the user's and that, as in 1,3", kOption));
  LineReader lines = as_delimited_text(LineReader(open_bytes(path), notify, "segments"));
  const TableHints hints = hints_for(lines.preview(), chosen);
  TableReader table(std::move(lines), hints);
  const std::optional<std::size_t> named = chosen.empty() ? table.find_column({"segment", "segments"})
                                                          : table.chosen_column(chosen.back(), kOption);
  const std::size_t user =
      chosen.size() == 2 ? table.chosen_column(chosen[0], kOption) : user_column(table, named);
  const std::size_t segment = named ? *named : other_column(table, user);
  if (segment == user)
    throw InputError(fmt::format("{} names the column of the users as that of the segments", kOption));

  // A further cell may be another segment, or the rest of a name with a delimiter in it.
  const std::size_t widest = !table.header().empty() ? table.header().size()
                             : chosen.empty()        ? std::max(user, segment) + 1
                                                     : kMaxColumns;
  std::vector<SegmentMember> members;
  while (table.next()) {
    if (table.size() > widest) {
      table.fail(fmt::format(
          "expected a user and one segment. Give each segment a row, put a name that holds the delimiter in "
          "quotes, or choose among the columns with {}",
          kOption));
    }
    if (!table[segment].empty())
      members.push_back({std::string(table.id(user)), std::string(table.id(segment))});
  }
  if (members.empty())
    throw InputError(fmt::format("{} has no rows of 'user segment'; check the file", path));
  return members;
}

}  // namespace amphib
