// Option values from text. Each parser throws an InputError that says what it expected.
#pragma once

#include <charconv>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "amphib/result.hpp"

namespace amphib {

void parse(const std::string& text, std::string& value);
/// "true" or "false".
void parse(const std::string& text, bool& value);
/// Any finite number.
void parse(const std::string& text, double& value);
/// Whole numbers, also as 1e6 or 2.5e3.
void parse(const std::string& text, std::uint64_t& value);
void parse(const std::string& text, int& value);
void parse(const std::string& text, std::uint32_t& value);
/// Appends numbers and ranges: "1,5,10" or "200:1000:200" (first, last, step).
void parse(const std::string& text, std::vector<double>& values);
/// "5000", or a share such as "20%".
void parse(const std::string& text, Reach& reach);

/// Appends "parents=500" or "*=10%".
void parse(const std::string& text, std::vector<Floor>& floors);
/// Appends one of that name, without a network.
void parse(const std::string& text, std::vector<Scenario>& scenarios);
/// "exclude", or a cost.
void parse(const std::string& text, Unpriced& unpriced);

template <class T>
void parse(const std::string& text, std::optional<T>& value) {
  parse(text, value.emplace());
}

/// Bytes from "12G", "512MiB" or "1.5t". As in Slurm, K is 1024.
std::uint64_t parse_size(const std::string& text);
/// The same, but a size that no program could run in is taken for a slip.
std::uint64_t parse_memory_limit(const std::string& text);
/// Seconds from "90", "90s", "15m", "2h" or "1:30:00".
double parse_duration(const std::string& text);
/// The position of `text` in `words`, in any case.
std::size_t parse_choice(const std::string& text, std::span<const std::string_view> words);

/// The one of `known` that `typed` may be a slip for.
std::optional<std::string> nearest_word(const std::string& typed, const std::vector<std::string>& known);

/// Empty unless all of the text is one finite number.
template <class Number = double>
std::optional<Number> to_number(std::string_view text) {
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

/// A whole number is kept as one, so that it is written without a point.
Parameter number_parameter(double number);
std::optional<double> number_in(const Parameter& value);
/// Text that parses to the same value.
std::string to_text(const Parameter& value);

}  // namespace amphib
