#include "options/values.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <boost/algorithm/string.hpp>
#include <limits>
#include <numeric>

#include "amphib/error.hpp"

namespace amphib {
namespace {

constexpr std::size_t longest_range = 1000;

[[noreturn]] void refuse_as_not(const std::string& text, const std::string& expected) {
  throw InputError(fmt::format("expected {}, not '{}'", expected, text));
}

std::vector<std::string> split(const std::string& text, const char* separator) {
  std::vector<std::string> parts;
  return boost::split(parts, boost::erase_all_copy(text, " "), boost::is_any_of(separator));
}

std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

// Splits "1.5GiB" into the number and "gib".
std::pair<std::optional<double>, std::string> number_and_unit(const std::string& text) {
  const std::size_t unit = text.find_last_of("0123456789.") + 1;
  return {to_number(text.substr(0, unit)), boost::to_lower_copy(text.substr(unit))};
}

}  // namespace

void parse(const std::string& text, std::string& value) { value = text; }

void parse(const std::string& text, bool& value) {
  constexpr std::array<std::string_view, 2> words = {"false", "true"};
  value = parse_choice(text, words) == 1;
}

void parse(const std::string& text, double& value) {
  const auto number = to_number(text);
  if (!number) refuse_as_not(text, "a number such as 0.5 or 1e3");
  value = *number;
}

void parse(const std::string& text, std::uint64_t& value) {
  if (const auto exact = to_number<std::uint64_t>(text)) {
    value = *exact;
    return;
  }
  const auto number = to_number(text);
  if (!number || *number < 0 || *number >= 0x1p64 || *number != std::floor(*number)) {
    refuse_as_not(text, "a whole number such as 20 or 1e6");
  }
  value = static_cast<std::uint64_t>(*number);
}

void parse(const std::string& text, int& value) {
  std::uint64_t wide = 0;
  parse(text, wide);
  if (wide > std::numeric_limits<int>::max()) refuse_as_not(text, "a number below 2^31");
  value = static_cast<int>(wide);
}

void parse(const std::string& text, std::uint32_t& value) {
  int whole = 0;
  parse(text, whole);
  value = static_cast<std::uint32_t>(whole);
}

void parse(const std::string& text, Reach& reach) {
  const auto [number, unit] = number_and_unit(text);
  if (!number || (!unit.empty() && unit != "%"))
    refuse_as_not(text, "a number such as 5000, or a share such as 20%");
  reach = {unit.empty() ? *number : *number / 100, !unit.empty()};
}

void parse(const std::string& text, std::vector<Floor>& floors) {
  const std::size_t sign = text.rfind('=');  // a segment's name may hold one too
  if (sign == std::string::npos || sign == 0)
    refuse_as_not(text, "a segment and its floor, such as parents=500 or *=10%");
  Floor& floor = floors.emplace_back(Floor{boost::trim_copy(text.substr(0, sign))});
  parse(boost::erase_all_copy(text.substr(sign + 1), " "), floor.least);
}

void parse(const std::string& text, std::vector<Scenario>& scenarios) { scenarios.push_back({text}); }

void parse(const std::string& text, Unpriced& unpriced) {
  unpriced.cost = to_number(text);
  if (unpriced.cost ? *unpriced.cost < 0 : boost::to_lower_copy(text) != "exclude")
    refuse_as_not(text, "exclude, or a cost from 0 up");
}

void parse(const std::string& text, std::vector<double>& values) {
  for (const std::string& item : split(text, ",")) {
    std::vector<double> numbers;
    for (const std::string& part : split(item, ":")) {
      const auto number = to_number(part);
      if (!number) refuse_as_not(text, "a list such as 1,5,10 or a range such as 200:1000:200");
      numbers.push_back(*number);
    }
    if (numbers.size() == 1) {
      values.push_back(numbers[0]);
      continue;
    }
    const double step = numbers.size() == 3 ? numbers[2] : 1;
    const double steps = (numbers[1] - numbers[0]) / step + 1e-9;  // 0.1:0.3:0.1 includes 0.3
    if (numbers.size() > 3 || step <= 0 || steps < 0 || steps >= longest_range) {
      refuse_as_not(item, fmt::format("a rising range FIRST:LAST:STEP of at most {} values", longest_range));
    }
    for (int i = 0; i <= static_cast<int>(steps); ++i) {
      values.push_back(
          std::stod(fmt::format("{:.15g}", numbers[0] + i * step)));  // 0.3, not 0.30000000000000004
    }
  }
}

std::uint64_t parse_size(const std::string& text) {
  const auto [number, unit] = number_and_unit(text);
  double scale = 1;
  for (const std::string prefix : {"", "k", "m", "g", "t"}) {
    const bool matches = unit == prefix || unit == prefix + "b" || unit == prefix + "ib";
    if (matches && number && *number * scale >= 1 && *number * scale < 0x1p63) {
      return static_cast<std::uint64_t>(*number * scale);
    }
    scale *= 1024;
  }
  refuse_as_not(text, "a size such as 512M or 12G");
}

std::uint64_t parse_memory_limit(const std::string& text) {
  constexpr std::uint64_t least_bytes = 1 << 20;
  const std::uint64_t bytes = parse_size(text);
  if (bytes >= least_bytes) return bytes;
  if (!number_and_unit(text).second.empty()) refuse_as_not(text, "1M or more");
  throw InputError(fmt::format("{0} without a unit means {0} bytes; write {0}M or {0}G", text));
}

double parse_duration(const std::string& text) {
  const auto [number, unit] = number_and_unit(text);
  if (number && (unit.empty() || unit == "s")) return *number;
  if (number && (unit == "m" || unit == "min")) return *number * 60;
  if (number && unit == "h") return *number * 3600;

  const std::vector<std::string> parts = split(text, ":");
  double seconds = 0;
  for (const std::string& part : parts) {
    const auto count = to_number<unsigned>(part);
    if (!count || parts.size() != 3) refuse_as_not(text, "seconds, or a time such as 15m, 2h or 1:30:00");
    seconds = seconds * 60 + *count;
  }
  return seconds;
}

std::size_t parse_choice(const std::string& text, std::span<const std::string_view> words) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (words[i] == boost::to_lower_copy(text)) return i;
  }
  refuse_as_not(text, fmt::format("one of {}", fmt::join(words, ", ")));
}

std::optional<std::string> nearest_word(const std::string& typed, const std::vector<std::string>& known) {
  const auto distance = [&](const std::string& word) {
    return typed.size() > 3 && word.starts_with(typed) ? 1 : edit_distance(typed, word);
  };
  const auto nearest = std::ranges::min_element(known, {}, distance);
  return nearest == known.end() || distance(*nearest) > 2 ? std::nullopt : std::optional(*nearest);
}

Parameter number_parameter(double number) {
  if (number == std::floor(number) && number >= 0 && number < 0x1p53)
    return static_cast<std::uint64_t>(number);
  return number;
}

std::optional<double> number_in(const Parameter& value) {
  if (const auto* whole = std::get_if<std::uint64_t>(&value)) return static_cast<double>(*whole);
  if (const auto* number = std::get_if<double>(&value)) return *number;
  return std::nullopt;
}

std::string to_text(const Parameter& value) {
  return std::visit([](const auto& held) { return fmt::to_string(held); }, value);
}

}  // namespace amphib
