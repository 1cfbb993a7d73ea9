#include "text/words.hpp"
#include "support/utf8.hpp"
#include "text/limits.hpp"

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace amphib {

std::string_view trimmed(std::string_view text) {
  const auto is_visible_ascii = [](char byte) { return byte > ' ' && byte <= '~'; };
  while (!text.empty() && !(is_visible_ascii(text.front()) && is_visible_ascii(text.back()))) {
    const std::size_t before = text.size();
    for (const std::string_view space : {" ", "\t", "\u00A0", "\u200B", "\u202F", "\u3000"}) {
      while (text.starts_with(space)) text.remove_prefix(space.size());
      while (text.ends_with(space)) text.remove_suffix(space.size());
    }
    if (text.size() == before) break;
  }
  return text;
}

std::string_view trimmed_front(std::string_view text) {
  return {std::find_if_not(text.begin(), text.end(), is_blank), text.end()};
}

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& byte : lower) {
    if (byte >= 'A' && byte <= 'Z') byte = static_cast<char>(byte - 'A' + 'a');
  }
  return lower;
}

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

bool is_in_any_case(std::string_view text, std::string_view word) {
  return text.size() == word.size() && lowercase(text) == lowercase(word);
}

bool is_valid_id(std::string_view id) {
  return !id.empty() && id.size() <= kMaxIdBytes && is_utf8(id) && id.find('\0') == std::string_view::npos;
}

bool is_comment(std::string_view line) {
  line = trimmed_front(line);
  return line.starts_with('#') || line.starts_with('%') || line.starts_with("```");
}

std::string_view take_word(std::string_view& text) {
  const auto* begin = std::find_if_not(text.begin(), text.end(), is_blank);
  const auto* end = std::find_if(begin, text.end(), is_blank);
  text = {end, text.end()};
  return {begin, end};
}

std::string_view take_quoted_word(std::string_view& text) {
  text = trimmed_front(text);
  const std::size_t close = text.starts_with('"') ? text.find('"', 1) : std::string_view::npos;
  if (close == std::string_view::npos) return take_word(text);
  const std::string_view word = text.substr(1, close - 1);
  text.remove_prefix(close + 1);
  return word;
}

std::vector<std::string_view> words_of(std::string_view text, std::string_view marks) {
  std::vector<std::string_view> words;
  for (std::size_t at = 0, end = 0; at < text.size(); at = end + 1) {
    end = std::min(text.find_first_of(marks, at), text.size());
    if (const std::string_view word = trimmed(text.substr(at, end - at)); !word.empty())
      words.push_back(word);
  }
  return words;
}

std::vector<std::string> split_list(std::string_view text, char separator) {
  const std::vector<std::string_view> words = words_of(text, {&separator, 1});
  return {words.begin(), words.end()};
}

std::optional<std::uint64_t> parse_count(std::string_view text) {
  std::uint64_t count = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), count);
  if (error != std::errc() || end != text.end()) return std::nullopt;
  return count;
}

std::optional<double> parse_number(std::string_view text) {
  const bool percent = text.ends_with('%');
  if (percent) text = trimmed(text.substr(0, text.size() - 1));
  constexpr std::string_view kMinusSign = "\u2212";
  const bool negated = text.starts_with(kMinusSign);
  if (negated || text.starts_with('+')) {
    text.remove_prefix(negated ? kMinusSign.size() : 1);
    if (text.starts_with('-')) return std::nullopt;
  }
  const char point = text.find(',') == std::string_view::npos ? '.' : ',';
  double number = 0;
  const auto [end, error] = fast_float::from_chars_advanced(
      text.begin(), text.end(), number, fast_float::parse_options(fast_float::chars_format::general, point));
  if (error != std::errc() || end != text.end()) return std::nullopt;
  if (negated) number = -number;
  return percent ? number / 100 : number;
}

bool starts_with_two_numbers(std::string_view text) {
  const std::string_view first = take_word(text);
  return is_number(first) && is_number(take_word(text));
}

bool may_group_digits(std::string_view number, char mark) {
  const std::size_t at = number.find(mark);
  return at >= 1 && at <= 3 && number.size() == at + 4 && is_digit(number.front()) && number.front() != '0' &&
         parse_count(number.substr(at + 1)).has_value();
}

std::optional<bool> parse_flag(std::string_view text) {
  const std::string word = text.size() <= 9 ? lowercase(text) : "";
  if (is_one_of(word, {"1", "1.0", "true", "t", "yes", "y", "ja", "wahr", "oui", "vrai", "verdadero"}))
    return true;
  if (is_one_of(word, {"0", "0.0", "false", "f", "no", "n", "nein", "falsch", "non", "faux", "falso"}))
    return false;
  return std::nullopt;
}

bool is_missing(std::string_view text) {
  return text.size() <= 4 &&
         is_one_of(lowercase(text), {"", "-", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n"});
}

bool looks_like_date(std::string_view text) {
  std::string shape(text.substr(0, 40));
  for (char& byte : shape) byte = is_digit(byte) ? '9' : byte == '/' ? '-' : byte;
  const auto starts = [&](std::string_view start) { return shape.starts_with(start); };
  return std::ranges::any_of(std::array{"9999-99-9", "9999-9-9", "99-99-9999", "9-99-9999", "99-9-9999",
                                        "9-9-9999", "99.99.9999"},
                             starts) ||
         (contains(shape, " ") && contains(shape, "9:99") &&
          (contains(shape, "9999") || contains(shape, "9-99 9") || contains(shape, "9.99 9")));
}

bool looks_like_clock(std::string_view text) {
  const std::size_t colon = text.find(':');
  return colon <= 2 && parse_count(text.substr(0, colon)) && text.size() >= colon + 3 &&
         parse_count(text.substr(colon + 1, 2));
}

std::string number_text(double number) {
  const bool is_whole = std::abs(number) <= 0x1p53 && number == std::floor(number);
  return is_whole ? std::to_string(static_cast<std::int64_t>(number)) : fmt::to_string(number);
}

std::string number_text(float number) {
  return number == std::floor(number) ? number_text(static_cast<double>(number)) : fmt::to_string(number);
}

}  // namespace amphib
