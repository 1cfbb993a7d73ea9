#include "report/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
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

}  // namespace amphib::report
