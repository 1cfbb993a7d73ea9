#include "learn/log_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace amphib::learning {
namespace {

enum : std::size_t { kUser, kItem, kTime, kProvider };

/// "year, month, day", and as much of "hour, minute, second" as there is; nothing without a year and a month.
decltype(LogColumns::time) date_in_parts(const TableReader& table) {
  decltype(LogColumns::time) parts;
  for (const auto& [before, names] : {std::pair{"", "year yr"},
                                      {"-", "month mon"},
                                      {"-", "day dayofmonth"},
                                      {" ", "hour hr"},
                                      {":", "minute min"},
                                      {":", "second sec"}}) {
    const Column column = table.find_column(names);
    if (!column) break;
    parts.emplace_back(before, *column);
  }
  if (parts.size() < 2) parts.clear();
  return parts;
}

/// A further column can say that some rows are no adoptions, as views among purchases are not, or through
/// whom they came.
void check_further_columns(const TableReader& table, const Declaration& roles, const Binding& bound) {
  for (const std::size_t column : bound.unused) {
    const std::vector<std::string_view> cells = table.cells(column);
    const bool sorts_rows = heading_has(table.heading(column), "event action behavior behaviour status") &&
                            !heading_has(table.heading(column), "id");
    if (std::set(cells.begin(), cells.end()).size() > 1 &&
        (sorts_rows || content_of(table, column) == Content::flags))
      ask(table, roles,
          fmt::format("the column {} may say which rows are adoptions. If it does, remove the others",
                      table.column_name(column)));
    if (!bound.columns[kProvider] && heading_has(table.heading(column), "source medium campaign referral"))
      ask(table, roles, fmt::format("the column {} may hold providers", table.column_name(column)));
  }
}

}  // namespace

bool names_nobody(std::string_view provider) {
  return is_missing(provider) ||
         (provider.starts_with('(') &&
          is_one_of(lowercase(provider), {"(none)", "(direct)", "(not set)", "(null)", "(blank)"}));
}

Declaration log_roles(const std::string& choice) {
  return {{{"user", "user uid | customer member account person actor author voter visitor reviewer buyer who",
            "email"},
           {"item",
            "item items | product sku stockcode lineitem asin post story article url hashtag hashtags movie "
            "song track artist book video game cascade content topic what",
            "tweet message tag action"},
           {"time", "timestamp datetime | date | time ts when", "day step round period week year created",
            Role::times},
           {"provider", "provider | channel via referrer", "", Role::ids, Role::by_name}},
          Option::action_columns,
          split_list(choice, ',')};
}

LogColumns find_log_columns(const TableReader& table, Declaration roles) {
  const auto parts = date_in_parts(table);
  const auto is_date = [&](const std::string& name) {
    return content_of(table, &name - table.header().data()) == Content::times;
  };
  if (!parts.empty() && std::ranges::none_of(table.header(), is_date)) roles.roles[kTime].names = "year yr";
  Binding bound = bind_columns(table, roles);
  for (const auto& part : parts) std::erase(bound.unused, part.second);
  LogColumns columns{bound[kUser], bound[kItem], {{"", bound[kTime]}}, bound.columns[kProvider]};
  if (roles.chosen.size() == 3) columns.provider.reset();
  if (roles.chosen.empty()) check_further_columns(table, roles, bound);
  if (roles.chosen.empty() && table.header().empty()) {
    // Tables of ratings have the time after the stars.
    for (std::size_t column = 0; column < table.layout().width; ++column) {
      if (content_of(table, column) == Content::times && content_of(table, bound[kTime]) != Content::times)
        ask(table, roles,
            fmt::format("column {} looks more like the time than column {}", column + 1, bound[kTime] + 1));
    }
    if (!columns.provider) columns.provider = table.layout().width;  // the first rows may all lack one
  }

  if (roles.chosen.empty() && columns.provider &&
      heading_subject(table.heading(*columns.provider)) != "provider") {
    // An adoption that came through a provider is not put down to an arc, so none would be.
    const std::vector<std::string_view> named = table.cells(*columns.provider);
    if (named.size() == table.layout().sample.size() && std::ranges::none_of(named, names_nobody))
      ask(table, roles,
          fmt::format("every row has a cell in column {}, which may be a provider or something else",
                      table.column_name(*columns.provider)));
  }
  if (std::ranges::count(parts, bound[kTime], [](const auto& part) { return part.second; }) > 0)
    columns.time = parts;
  std::vector<std::size_t> clocks;
  for (std::size_t column = 0; column < table.layout().width && columns.time.size() <= 3; ++column) {
    if (content_of(table, column) == Content::clock && column != bound[kTime]) clocks.push_back(column);
  }
  const std::vector<std::string_view> days = table.cells(bound[kTime]);
  if (clocks.empty() || std::ranges::any_of(days, [](auto day) { return contains(day, ":"); }) ||
      (columns.time.size() == 1 && !days.empty() && is_number(days[0]) && days[0].size() != 8))
    return columns;
  // Of several times of day, the one that follows the date is its own. One that is not called a time may be a
  // duration.
  if (std::ranges::count(clocks, bound[kTime] + 1) > 0) clocks = {bound[kTime] + 1};
  std::erase_if(clocks,
                [&](std::size_t column) { return heading_has(table.heading(column), "duration length"); });
  if (clocks.size() > 1)
    ask(table, roles, "several columns hold a time of day. Put the right one after the date");
  if (!clocks.empty()) columns.time.emplace_back(" ", clocks[0]);
  return columns;
}

}  // namespace amphib::learning
