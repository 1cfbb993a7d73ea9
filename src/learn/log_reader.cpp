#include "learn/log_reader.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "builder/divided_ids.hpp"
#include "learn/dates.hpp"
#include "network/unicode.hpp"
#include "options/option.hpp"
#include "support/gap_marks.hpp"
#include "text/limits.hpp"
#include "text/lists.hpp"
#include "text/words.hpp"

namespace amphib::learning {
namespace {

enum class DateOrder { unknown, day_first, month_first };

DateOrder date_order_named(const std::string& name) {
  if (name.empty()) return DateOrder::unknown;
  if (lowercase(name) == "dmy") return DateOrder::day_first;
  if (lowercase(name) == "mdy") return DateOrder::month_first;
  reject("{} must be dmy or mdy, not '{}'", Option::date_order, name);
}

/// The times of one log are all numbers or all dates, and its dates all have one order of day and month. The
/// date that shows which may come last, so those before it wait with both their readings.
class TimeReader {
 public:
  TimeReader(TableReader& table, const LogColumns& columns, DateOrder order)
      : table_(table), parts_(columns.time), order_(order) {
    // 20240131 and 202401311405 are dates if all are, in a year that a log may have.
    const auto is_date = [&](std::string_view cell) { return parser_.parse(cell).any(); };
    const auto is_digits_of_date = [&](std::string_view cell) {
      return is_date(cell) && (cell.starts_with("20") || (cell.starts_with("19") && cell.size() != 10));
    };
    const std::vector<std::string_view> cells = table.cells(parts_[0].second);
    has_dates_ =
        parts_.size() > 1 || (!cells.empty() && std::ranges::all_of(cells, is_digits_of_date)) ||
        std::ranges::any_of(cells, [&](std::string_view cell) { return !is_number(cell) && is_date(cell); });
  }

  bool has_dates() const { return has_dates_; }

  /// Of the table's current row, which is to be row number `row`.
  double read(std::size_t row) {
    if (const auto count = has_dates_ ? std::nullopt : parse_count(table_[parts_[0].second]))
      return static_cast<double>(*count);  // as most logs have them, with no spelling to settle
    text_ = table_.id(parts_[0].second);
    if (is_rounded_number(text_) && contains(text_, "E") && text_.size() <= 11)
      refuse("a time with all its digits; a spreadsheet has rounded it");
    if (!has_dates_)
      return is_amount(text_) ? table_.number(parts_[0].second) : refuse("a time like the others");
    for (const auto& [before, column] : std::span(parts_).subspan(1))
      text_.append(before)
          .append(before == ":" && table_[column].size() == 1 ? "0" : "")
          .append(table_[column]);
    if (parts_.size() == 4 && !contains(text_, ":")) text_ += ":00";  // an hour alone
    const auto [day_first, month_first] = parser_.parse(text_);
    if (!day_first && !month_first) return refuse("a date like the other times");
    if (order_ == DateOrder::unknown && day_first != month_first) {
      if (day_first && month_first) {
        if (waiting_.empty()) first_waiting_ = {table_.line(), text_};
        waiting_.emplace_back(row, *day_first);
      } else {
        order_ = day_first ? DateOrder::day_first : DateOrder::month_first;
      }
    }
    const std::optional<double> moment = order_ == DateOrder::day_first ? day_first : month_first;
    if (moment) return *moment;
    return refuse(fmt::format("a date with the {} first, as the others are",
                              order_ == DateOrder::day_first ? "day" : "month"));
  }

  void settle_waiting_dates(Buffer<LogDraft::Row>& rows) const {
    if (waiting_.empty() || order_ == DateOrder::month_first) return;
    // Whoever writes 01.02.2024 puts the day first, unless they say otherwise.
    const auto& [line, text] = first_waiting_;
    if (order_ == DateOrder::unknown && text.find('.') > 2)
      table_.lines().fail_at(
          line, "{} may have the day or the month first, and no date shows which. Say so with {} or {}",
          excerpt(text), Setting{Option::date_order, "dmy"}, Setting{Option::date_order, "mdy"});
    for (const auto& [row, day_first] : waiting_) rows[row].time = day_first;
  }

 private:
  [[noreturn]] double refuse(std::string_view expected) const {
    table_.fail(
        "{} in column {} is not {}. Write times as numbers or as 2024-01-31 14:05, or name the "
        "columns with {}",
        excerpt(text_), parts_[0].second + 1, expected, Option::action_columns);
  }

  TableReader& table_;
  decltype(LogColumns::time) parts_;
  DateOrder order_;
  DateParser parser_;
  bool has_dates_ = false;
  std::string text_;
  std::vector<std::pair<std::size_t, double>> waiting_;  // a row that has its month-first time, and the other
  std::pair<std::uint64_t, std::string> first_waiting_;  // its line and text
};

}  // namespace

void LogDraft::add(std::string_view user, std::string_view item, double time, std::string_view provider) {
  const auto position = [](IdPool& pool, std::string_view id) {
    return has_accents(id) ? pool.position_of(composed(id)) : pool.position_of(id);
  };
  rows.push_back({position(users, user), position(items, item),
                  provider.empty() ? kNoProvider : position(providers, provider), time});
}

LogDraft read_log(const ActionFile& file, const TextOptions& text) {
  const DateOrder order = date_order_named(file.date_order);
  LineReader lines(file.table.empty() ? open_bytes(file.path) : table_in_memory(file.path, file.table), text);
  LogDraft draft;
  draft.origin = lines.name();
  if (file.columns.empty() && read_cascades(lines, draft)) return draft;

  const Declaration roles = log_roles(file.columns);
  TableHints hints = roles.hints();
  hints.has_hashtags = true;
  TableReader table(std::move(lines), hints);
  if (table.layout().sample.empty()) return draft;
  const LogColumns columns = find_log_columns(table, roles);
  std::optional<ListColumn> items = find_lists(table, columns.item);
  if (items && items->separator == ' ' && !table.cells(columns.item)[0].starts_with('#')) items.reset();
  TimeReader times(table, columns, order);
  while (table.next()) {
    if (!table.header().empty()) table.check_width();
    if (is_null(table[columns.user]) || table[columns.user] == "NA") {
      ++draft.guest_rows;
      continue;
    }
    const std::string_view user = table.id(columns.user);
    const std::string_view provider =
        columns.provider && !names_nobody(table[*columns.provider]) ? table.id(*columns.provider) : "";
    const auto add = [&](std::string_view item) {
      draft.add(user, item, times.read(draft.rows.size()), provider);
    };
    items ? static_cast<void>(std::ranges::for_each(items->ids(table), add)) : add(table.id(columns.item));
  }
  times.settle_waiting_dates(draft.rows);
  draft.has_dates = times.has_dates();
  return draft;
}

LogDraft read_log(const std::vector<Action>& actions) {
  LogDraft draft;
  draft.origin = "the list of actions";
  for (const Action& action : actions) {
    const auto refuse = [&](std::string_view why) {
      reject("{}, row {}: {}", draft.origin, draft.rows.size() + 1, why);
    };
    if (action.user.empty() || action.item.empty()) refuse("the user or the item is empty");
    if (!std::isfinite(action.time)) refuse("the time is not a finite number");
    if (!action.provider.empty() && !is_valid_id(action.provider))
      refuse(fmt::format("a provider's id must be at most {} bytes of UTF-8 text", kMaxIdBytes));
    draft.add(action.user, action.item, action.time, action.provider);
  }
  return draft;
}

}  // namespace amphib::learning
