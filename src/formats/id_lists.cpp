#include "formats/id_lists.hpp"

#include <algorithm>
#include <unordered_map>

#include "builder/id_pool.hpp"
#include "support/gap_marks.hpp"
#include "support/plain_spelling.hpp"
#include "text/csv_writer.hpp"
#include "text/encoding.hpp"
#include "text/json.hpp"
#include "text/lists.hpp"
#include "text/roles.hpp"

namespace amphib {
namespace {

constexpr Role kProviderId{"provider", "provider providers | channel outlet publisher group community",
                           "id ids name label handle"};
constexpr Role kUserId{
    "user", "user users uid seeduser seedusers | seed seeds customer member influencer account node",
    "id ids name label handle email"};
constexpr Role kCost{"cost", "cost costs price prices fee fees", "charge rate quote amount", Role::numbers};
constexpr Role kWorth{"value", "value values | weight worth revenue profit ltv clv",
                      "margin spend sales followers score", Role::numbers, Role::optional};
constexpr Role kSegment{"segment", "segment segments", "", Role::anything};

constexpr std::string_view kScales =
    "cents pence paise micros k k€ k£ thousand thousands million millions lakh lakhs cpm";

const Role& id_role(Side side) { return side == Side::providers ? kProviderId : kUserId; }

std::optional<Side> side_named(std::string_view name) {
  if (is_among(heading_word(name), "provider providers")) return Side::providers;
  return is_among(heading_word(name), "user users seeduser seedusers") ? std::optional(Side::users)
                                                                       : std::nullopt;
}

std::vector<std::string>& ids_of(Plan& plan, Side side) {
  return side == Side::providers ? plan.providers : plan.users;
}

std::vector<std::string> distinct(std::vector<std::string> ids) {
  IdPool seen;
  std::erase_if(ids, [&](const std::string& id) {
    const std::size_t before = seen.size();
    return seen.position_of(id) < before;
  });
  return ids;
}

/// These ids are matched to the network's, so a hashtag that was a comment after all finds no match.
TableReader open_table(LineReader lines, const Declaration& roles, bool single_column) {
  TableHints hints = roles.hints();
  hints.has_hashtags = true;
  hints.single_column = single_column;
  if (single_column) hints.vocabulary += " kind provider providers user userbudget";
  return TableReader(std::move(lines), hints);
}

/// A list of ids says that each is meant. A flag or a number beside it may say otherwise.
void check_nothing_beside(const TableReader& table, const Declaration& roles, const Binding& bound) {
  for (const std::size_t column : bound.unused) {
    const Content content = content_of(table, column);
    if (roles.chosen.empty() && (content == Content::flags ||
                                 (content == Content::numbers && !heading_has(table.heading(column), "id"))))
      ask(table, roles, fmt::format("the column {} may say which rows count", table.column_name(column)));
  }
}

std::vector<std::string> read_id_column(TableReader& table, const Declaration& roles, const Binding& bound) {
  check_nothing_beside(table, roles, bound);
  std::vector<std::string> ids;
  while (table.next()) {
    if (roles.chosen.empty()) table.check_width();
    if (!table[bound[0]].empty() || !bound.is_named[0]) ids.emplace_back(table.id(bound[0]));
  }
  return distinct(std::move(ids));
}

std::vector<std::string> read_id_column(TableReader& table, Side side) {
  if (table.layout().sample.empty()) {
    table.lines().notice("the list has no ids");
    return {};
  }
  const Declaration roles{{id_role(side)}};
  return read_id_column(table, roles, bind_columns(table, roles));
}

/// The rows of a table in which a column says "provider" or "user" beside the ids; nothing for another table.
std::optional<Plan> read_kind_rows(TableReader& table) {
  const bool is_bare = table.header().empty();
  const Column kind = is_bare ? 0 : table.find_column("kind type role");
  const Column id = is_bare ? 1 : table.find_column("id");
  if (!kind || !id || table.layout().width < 2 || std::ranges::none_of(table.cells(*kind), [](auto cell) {
        return side_named(cell) || cell == "result";
      }))
    return std::nullopt;
  // A CSV result has further kinds of rows. In a plan typed by hand, another kind is a slip.
  const bool is_result = table.find_column("contribution") && table.find_column("value");
  const std::size_t value = table.find_column("value").value_or(0);
  Plan plan;
  while (table.next()) {
    if (is_bare) table.check_width();
    if (const std::optional<Side> side = side_named(table[*kind])) {
      // Any text may be an id here: a stray quote would give one that the network lacks.
      ids_of(plan, *side)
          .emplace_back(without_formula_guard(table[*id].empty() ? table.id(*id) : table[*id]));
    } else if (!is_result) {
      table.fail("{} is no kind of row in a plan; write provider or user", excerpt(table[*kind]));
    } else if (table[*kind] == "result" && table[*id] == "format_version" && parse_number(table[value]) > 1) {
      table.fail("a later release wrote this result; upgrade Amphib");
    }
  }
  return Plan{distinct(plan.providers), distinct(plan.users)};
}

/// A first row such as `provider,Time` would pass for a header.
TableReader open_plan(LineReader lines) {
  for (const char delimiter : {'\t', ';', ',', kBlanks}) {
    const std::vector<TextRow> rows = first_rows(lines.preview(), delimiter, 1);
    if (rows.empty() || rows[0].size() < 2) continue;
    const std::string& second = rows[0][1];
    const bool is_heading = std::ranges::none_of(second, is_digit) &&
                            (side_named(second) || is_among(lowercase(second), "id name"));
    if (rows[0].size() > 2 || !is_among(lowercase(rows[0][0]), "provider user") || is_heading) break;
    return {std::move(lines), TableLayout{.delimiter = delimiter, .width = 2, .sample = rows}};
  }
  return open_table(std::move(lines), {{kUserId}}, true);
}

/// Numbers are compared with each other, and prices with a budget, so all must be in one plain unit.
void check_unit(const TableReader& table, const Declaration& roles, const Binding& bound, bool is_cost) {
  const std::string_view heading = table.heading(bound[1]);
  if (is_cost && (heading_has(heading, kScales) || contains(heading, "000")))
    ask(table, roles,
        fmt::format("the column {} may not be in the unit of the budget. If it is not, convert it",
                    excerpt(heading)));
  for (const std::size_t column : bound.unused) {
    const std::vector<std::string_view> cells = table.cells(column);
    if (is_among(heading_word(table.heading(column)), "currency currencycode ccy unit per") &&
        std::ranges::adjacent_find(cells, std::not_equal_to()) != cells.end())
      ask(table, roles,
          fmt::format("the column {} gives the rows different units. Convert them to one",
                      table.column_name(column)));
  }
}

/// Every cell has a say in how the numbers are written, so none is read before the last was seen.
std::vector<IdValue> read_value_rows(TableReader& table, const Declaration& roles, const Binding& bound) {
  const std::size_t column = bound[1];
  const bool is_cost = roles.roles[1].need == Role::required;
  if (roles.chosen.empty()) check_unit(table, roles, bound, is_cost);
  const bool has_flags = !is_cost && content_of(table, column) == Content::flags;
  std::vector<std::tuple<std::string, std::string, std::uint64_t>> rows;
  while (table.next()) {
    if (roles.chosen.empty() || !table.header().empty()) table.check_width();
    const std::string_view id = table.id(bound[0]);
    if (is_cost && is_missing(table[column]) && column < table.layout().width) continue;  // it has no price
    if (table[column].empty()) table.number(column);  // which names the gap
    const std::optional<bool> flag = has_flags ? parse_flag(table[column]) : std::nullopt;
    rows.emplace_back(id, flag ? (*flag ? "1" : "0") : table[column], table.line());
    table.spelling(column).see(table[column]);
  }
  std::vector<IdValue> entries;
  std::vector<std::uint64_t> lines;  // beside them
  IdPool seen;
  for (const auto& [id, cell, line] : rows) {
    const double value = table.spelling(column).read(cell, column, table.lines(), line);
    const std::string_view noun = roles.roles[1].noun;
    if (value < 0) table.lines().fail_at(line, "the {} {} is negative; give 0 or more", noun, value);
    const std::size_t place = seen.position_of(id);
    if (place == entries.size()) {
      entries.push_back({id, value});
      lines.push_back(line);
    }
    if (entries[place].value != value)
      table.lines().fail_at(line, "{} has another {} on line {}; keep one of the rows", excerpt(id), noun,
                            lines[place]);
  }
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

std::vector<std::string> read_ids(Bytes bytes, Side side, const TextOptions& text, TablePart* part) {
  LineReader lines(std::move(bytes), text);
  if (auto listed = read_printed_list(lines)) return distinct(std::move(*listed));
  TableReader table = open_table(std::move(lines), {{id_role(side)}}, true);
  if (part != nullptr) table.keep_to_part(part->part, part->parts);
  std::optional<Plan> plan = table.header().empty() ? std::nullopt : read_kind_rows(table);
  return plan ? ids_of(*plan, side) : read_id_column(table, side);
}

std::vector<IdValue> read_id_values(Bytes bytes, Side side, const std::string& meaning,
                                    const TextOptions& text, const std::string& columns, Option option,
                                    TablePart* part) {
  const bool is_cost = meaning == "cost";
  const Declaration roles{{id_role(side), is_cost ? kCost : kWorth}, option, split_list(columns, ',')};
  LineReader lines(std::move(bytes), text, is_cost ? "costs" : "audience");
  const std::string name = lines.name();
  std::vector<IdValue> entries;
  std::optional<std::vector<std::string>> ids = is_cost ? std::nullopt : read_printed_list(lines);
  if (!ids) {
    // Ids alone may hold spaces.
    lines = as_delimited_text(std::move(lines));
    const TableReader start = open_table(lines.preview(), roles, false);
    const Content last = content_of(start, start.layout().width - 1);
    const bool is_list = !is_cost && roles.chosen.empty() && start.layout().delimiter == kBlanks &&
                         (start.layout().width < 2 || last == Content::text) &&
                         !start.find_column(kWorth.names);
    TableReader table = open_table(std::move(lines), roles, is_list);
    if (!table.layout().sample.empty()) {
      const Binding bound = bind_columns(table, roles);
      if (part != nullptr) table.keep_to_part(part->part, part->parts);
      if (bound.columns[1]) entries = read_value_rows(table, roles, bound);
      if (bound.columns[1] && part != nullptr) part->spelling = table.spelling(bound[1]).state();
      if (!bound.columns[1]) ids = read_id_column(table, roles, bound);
    }
  }
  for (const std::string& id : distinct(ids.value_or(std::vector<std::string>()))) entries.push_back({id, 1});
  if (entries.empty()) reject("{} has no rows of an id and its {}; check the file", name, meaning);
  return entries;
}

std::vector<SegmentMember> read_segments(Bytes bytes, const std::string& columns, const TextOptions& text,
                                         TablePart* part) {
  const Declaration roles{{kUserId, kSegment}, Option::segment_columns, split_list(columns, ',')};
  TableReader table = open_table(LineReader(std::move(bytes), text, "segments"), roles, false);
  std::vector<SegmentMember> members;
  std::size_t gaps = 0;
  if (!table.layout().sample.empty()) {
    const Binding bound = bind_columns(table, roles);
    std::optional<ListColumn> list = find_lists(table, bound[1]);
    if (list && list->separator == ' ') list.reset();
    if (part != nullptr) table.keep_to_part(part->part, part->parts);
    while (table.next()) {
      if (roles.chosen.empty() || !table.header().empty()) table.check_width();
      if (is_null(table[bound[1]])) {
        gaps += table[bound[1]].empty() ? 1 : 0;
        continue;
      }
      for (std::string& segment : list ? list->ids(table) : std::vector{std::string(table.id(bound[1]))})
        members.push_back({std::string(table.id(bound[0])), std::move(segment)});
    }
  }
  std::unordered_map<std::string, std::string_view> spellings;
  for (const auto& [user, segment] : members) {
    const std::string_view first = spellings.try_emplace(plain_spelling(segment), segment).first->second;
    if (first != segment && roles.chosen.empty())
      ask(table, roles,
          fmt::format("{} and {} may be one segment. If so, spell them alike", excerpt(first),
                      excerpt(segment)));
  }
  if (spellings.size() == members.size() && members.size() > 1 && gaps >= members.size() &&
      roles.chosen.empty())
    ask(table, roles,
        "each segment stands in one row and the others have none, as with merged cells. If they were merged, "
        "fill them in");
  if (members.empty()) reject("{} has no rows of 'user segment'; check the file", table.name());
  return members;
}

Plan read_plan_table(LineReader lines) {
  TableReader table = open_plan(std::move(lines));
  if (std::optional<Plan> plan = read_kind_rows(table)) return *plan;
  if (table.find_column("userbudget"))
    reject("{} is the table of a sweep, which holds no ids; use the sweep's JSON or HDF5 file", table.name());
  const Column providers = table.find_column("provider providers");
  const Column users = table.find_column("user users seeduser seedusers");
  if (!providers) return {.users = read_id_column(table, Side::users)};
  if (!users) reject("{} has a column of providers but none headed 'user'; add it", table.name());
  Plan plan;
  while (table.next()) {
    if (!table[*providers].empty()) plan.providers.emplace_back(table.id(*providers));
    if (!table[*users].empty()) plan.users.emplace_back(table.id(*users));
  }
  return {distinct(plan.providers), distinct(plan.users)};
}

}  // namespace amphib
