#include "formats/id_lists.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <unordered_map>
#include <unordered_set>

#include "amphib/error.hpp"
#include "options/option.hpp"
#include "text/encoding.hpp"
#include "text/formula_guard.hpp"
#include "text/json_table.hpp"
#include "text/lists.hpp"
#include "text/table.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {

std::optional<Side> side_named(std::string_view name) {
  const std::string word = heading_word(name);
  if (word == "provider" || word == "providers") return Side::providers;
  if (word == "user" || word == "users" || word == "seeduser" || word == "seedusers") return Side::users;
  return std::nullopt;
}

std::vector<std::string>& ids_of(Plan& plan, Side side) {
  return side == Side::providers ? plan.providers : plan.users;
}

Plan without_repeats(Plan plan) {
  for (std::vector<std::string>* ids : {&plan.providers, &plan.users}) {
    std::unordered_set<std::string> seen;
    std::erase_if(*ids, [&](const std::string& id) { return !seen.insert(id).second; });
  }
  return plan;
}

TableHints hints(bool single_column) {
  return {{"provider", "providers", "user", "users", "seed user", "seed users", "kind", "id", "ids",
           "user_budget"},
          single_column};
}

std::optional<std::size_t> column_of(const TableReader& table, Side side) {
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    if (side_named(table.header()[column]) == side) return column;
  }
  return std::nullopt;
}

std::optional<std::size_t> id_column(const TableReader& table, Side side) {
  const std::optional<std::size_t> named = column_of(table, side);
  return named ? named : table.find_column({"id", "ids"});
}

/// The column that says "provider" or "user" beside a column of ids.
std::optional<std::size_t> kind_column(const TableReader& table) {
  const std::optional<std::size_t> kind = table.find_column({"kind", "type", "role"});
  if (!kind || !table.find_column({"id"})) return std::nullopt;
  for (const TextRow& row : table.layout().sample) {
    if (*kind < row.size() && (side_named(row[*kind]) || row[*kind] == "result")) return kind;
  }
  return std::nullopt;
}

[[noreturn]] void fail_kind(const LineReader& lines, std::string_view kind) {
  lines.fail(fmt::format("{} is no kind of row in a plan; write provider or user", excerpt(kind)));
}

Plan read_kind_rows(TableReader& table, std::size_t kind) {
  const std::size_t id = table.find_column({"id"}).value_or(0);
  const std::optional<std::size_t> value = table.find_column({"value"});
  // A CSV result has further kinds of rows. In a plan typed by hand, another kind is a slip.
  const bool is_result = value && table.find_column({"contribution"});
  Plan plan;
  while (table.next()) {
    if (const std::optional<Side> side = side_named(table[kind])) {
      // Any text may be an id here: a stray quote would give one that the network lacks.
      ids_of(plan, *side).push_back(without_formula_guard(table[id].empty() ? table.id(id) : table[id]));
    } else if (table[kind] == "result" && table[id] == "format_version") {
      if (value && table.number(*value) > 1) table.fail("a later release wrote this result; upgrade Amphib");
    } else if (!is_result) {
      fail_kind(table.lines(), table[kind]);
    }
  }
  return plan;
}

/// The delimiter, if the first row is like `provider,17`. The table reader might take that for a header.
std::optional<char> delimiter_of_bare_rows(LineReader lines) {
  while (lines.next()) {
    if (is_comment(lines.line()) || trimmed(lines.line()).empty()) continue;
    for (const char delimiter : {'\t', ';', ',', kBlanks}) {
      if (delimiter == kBlanks && lines.line().find_first_of("\t;,") != std::string_view::npos) break;
      Fields row;
      row.split(lines, delimiter);
      const bool second_is_heading =
          row[1].find_first_of("0123456789") == std::string_view::npos &&
          (side_named(row[1]) || lowercase(row[1]) == "id" || lowercase(row[1]) == "name");
      if (row.size() == 2 && side_named(row[0]) && !second_is_heading) return delimiter;
    }
    break;
  }
  return std::nullopt;
}

Plan read_bare_rows(LineReader& lines, char delimiter) {
  Plan plan;
  Fields row;
  while (lines.next()) {
    if (is_comment(lines.line())) continue;
    row.split(lines, delimiter);
    if (row.empty()) continue;
    const std::optional<Side> side = side_named(row[0]);
    if (!side) fail_kind(lines, row[0]);
    if (row.size() != 2)
      lines.fail("expected provider or user, then one id; put an id with spaces in quotes");
    check_id(row[1], lines, lines.number());
    ids_of(plan, *side).emplace_back(row[1]);
  }
  return plan;
}

