#include "learn/log_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <sstream>
#include <vector>

#include "amphib/error.hpp"
#include "learn/action_log.hpp"
#include "learn/dates.hpp"
#include "options/option.hpp"
#include "text/words.hpp"

namespace amphib::learning {
namespace {

using Names = std::initializer_list<std::string_view>;

// The likeliest name comes first.
const Names kUserNames = {"user",   "uid",   "customer", "member", "account",
                          "person", "actor", "author",   "voter",  "who"};
const Names kItemNames = {"item", "product", "post",    "story",   "article", "url",    "hashtag", "movie",
                          "song", "artist",  "cascade", "content", "topic",   "action", "what"};
const Names kTimeNames = {"timestamp", "datetime", "date", "time", "createdat",
                          "created",   "ts",       "day",  "step", "when"};
const Names kProviderNames = {"provider", "channel", "via", "referrer"};

constexpr Option kOption = Option::action_columns;

std::vector<std::string> split(const std::string& choice) {
  std::vector<std::string> words;
  std::istringstream list(choice);
  for (std::string word; std::getline(list, word, ',');) words.emplace_back(trimmed(word));
  return words;
}

template <class Test>
bool holds(const TableReader& table, std::size_t column, Test test) {
  const std::vector<TextRow>& sample = table.layout().sample;
  const auto passes = [&](const TextRow& row) { return column < row.size() && test(row[column]); };
  return 2 * static_cast<std::size_t>(std::ranges::count_if(sample, passes)) > sample.size();
}

bool is_date(const std::string& text) { return parse_date(text).any(); }
bool is_moment(const std::string& text) {
  return is_date(text) || parse_number(text).value_or(0) >= kLeastUnixTime;
}

LogColumns chosen_columns(const TableReader& table, const std::string& choice) {
  std::vector<std::size_t> columns;
  for (const std::string& word : split(choice)) columns.push_back(table.chosen_column(word, kOption));
  if (columns.size() < 3 || columns.size() > 4 ||
      std::set(columns.begin(), columns.end()).size() < columns.size()) {
    throw InputError(fmt::format(
        "{} takes three or four different columns: user, item, time and perhaps provider", kOption));
  }
  return {
      columns[0], columns[1], columns[2], {}, columns.size() == 4 ? std::optional(columns[3]) : std::nullopt};
}

/// The columns that the header does not name take the places that are left, in order.
LogColumns detected_columns(const TableReader& table) {
  std::vector named{table.find_column(kUserNames), table.find_column(kItemNames),
                    table.find_column(kTimeNames), table.find_column(kProviderNames)};
  std::vector<std::size_t> left = table.data_columns(table.layout().width + named.size());
  std::erase_if(left,
                [&](std::size_t column) { return std::ranges::count(named, std::optional(column)) > 0; });
  auto next = left.begin();
  const auto place = [&](const std::optional<std::size_t>& column) { return column ? *column : *next++; };
  const LogColumns columns{place(named[0]), place(named[1]), place(named[2]), {}, named[3]};

  // Tables of ratings have the time after the stars.
  for (std::size_t column = 0; column < table.layout().width && !named[2]; ++column) {
    const bool is_likelier = holds(table, column, column > columns.time ? is_moment : is_date);
    if (!is_likelier || holds(table, columns.time, is_moment)) continue;
    throw InputError(fmt::format(
        "{}: column {} looks more like the time than column {}. Name the user, item and time with {}",
        table.name(), column + 1, columns.time + 1, kOption));
  }
  return columns;
}

/// A date and its time of day come as two columns by design, or because a space parts all columns.
void find_clock(const TableReader& table, LogColumns& columns) {
  if (!holds(table, columns.time, is_date) || !holds(table, columns.time + 1, is_clock_time)) return;
  columns.clock = columns.time + 1;
  if (table.header().empty() || table.layout().sample.front().size() <= table.header().size()) return;
  if (columns.user > columns.time) ++columns.user;
  if (columns.item > columns.time) ++columns.item;
  if (columns.provider && *columns.provider > columns.time) ++*columns.provider;
}

}  // namespace

TableHints log_hints(const std::string& choice) {
  TableHints hints{split(choice)};
  std::erase_if(hints.headings, is_number);
  for (const Names& names : {kUserNames, kItemNames, kTimeNames, kProviderNames}) {
    for (const std::string_view name : names) {
      for (const char* ending : {"", "id", "_id"}) hints.headings.push_back(std::string(name) + ending);
    }
  }
  return hints;
}

LogColumns find_log_columns(TableReader& table, const std::string& choice) {
  LogColumns columns = choice.empty() ? detected_columns(table) : chosen_columns(table, choice);
  find_clock(table, columns);
  if (!choice.empty() || columns.provider) return columns;

  const std::size_t next = std::max({columns.user, columns.item, columns.clock.value_or(columns.time)}) + 1;
  if (table.header().empty()) {
    columns.provider = next;
  } else if (next < table.header().size()) {
    table.lines().notice(fmt::format("the column {} is not used; if it holds providers, name it fourth in {}",
                                     excerpt(table.header()[next]), kOption));
  }
  return columns;
}

}  // namespace amphib::learning
