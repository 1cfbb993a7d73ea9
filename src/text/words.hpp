// The small pieces that every text format is made of.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace amphib {

constexpr bool is_blank(char byte) { return byte == ' ' || byte == '\t'; }
constexpr bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

/// Without the spaces around it, the no-break and zero-width ones of copied text included.
std::string_view trimmed(std::string_view text);
std::string_view trimmed_front(std::string_view text);
std::string lowercase(std::string_view text);
bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words);
bool is_in_any_case(std::string_view text, std::string_view word);
/// For an id that no reader of text has checked.
bool is_valid_id(std::string_view id);
bool is_comment(std::string_view line);
/// Neither empty nor a comment.
inline bool has_content(std::string_view line) { return !trimmed(line).empty() && !is_comment(line); }

/// Removes the first word from `text` and returns it; empty when none is left.
std::string_view take_word(std::string_view& text);
/// The same, but a word in double quotes may hold blanks, and comes without its quotes.
std::string_view take_quoted_word(std::string_view& text);

/// The trimmed pieces between any of the `marks`, without empty ones.
std::vector<std::string_view> words_of(std::string_view text, std::string_view marks = " \t");
/// The same for one mark, as copies.
std::vector<std::string> split_list(std::string_view text, char separator);

/// Digits alone.
std::optional<std::uint64_t> parse_count(std::string_view text);
inline bool is_count(std::string_view text) { return parse_count(text).has_value(); }
/// Reads 0.35, 0,35, 35%, +3.5e-1, and also nan and inf.
std::optional<double> parse_number(std::string_view text);
inline bool is_number(std::string_view text) { return parse_number(text).has_value(); }
bool starts_with_two_numbers(std::string_view text);
/// Whether the one `mark` of a number such as 1,234 may as well separate thousands as decimals.
bool may_group_digits(std::string_view number, char mark);
/// True and false, yes and no, 1 and 0.
std::optional<bool> parse_flag(std::string_view text);
/// Empty, or what databases, spreadsheets, R and pandas write for a value that is not there.
bool is_missing(std::string_view text);
/// By their shape alone: the likes of 2024-01-31 or 31/1/2024, perhaps with more; and the likes of 9:05.
bool looks_like_date(std::string_view text);
bool looks_like_clock(std::string_view text);

/// The shortest text that gives the number back, and plain digits for a whole one, which may be an id.
std::string number_text(double number);
std::string number_text(float number);

}  // namespace amphib