std::vector<std::string> read_id_column(TableReader& table, Side side) {
  const std::optional<std::size_t> named = id_column(table, side);
  const std::size_t column = named.value_or(table.data_columns(1).front());
  if (!named && column < table.header().size()) {
    table.lines().notice(fmt::format("took {} as the heading of the ids", excerpt(table.header()[column])));
  }
  std::vector<std::string> ids;
  while (table.next()) {
    if (table.header().empty() && table.size() > column + 1) {
      table.fail(
          "expected one id a line. Put an id with a comma in quotes, or head the column of ids with 'id'");
    }
    if (!named || !table[column].empty()) ids.emplace_back(table.id(column));
  }
  return ids;
}

/// The columns that may hold the number, best first by what their names say. Several are a tie.
std::vector<std::size_t> value_columns(const TableReader& table, std::size_t id, const std::string& meaning) {
  if (const auto exact = table.find_column({meaning}); exact && exact != id) {
    // "Cost (EUR)" and "Cost (USD)" are both.
    std::vector<std::size_t> same(table.header().size());
    std::iota(same.begin(), same.end(), 0);
    std::erase_if(same, [&](std::size_t column) { return heading_word(table.header()[column]) != meaning; });
    return same;
  }
  if (const auto exact = table.find_column({meaning == "cost" ? "price" : "weight"})) return {*exact};

  std::vector<std::size_t> numeric = table.data_columns(table.layout().width);
  std::erase_if(numeric, [&](std::size_t column) {
    return column == id || column >= table.layout().width || !table.holds_numbers(column);
  });
  if (table.header().empty()) return numeric;
  std::vector<std::size_t> named;
  std::ranges::copy_if(numeric, std::back_inserter(named), [&](std::size_t column) {
    const std::string& name = table.header()[column];
    return meaning == "cost"
               ? heading_has(name, {"cost", "costs", "price", "prices", "fee", "fees", "charge"})
               : heading_has(name, {"value", "values", "weight", "worth", "revenue", "profit", "ltv", "clv"});
  });
  return named.empty() ? numeric : named;
}

/// Nothing if the table has no numbers beside its ids.
std::optional<std::size_t> choose_value_column(TableReader& table, std::size_t id, const std::string& meaning,
                                               Option option) {
  const std::vector<std::size_t> columns = value_columns(table, id, meaning);
  if (columns.empty()) return std::nullopt;
  const auto name_of = [&](std::size_t column) {
    return table.header().empty() ? std::to_string(column + 1) : excerpt(table.header()[column]);
  };
  if (columns.size() > 1 && !table.header().empty()) {
    std::vector<std::string> names;
    std::ranges::transform(columns, std::back_inserter(names), name_of);
    throw InputError(fmt::format("{}: the {} may be in any of the columns {}; name one with {}", table.name(),
                                 meaning, fmt::join(names, ", "), option));
  }
  if (table.layout().width > 2 ||
      (!table.header().empty() && heading_word(table.header()[columns[0]]) != meaning))
    table.lines().notice(fmt::format("took the column {} as the {}; {} chooses another", name_of(columns[0]),
                                     meaning, option));
  return columns[0];
}

/// The one that is named so, or else the first, unless that holds prices or is called a cost or a value.
std::size_t choose_id_column(const TableReader& table, Side side) {
  if (const std::optional<std::size_t> named = id_column(table, side)) return *named;
  const std::vector<std::size_t> first = table.data_columns(2);
  const bool is_value = first[0] < table.header().size() &&
                        heading_has(table.header()[first[0]], {"cost", "price", "fee", "value", "weight"}) &&
                        table.holds_numbers(first[0]);
  return first[is_value ? 1 : 0];
}

std::vector<IdValue> read_value_rows(TableReader& table, std::size_t id, std::size_t value,
                                     const std::string& meaning) {
  std::vector<IdValue> entries;
  std::unordered_map<std::string, std::pair<double, std::uint64_t>> value_and_line;
  std::string_view currency;
  while (table.next()) {
    const std::string_view sign = split_price(table[value]).currency;
    if (!sign.empty() && !currency.empty() && sign != currency)
      table.fail(fmt::format("this {} is in {} and an earlier one in {}; give them all in one currency",
                             meaning, sign, currency));
    if (!sign.empty()) currency = sign;
    const IdValue entry = {std::string(table.id(id)), table.number(value)};
    if (entry.value < 0)
      table.fail(fmt::format("the {} {} is negative; give 0 or more", meaning, entry.value));
    const auto [earlier, is_new] = value_and_line.try_emplace(entry.id, entry.value, table.line());
    if (is_new) entries.push_back(entry);
    if (earlier->second.first != entry.value) {
      table.fail(fmt::format("{} has another {} on line {}; keep one of the rows", excerpt(entry.id), meaning,
                             earlier->second.second));
    }
  }
  return entries;
}

std::vector<IdValue> each_worth_one(const std::vector<std::string>& ids, const std::string& file,
                                    const Notify& notify) {
  notify(file + ": there are no values, so each user that it lists is worth 1");
  std::vector<IdValue> entries;
  for (const std::string& id : without_repeats({.users = ids}).users) entries.push_back({id, 1});
  return entries;
}

}  // namespace

