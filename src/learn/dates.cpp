#include "learn/dates.hpp"

// The names of months and "PM" are English, whatever the locale.
#undef ONLY_C_LOCALE  // which some packages of the library set
#define ONLY_C_LOCALE 1
#ifndef __clang__  // GCC warns of date.h once it has inlined it
#pragma GCC diagnostic ignored "-Wstringop-overflow"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <date/date.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <sstream>
#include <utility>

#include "text/headings.hpp"
#include "text/words.hpp"

namespace amphib::learning {
namespace {

// The parts of a day are joined by slashes before these are tried.
constexpr std::array kDayFormats{"%Y/%m/%d", "%d/%b/%Y", "%b/%d/%Y", "%Y/%b/%d", "%d/%b/%y",
                                 "%b/%d/%y", "%Y/%m",    "%b/%Y",    "%4Y%2m%2d"};
constexpr std::array kDayFirstFormats{"%d/%m/%Y", "%d/%m/%y"};
constexpr std::array kMonthFirstFormats{"%m/%d/%Y", "%m/%d/%y"};
constexpr std::array kClockFormats{"%H:%M:%S",  "%H:%M",  "%I:%M:%S%p", "%I:%M%p",
                                   "%2H%2M%2S", "%2H%2M", "%2H"};
constexpr std::array kOffsetFormats{"", "%Ez", "%z"};
/// The American names are those of RFC 5322.
constexpr std::array<std::pair<std::string_view, std::string_view>, 14> kZones{{{"utc", ""},
                                                                                {"gmt", ""},
                                                                                {"ut", ""},
                                                                                {"z", ""},
                                                                                {"cest", "+02"},
                                                                                {"cet", "+01"},
                                                                                {"edt", "-04"},
                                                                                {"est", "-05"},
                                                                                {"cdt", "-05"},
                                                                                {"cst", "-06"},
                                                                                {"mdt", "-06"},
                                                                                {"mst", "-07"},
                                                                                {"pdt", "-07"},
                                                                                {"pst", "-08"}}};
constexpr std::string_view kFillers =
    "t at of st nd rd th mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday "
    "friday saturday sunday";
constexpr std::string_view kDigits = "0123456789";
constexpr std::size_t kMostRemembered = std::size_t{1} << 18;

bool is_letter(char byte) { return byte >= 'a' && byte <= 'z'; }

template <class Value>
bool scan(const std::string& text, const std::string& format, Value& value,
          std::chrono::minutes* offset = nullptr) {
  std::istringstream stream(text);
  return date::from_stream(stream, format.c_str(), value, static_cast<std::string*>(nullptr), offset) &&
         stream.peek() == std::istringstream::traits_type::eof();
}

template <class Formats>
std::optional<double> scan_day(const std::string& text, const Formats& formats) {
  for (const char* format : formats) {
    date::year_month_day day{};
    const bool lacks_day = !contains(format, "d");
    if (scan(text + (lacks_day ? "/1" : ""), std::string(format) + (lacks_day ? "/%d" : ""), day) &&
        day.ok() && day.year() >= date::year(1000))
      return 86400.0 * date::sys_days(day).time_since_epoch().count();
  }
  return std::nullopt;
}

DateReadings read_day(std::string_view text) {
  if (text.starts_with('-') || (is_number(text) && text.size() != 8)) return {};
  std::string parts;
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view rest = text.substr(at);
    const std::string_view part(rest.begin(),
                                std::ranges::find_if_not(rest, is_digit(rest[0]) ? is_digit : is_letter));
    at += std::max<std::size_t>(part.size(), 1);
    if (!part.empty() && !is_among(part, kFillers))
      parts.append(parts.empty() ? "" : "/").append(part == "sept" ? "sep" : part);
  }
  if (const std::optional<double> day = scan_day(parts, kDayFormats)) return {day, day};
  return {scan_day(parts, kDayFirstFormats), scan_day(parts, kMonthFirstFormats)};
}

/// Seconds after midnight in UTC.
std::optional<double> read_clock(std::string text) {
  std::erase_if(text, [](char byte) { return byte == ' ' || (byte & 0x80) != 0; });
  std::ranges::replace(text, ',', '.');
  for (const auto& [name, offset] : kZones) {
    const std::size_t at = text.find(name);
    if (at != std::string::npos)
      text.replace(at, name.size(), text.find_first_of("+-") == std::string::npos ? offset : "");
  }
  if (text.empty()) return 0;
  if (text == "24:00" || text == "24:00:00") return 86400;
  if (const std::size_t leap = text.find(":59:60"); leap <= 2) {
    const std::optional<double> before = read_clock(text.replace(leap, 6, ":59:59"));
    return before ? std::optional(*before + 1) : std::nullopt;
  }
  // The library computes with garbage where a minus sign or the seconds have no digits.
  const int sign = contains(text, "-") ? -1 : 1;
  std::ranges::replace(text, '-', '+');
  const std::size_t seconds = text.find(':', text.find(':') + 1) + 1;
  if (seconds > 0 && !is_digit(text[seconds])) return std::nullopt;
  const bool has_five_digits = std::min(text.find_first_not_of(kDigits), text.size()) >= 5;
  for (const char* offset_format : kOffsetFormats) {
    for (const char* format : kClockFormats) {
      if (contains(format, "%2S") && !has_five_digits) continue;
      date::fields<std::chrono::seconds> clock{};
      std::chrono::minutes offset{};
      if (scan(text, std::string(format) + offset_format, clock, &offset) &&
          clock.tod.in_conventional_range() && std::chrono::abs(offset) <= std::chrono::hours(14))
        return std::chrono::duration<double>(clock.tod.to_duration() - sign * offset).count();
    }
  }
  return std::nullopt;
}

/// The day, and the time of day with its zone. The day may stand on either side, or on both as in
/// "Mon Jan 01 09:30:00 2024 -0700".
std::pair<std::string, std::string> split_moment(std::string_view text) {
  text = trimmed(text.substr(0, text.find_first_of("([")));  // the long name of a zone
  if (std::min(text.find_first_not_of(kDigits), text.size()) >= 8 && !contains(text, ":"))
    return {std::string(text.substr(0, 8)),
            std::string(text.substr(text.substr(8).starts_with('t') ? 9 : 8))};
  std::size_t begin = 0;
  while (begin < text.size() &&
         !(looks_like_clock(text.substr(begin, 5)) && (begin == 0 || !is_digit(text[begin - 1]))))
    ++begin;
  std::string day(text.substr(0, begin));
  std::string clock;
  for (std::string_view rest = text.substr(begin); !trimmed(rest).empty();) {
    const std::string_view word = take_word(rest);
    const bool is_zone = word.starts_with('+') || word.starts_with('-') || is_among(word, "am pm") ||
                         word.starts_with("gmt") || word.starts_with("utc") ||
                         std::ranges::count(kZones, word, [](const auto& zone) { return zone.first; }) > 0;
    (clock.empty() || is_zone ? clock : day).append(" ").append(word);
  }
  return {std::string(trimmed(day)), clock};
}

template <class Value, class Read>
Value remembered(std::unordered_map<std::string, Value>& known, const std::string& text, const Read& read) {
  if (const auto found = known.find(text); found != known.end()) return found->second;
  if (known.size() == kMostRemembered) known.clear();
  return known[text] = read(text);
}

}  // namespace

DateReadings DateParser::parse(std::string_view text) {
  auto [day, clock] = split_moment(lowercase(text));
  // Without its fraction of a second, a time of day comes again.
  double fraction = 0;
  if (const std::size_t mark = clock.find_first_of(".,"); mark != std::string::npos) {
    const std::size_t length = std::min(clock.find_first_not_of(kDigits, mark + 1), clock.size()) - mark;
    fraction = parse_number(clock.substr(mark, length)).value_or(0);
    clock.erase(mark, length);
  }
  DateReadings readings = remembered(days_, day, read_day);
  const std::optional<double> seconds =
      readings.any() ? remembered(clocks_, clock, read_clock) : std::nullopt;
  if (!seconds) return {};
  for (std::optional<double>* moment : {&readings.day_first, &readings.month_first}) {
    if (*moment) **moment += *seconds + fraction;
  }
  return readings;
}

}  // namespace amphib::learning
