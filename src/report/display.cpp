#include "report/display.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/locale/utf.hpp>
#include <cmath>

namespace amphib::report {
namespace {

int decimals_for(double value, int digits) {
  if (value == 0) return 0;
  return std::clamp(digits - 1 - static_cast<int>(std::floor(std::log10(std::abs(value)))), 0, 12);
}

// Without trailing zeros, and with commas between thousands.
std::string rounded(double value, int decimals, Rounding rounding) {
  if (!std::isfinite(value)) return fmt::format("{}", value);
  constexpr double slack = 1e-9;  // 0.918 is stored as a hair less, and must not become 0.917
  const double scale = std::pow(10.0, decimals);
  const double steps = rounding == Rounding::down ? std::floor(value * scale + slack)
                       : rounding == Rounding::up ? std::ceil(value * scale - slack)
                                                  : std::round(value * scale);
  std::string text = fmt::format("{:#.{}f}", std::abs(steps) / scale, decimals);
  for (std::size_t at = text.find('.'); at > 3; at -= 3) text.insert(at - 3, ",");
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return steps < 0 ? "-" + text : text;
}

namespace utf = boost::locale::utf;

// Calls visit(code point, its bytes) for each character.
template <class Visit>
void for_each_character(std::string_view text, Visit visit) {
  while (!text.empty()) {
    auto end = text.begin();
    const utf::code_point code = utf::utf_traits<char>::decode(end, text.end());
    const bool is_valid = code != utf::illegal && code != utf::incomplete;
    const std::size_t length = is_valid ? end - text.begin() : 1;
    visit(is_valid ? code : 0xFFFD, is_valid ? text.substr(0, length) : "\uFFFD");
    text.remove_prefix(length);
  }
}

}  // namespace

std::string amount(double value, Rounding rounding) {
  return rounded(value, decimals_for(value, 3), rounding);
}

std::string price(double value) { return rounded(value, decimals_for(value, 10), Rounding::nearest); }

std::string count(std::uint64_t number, const std::string& noun) {
  return fmt::format("{} {}{}", whole(number), noun, number == 1 ? "" : "s");
}

std::string percent(double fraction, Rounding rounding) {
  return rounded(100 * fraction, std::max(1, decimals_for(100 * fraction, 2)), rounding) + "%";
}

std::string change(double from, double to) {
  const double share = from > 0 ? to / from - 1 : 0;
  const std::string size = rounded(100 * std::abs(share), 0, Rounding::nearest) + "%";
  return size == "0%" ? "±0%" : (share < 0 ? "−" : "+") + size;
}

std::string confidence(double probability) {
  const double doubt = std::max(100 * (1 - probability), 1e-4);
  return rounded(100 - doubt, decimals_for(doubt, 2), Rounding::down) + "%";
}

std::string duration(double seconds) {
  const auto in = [](double value, const char* unit) {
    return rounded(value, std::min(3, decimals_for(value, 2)), Rounding::nearest) + unit;
  };
  if (seconds < 120) return in(seconds, " s");
  if (seconds < 2 * 3600) return in(seconds / 60, " min");
  return seconds < 48 * 3600 ? in(seconds / 3600, " h") : in(seconds / (24 * 3600), " days");
}

std::string bytes(std::uint64_t size) {
  double value = static_cast<double>(size) / 1024;
  const char* prefix = "KMGTP";
  for (; value >= 1024 && prefix[1] != '\0'; ++prefix) value /= 1024;
  return fmt::format("{} {}iB", rounded(value, value < 100 ? 1 : 0, Rounding::nearest), *prefix);
}

std::string valid_utf8(std::string_view text) {
  std::string valid;
  for_each_character(text, [&](utf::code_point, std::string_view bytes) { valid += bytes; });
  return valid;
}

std::string printable(std::string_view text, std::string_view kept) {
  std::string shown;
  for_each_character(text, [&](utf::code_point code, std::string_view bytes) {
    const bool is_control = code < 0x20 || (code >= 0x7f && code < 0xa0);
    if (!is_control || kept.find(bytes) != std::string_view::npos) {
      shown += bytes;
    } else if (code == '\n' || code == '\r' || code == '\t') {
      shown += code == '\n' ? "\\n" : code == '\r' ? "\\r" : "\\t";
    } else {
      shown += code < 0x20 ? fmt::format("\\x{:02x}", code) : fmt::format("\\u{:04x}", code);
    }
  });
  return shown;
}

std::string xml_text(std::string_view text) {
  std::string safe;
  for_each_character(text, [&](utf::code_point code, std::string_view bytes) {
    if (std::string_view("&<>'\"\t\n\r").find(bytes) != std::string_view::npos) {
      safe += fmt::format("&#{};", code);
    } else if (code < 0x20 || code == 0xFFFE || code == 0xFFFF) {
      safe += fmt::format("\\x{:02x}", code);
    } else {
      safe += bytes;
    }
  });
  return safe;
}

std::string shortened(std::string_view text, std::size_t length) {
  std::string kept;
  std::string last;
  std::size_t seen = 0;
  for_each_character(text, [&](utf::code_point, std::string_view bytes) {
    if (++seen < length) kept += bytes;
    if (seen == length) last = bytes;
  });
  return kept + (seen > length ? "…" : last);
}

}  // namespace amphib::report
