// Dates as people and their programs write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>

namespace amphib::learning {

/// A moment in Unix seconds, read both ways. The two differ only for the likes of 01/02/2024, and 13/02/2024
/// has just one.
struct DateReadings {
  std::optional<double> day_first;
  std::optional<double> month_first;

  bool any() const { return day_first || month_first; }
};

/// Reads 2024-01-31, 20240131, 31.01.2024, 1/31/24, 31-Jan-2024 and "Wed, January 31st, 2024", with or
/// without a time of day such as T14:05:09.5+01:00 or 2:05 PM. A time without a zone is in UTC.
class DateParser {
 public:
  DateReadings parse(std::string_view text);

 private:
  // A log has far fewer days and times of day than rows.
  std::unordered_map<std::string, DateReadings> days_;
  std::unordered_map<std::string, std::optional<double>> clocks_;
};

}  // namespace amphib::learning