std::optional<std::vector<std::string>> read_printed_list(LineReader& lines) {
  const std::string_view start = lines.peek(4096);
  const std::size_t open = start.find_first_of("[{(");
  if (open == std::string_view::npos || lines.form().delimiter) return std::nullopt;
  const std::string_view before =
      start.substr(0, open).substr(std::min(open, start.find_first_not_of(" \t\r\n")));
  if (!is_one_of(before, {"", "c", "array", "tensor"})) return std::nullopt;

  const std::string_view whole = lines.peek(kMaxLineBytes);
  if (!is_utf8(whole)) return std::nullopt;  // reading its lines names the first that is not
  std::string text(whole);
  std::ranges::replace_if(
      text, [](char byte) { return byte == '\r' || byte == '\n'; }, ' ');
  std::optional<std::vector<std::string>> ids = contains(text, "\":") ? std::nullopt : parse_list(text);
  for (const std::string& id : ids.value_or(std::vector<std::string>())) check_id(id, lines, 1);
  return ids;
}

std::vector<std::string> read_ids(const std::string& path, Side side, const Notify& notify) {
  LineReader lines(path, notify);
  if (auto listed = read_printed_list(lines)) return without_repeats({.users = std::move(*listed)}).users;
  TableReader table(std::move(lines), hints(true));
  const std::optional<std::size_t> kind = kind_column(table);
  Plan plan = kind ? read_kind_rows(table, *kind) : Plan();
  if (!kind) ids_of(plan, side) = read_id_column(table, side);
  plan = without_repeats(std::move(plan));
  return ids_of(plan, side);
}

std::vector<IdValue> read_id_values(const std::string& path, Side side, const std::string& meaning,
                                    const Notify& notify, const std::string& columns, Option option) {
  const std::vector<std::string> chosen = split_list(columns, ',');
  if (chosen.size() > 2)
    throw InputError(
        fmt::format("{} takes the {}'s column, or the id's and that, as in 1,3", option, meaning));
  TableHints wanted = hints(false);
  std::ranges::copy_if(chosen, std::back_inserter(wanted.headings),
                       [](auto& name) { return !parse_count(name); });

  LineReader lines(open_bytes(path), notify, meaning == "cost" ? "costs" : "audience");
  std::vector<IdValue> entries;
  std::optional<std::vector<std::string>> ids = meaning == "value" ? read_printed_list(lines) : std::nullopt;
  if (!ids) {
    lines = as_delimited_text(std::move(lines));
    const TableReader start(lines.preview(), wanted);
    const bool has_values = !value_columns(start, choose_id_column(start, side), meaning).empty();
    // Ids alone may hold spaces.
    wanted.single_column = meaning == "value" && chosen.empty() && !has_values;
    TableReader table(std::move(lines), wanted);
    const std::size_t id =
        chosen.size() == 2 ? table.chosen_column(chosen[0], option) : choose_id_column(table, side);
    if (wanted.single_column) {
      ids = read_id_column(table, side);
    } else {
      const std::vector<std::size_t> first = table.data_columns(2);
      const std::size_t value =
          !chosen.empty()
              ? table.chosen_column(chosen.back(), option)
              : choose_value_column(table, id, meaning, option).value_or(first[id == first[1] ? 0 : 1]);
      if (value == id)
        throw InputError(fmt::format("{} names the column of the ids as that of the {}", option, meaning));
      entries = read_value_rows(table, id, value, meaning);
    }
  }
  if (ids && !ids->empty()) entries = each_worth_one(*ids, path, notify);
  if (entries.empty())
    throw InputError(fmt::format("{} has no rows; expected rows of 'id {}'", path, meaning));
  return entries;
}

Plan read_plan_table(LineReader lines) {
  if (const std::optional<char> delimiter = delimiter_of_bare_rows(lines.preview())) {
    return without_repeats(read_bare_rows(lines, *delimiter));
  }
  TableReader table(std::move(lines), hints(true));
  if (const std::optional<std::size_t> kind = kind_column(table))
    return without_repeats(read_kind_rows(table, *kind));
  if (table.find_column({"user_budget"})) {
    throw InputError(table.name() +
                     " is the table of a sweep, which holds no ids; use the sweep's JSON or HDF5 file");
  }

  const std::optional<std::size_t> providers = column_of(table, Side::providers);
  const std::optional<std::size_t> users = column_of(table, Side::users);
  if (!providers) return without_repeats({.users = read_id_column(table, Side::users)});
  if (!users) throw InputError(table.name() + " has a column of providers but none headed 'user'; add it");
  Plan plan;
  while (table.next()) {
    if (!table[*providers].empty()) plan.providers.emplace_back(table.id(*providers));
    if (!table[*users].empty()) plan.users.emplace_back(table.id(*users));
  }
  return without_repeats(std::move(plan));
}

}  // namespace amphib
