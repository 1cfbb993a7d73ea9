
#include <cmath>
#include <optional>

#include "learn/action_log.hpp"
#include "options/reject.hpp"
#include "text/words.hpp"

namespace amphib::learning {
namespace {

std::optional<double> seconds_in(std::string_view unit) {
  if (is_one_of(unit, {"s", "sec", "second", "seconds"})) return 1;
  if (is_one_of(unit, {"m", "min", "minute", "minutes"})) return 60;
  if (is_one_of(unit, {"h", "hour", "hours"})) return 3600;
  if (is_one_of(unit, {"d", "day", "days"})) return 86400;
  if (is_one_of(unit, {"w", "week", "weeks"})) return 7 * 86400;
  if (is_one_of(unit, {"mo", "month", "months"})) return 31 * 86400;
  if (is_one_of(unit, {"y", "year", "years"})) return 366 * 86400;
  return std::nullopt;
}

}  // namespace

double window_length(const std::string& text, bool has_dates, double median_time) {
  if (text.empty()) return HUGE_VAL;
  const std::size_t end_of_number = text.find_last_of("0123456789") + 1;
  const std::string unit = lowercase(trimmed(text.substr(end_of_number)));
  const std::optional<double> number = parse_number(text.substr(0, end_of_number));
  const std::optional<double> scale = unit.empty() ? 1 : seconds_in(unit);
  if (!number || !scale || *number <= 0)
    reject(
        "{} must be a time such as 90m, 12h, 30d or 2w, or a positive number in the log's own unit, "
        "not '{}'",
        Option::window, text);
  const double length = *number * *scale;
  if (has_dates && unit.empty())
    reject("the log has dates, so {1} needs a unit, as in {0}d or {0}h", length, Option::window);
  if (has_dates || unit.empty()) return length;

  if (median_time < kLeastUnixTime)
    reject(
        "times such as {} may count seconds, steps, or days as in a spreadsheet. Give {} as a "
        "plain number in their unit: {} for seconds",
        median_time, Option::window, length);
  // From 1973 to 5138, a Unix time shows by its size whether it counts seconds, milliseconds or less.
  double ticks_per_second = 1;
  while (median_time / ticks_per_second >= 1000 * kLeastUnixTime) ticks_per_second *= 1000;
  return length * ticks_per_second;
}

}  // namespace amphib::learning
