#include "learn/log_reader.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "learn/dates.hpp"
#include "learn/log_columns.hpp"
#include "options/option.hpp"
#include "text/encoding.hpp"
#include "text/limits.hpp"
#include "text/table.hpp"
#include "text/words.hpp"

namespace amphib::learning {
namespace {

enum class DateOrder { unknown, day_first, month_first };

DateOrder date_order_named(const std::string& name) {
  if (name.empty()) return DateOrder::unknown;
  if (lowercase(name) == "dmy") return DateOrder::day_first;
  if (lowercase(name) == "mdy") return DateOrder::month_first;
  throw InputError(fmt::format("{} must be dmy or mdy, not '{}'", Option::date_order, name));
}

/// 20240131 is a date only in a year that a log may have, as it is a number too.
bool is_date(std::string_view text) {
  return parse_date(text).any() && (!is_number(text) || text.starts_with("19") || text.starts_with("20"));
}

/// The times of one log are all numbers or all dates, and its dates all have one order of day and month. The
/// date that shows which may come last, so those before it wait with both their readings.
class TimeReader {
 public:
  TimeReader(const TableReader& table, const LogColumns& columns, DateOrder order)
      : table_(table), columns_(columns), order_(order) {
    const std::vector<TextRow>& sample = table.layout().sample;
    const auto has_date = [&](const TextRow& row) {
      return columns.time < row.size() && is_date(row[columns.time]);
    };
    const auto has_other_number = [&](const TextRow& row) {
      return columns.time < row.size() && is_number(row[columns.time]) && !has_date(row);
    };
    const auto spells_date = [&](const TextRow& row) {
      return has_date(row) && !is_number(row[columns.time]);
    };
    has_dates_ = std::ranges::any_of(sample, spells_date) ||
                 (std::ranges::any_of(sample, has_date) && std::ranges::none_of(sample, has_other_number));
  }

  bool has_dates() const { return has_dates_; }

  /// Of the table's current row, which is to be row number `row`.
  double read(std::size_t row) {
    const std::string_view text = table_.id(columns_.time);
    if (!has_dates_) {
      if (!is_number(text) && !parse_grouped_number(text))
        refuse(text, is_date(text) ? "a number like the other times" : "a time");
      return table_.number(columns_.time);
    }
    joined_ = text;
    if (columns_.clock) joined_.append(" ").append(table_[*columns_.clock]);
    const auto [day_first, month_first] = parse_date(joined_);
    if (!day_first && !month_first) refuse(joined_, "a date like the other times");
    if (order_ == DateOrder::unknown && day_first != month_first) {
      if (day_first && month_first) {
        if (waiting_.empty()) first_waiting_ = {table_.line(), joined_};
        waiting_.emplace_back(row, *day_first);
      } else {
        order_ = day_first ? DateOrder::day_first : DateOrder::month_first;
      }
    }
    const std::optional<double> moment = order_ == DateOrder::day_first ? day_first : month_first;
    if (moment) return *moment;
    refuse(joined_, fmt::format("a date with the {} first, as the others are",
                                order_ == DateOrder::day_first ? "day" : "month"));
  }

  void settle_waiting_dates(Buffer<LogDraft::Row>& rows, const LineReader& lines) const {
    if (waiting_.empty() || order_ == DateOrder::month_first) return;
    if (order_ == DateOrder::unknown) {
      lines.fail_at(
          first_waiting_.first,
          fmt::format("{} may have the day or the month first, and no date shows which. Say so with {} or {}",
                      excerpt(first_waiting_.second), Setting{Option::date_order, "dmy"},
                      Setting{Option::date_order, "mdy"}));
    }
    for (const auto& [row, day_first] : waiting_) rows[row].time = day_first;
  }

 private:
  [[noreturn]] void refuse(std::string_view text, std::string_view expected) const {
    table_.fail(
        fmt::format("{} in column {} is not {}. Write times as numbers or as 2024-01-31 14:05, or name the "
                    "columns with {}",
                    excerpt(text), columns_.time + 1, expected, Option::action_columns));
  }

  const TableReader& table_;
  LogColumns columns_;
  DateOrder order_;
  bool has_dates_ = false;
  std::string joined_;
  std::vector<std::pair<std::size_t, double>> waiting_;  // a row that has its month-first time, and the other
  std::pair<std::uint64_t, std::string> first_waiting_;  // its line and text
};

/// What databases, R and pandas write for a value that is not there.
bool names_nobody(std::string_view provider) {
  return provider.empty() ||
         (provider.size() <= 4 &&
          is_one_of(lowercase(provider), {"-", "na", "n/a", "nan", "null", "none", "\\n"}));
}

}  // namespace

LogDraft read_log(const ActionFile& file, const Notify& notify) {
  const DateOrder order = date_order_named(file.date_order);
  TableReader table(file.path, log_hints(file.columns), notify);
  LogDraft draft;
  draft.origin = table.name();
  if (table.layout().sample.empty()) return draft;

  const LogColumns columns = find_log_columns(table, file.columns);
  TimeReader times(table, columns, order);
  while (table.next()) {
    const bool is_referred = columns.provider && !names_nobody(table[*columns.provider]);
    const std::string_view user = table.id(columns.user);
    const std::string_view item = table.id(columns.item);
    draft.add(user, item, times.read(draft.rows.size()), is_referred ? table.id(*columns.provider) : "");
  }
  times.settle_waiting_dates(draft.rows, table.lines());
  draft.has_dates = times.has_dates();
  return draft;
}

LogDraft read_log(const std::vector<Action>& actions) {
  LogDraft draft;
  draft.origin = "the list of actions";
  for (const Action& action : actions) {
    const auto refuse = [&](std::string_view why) {
      throw InputError(fmt::format("{}, row {}: {}", draft.origin, draft.rows.size() + 1, why));
    };
    if (action.user.empty() || action.item.empty()) refuse("the user or the item is empty");
    if (!std::isfinite(action.time)) refuse("the time is not a finite number");
    const std::string& provider = action.provider;
    if (provider.size() > kMaxIdBytes || !is_utf8(provider) || provider.find('\0') != std::string::npos) {
      refuse(fmt::format("a provider's id must be at most {} bytes of UTF-8 text", kMaxIdBytes));
    }
    draft.add(action.user, action.item, action.time, provider);
  }
  return draft;
}

}  // namespace amphib::learning
