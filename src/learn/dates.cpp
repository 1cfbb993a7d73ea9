#include "learn/dates.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <string>
#include <utility>

#include "text/words.hpp"

namespace amphib::learning {
namespace {

constexpr std::array<std::string_view, 12> kMonths{"january",   "february", "march",    "april",
                                                   "may",       "june",     "july",     "august",
                                                   "september", "october",  "november", "december"};
constexpr std::array<std::string_view, 7> kWeekdays{"monday", "tuesday",  "wednesday", "thursday",
                                                    "friday", "saturday", "sunday"};
/// Hours east of UTC. The American names are those of RFC 5322.
constexpr std::array<std::pair<std::string_view, int>, 14> kZones{{{"z", 0},
                                                                   {"ut", 0},
                                                                   {"utc", 0},
                                                                   {"gmt", 0},
                                                                   {"cet", 1},
                                                                   {"cest", 2},
                                                                   {"edt", -4},
                                                                   {"est", -5},
                                                                   {"cdt", -5},
                                                                   {"cst", -6},
                                                                   {"mdt", -6},
                                                                   {"mst", -7},
                                                                   {"pdt", -7},
                                                                   {"pst", -8}}};
/// As in POSIX, 69 is 1969 and 68 is 2068.
constexpr int kFirstShortYear = 69;

bool is_letter(char byte) { return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z'); }

std::string_view take_while(std::string_view& text, bool (*belongs)(char)) {
  const std::string_view taken = text.substr(0, std::ranges::find_if_not(text, belongs) - text.begin());
  text.remove_prefix(taken.size());
  return taken;
}

bool take(std::string_view& text, char mark) {
  if (!text.starts_with(mark)) return false;
  text.remove_prefix(1);
  return true;
}

/// Of at most four digits.
int value_of(std::string_view digits) {
  int value = 0;
  for (const char digit : digits) value = 10 * value + (digit - '0');
  return value;
}

/// From 1; 0 if `word` is no name or short name in the list.
int position_in(const auto& names, std::string_view word) {
  const auto found =
      std::ranges::find_if(names, [&](std::string_view name) { return name.starts_with(word); });
  return word.size() < 3 || found == names.end() ? 0 : static_cast<int>(found - names.begin()) + 1;
}

/// Collects the parts of a date in whatever order they come, and then works out which number is which.
class DateParts {
 public:
  bool read(std::string_view text) {
    while (!text.empty()) {
      const bool starts_offset = has_clock_ && (text[0] == '+' || (text[0] == '-' && !follows_date_part_));
      const bool is_understood = is_digit(text[0])    ? read_number(text)
                                 : is_letter(text[0]) ? read_word(lowercase(take_while(text, is_letter)))
                                 : starts_offset      ? read_offset(text)
                                                      : read_mark(text);
      if (!is_understood) return false;
    }
    return true;
  }

  DateReadings readings() const {
    const auto both = [](std::optional<double> moment) { return DateReadings{moment, moment}; };
    const auto [first, second, third] = numbers_;
    const bool starts_with_year = first.size() == 4;
    if (month_ != 0) {
      if (count_ == 1 && starts_with_year) return both(moment(first, month_, "1"));
      if (count_ != 2) return {};
      return both(starts_with_year ? moment(first, month_, second) : moment(second, month_, first));
    }
    if (count_ == 2 && starts_with_year && !has_points_) return both(moment(first, value_of(second), "1"));
    if (count_ != 3) return {};
    if (starts_with_year) return both(moment(first, value_of(second), third));
    const DateReadings ways{moment(third, value_of(second), first), moment(third, value_of(first), second)};
    return has_points_ && ways.day_first ? both(ways.day_first) : ways;
  }

 private:
  bool read_number(std::string_view& text) {
    if (is_clock_time(text)) return read_clock(text);
    std::string_view digits = take_while(text, is_digit);
    if (count_ == 0 && (digits.size() == 8 || digits.size() == 14)) {
      numbers_ = {digits.substr(0, 4), digits.substr(4, 2), digits.substr(6, 2)};
      count_ = 3;
      digits.remove_prefix(8);
      if (digits.empty()) return true;
    }
    if (count_ == 3 && digits.size() == 6) {
      return set_clock(digits.substr(0, 2), digits.substr(2, 2), digits.substr(4));
    }
    if (count_ == 3 || digits.size() > 4) return false;
    numbers_[count_++] = digits;
    follows_date_part_ = true;
    return true;
  }

  bool read_clock(std::string_view& text) {
    const std::string_view hours = take_while(text, is_digit);
    take(text, ':');
    const std::string_view minutes = take_while(text, is_digit);
    const std::string_view seconds = take(text, ':') ? take_while(text, is_digit) : "00";
    if (!set_clock(hours, minutes, seconds)) return false;
    if (take(text, '.') || take(text, ',')) {
      double place = 1;
      for (const char digit : take_while(text, is_digit)) seconds_ += (digit - '0') * (place /= 10);
    }
    return true;
  }

  bool set_clock(std::string_view hours, std::string_view minutes, std::string_view seconds) {
    if (std::exchange(has_clock_, true) || minutes.size() != 2 || seconds.size() != 2) return false;
    follows_date_part_ = false;
    hours_ = value_of(hours);
    seconds_ = 60 * value_of(minutes) + value_of(seconds);
    return (hours_ < 24 || (hours_ == 24 && seconds_ == 0)) && value_of(minutes) < 60 &&
           value_of(seconds) <= 60;
  }

  bool read_word(const std::string& word) {
    if (word == "am" || word == "pm") {
      if (!has_clock_ || hours_ > 12) return false;
      hours_ = hours_ % 12 + (word == "pm" ? 12 : 0);
      return true;
    }
    if (const int month = position_in(kMonths, word)) return std::exchange(month_, month) == 0;
    for (const auto& [zone, hours] : kZones) {
      if (word != zone) continue;
      if (offset_ == 0) offset_ = 3600 * hours;
      return true;
    }
    return is_one_of(word, {"t", "at", "of", "st", "nd", "rd", "th"}) || position_in(kWeekdays, word) != 0;
  }

  bool read_offset(std::string_view& text) {
    const int sign = text[0] == '-' ? -1 : 1;
    text.remove_prefix(1);
    std::string_view hours = take_while(text, is_digit);
    std::string_view minutes = take(text, ':') ? take_while(text, is_digit) : "";
    if (hours.size() == 4 && minutes.empty()) {
      minutes = hours.substr(2);
      hours.remove_suffix(2);
    }
    if (hours.empty() || hours.size() > 2 || minutes.size() > 2) return false;
    offset_ = sign * (3600 * value_of(hours) + 60 * value_of(minutes));
    return value_of(hours) <= 14 && value_of(minutes) < 60;
  }

  bool read_mark(std::string_view& text) {
    const std::size_t length = text.size();
    text = trimmed(text);
    if (text.size() < length) return true;
    const char mark = text[0];
    text.remove_prefix(1);
    has_points_ |= mark == '.';
    return std::string_view("-/.,:").find(mark) != std::string_view::npos &&
           (count_ > 0 || mark != '-' || month_ != 0);
  }

  std::optional<double> moment(std::string_view year, int month, std::string_view day) const {
    if ((year.size() != 2 && year.size() != 4) || day.size() > 2 || month > 12) return std::nullopt;
    const int century = year.size() == 4 ? 0 : value_of(year) < kFirstShortYear ? 2000 : 1900;
    const auto date = std::chrono::year(century + value_of(year)) / month / value_of(day);
    if (!date.ok()) return std::nullopt;
    const auto days = static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
    return 86400 * days + 3600 * hours_ - offset_ + seconds_;
  }

  std::array<std::string_view, 3> numbers_;
  std::size_t count_ = 0;
  int month_ = 0;  // if it was named
  int hours_ = 0;
  double seconds_ = 0;  // past the hour
  int offset_ = 0;      // seconds east of UTC
  bool has_clock_ = false;
  bool has_points_ = false;         // whoever writes 01.02.2024 puts the day first
  bool follows_date_part_ = false;  // so a hyphen is no sign of an offset
};

}  // namespace

DateReadings parse_date(std::string_view text) {
  DateParts parts;
  return parts.read(text) ? parts.readings() : DateReadings{};
}

bool is_clock_time(std::string_view text) {
  const std::size_t digits = take_while(text, is_digit).size();
  return digits >= 1 && digits <= 2 && text.starts_with(':');
}

}  // namespace amphib::learning
