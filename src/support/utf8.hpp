#pragma once

#include <string>
#include <string_view>

namespace amphib {

/// False for a surrogate, and past the end of Unicode.
constexpr bool is_character(char32_t code_point) {
  return code_point <= 0x10FFFF && (code_point < 0xD800 || code_point > 0xDFFF);
}

bool is_utf8(std::string_view text);
void append_utf8(std::string& text, char32_t code_point);
/// For text that was cut at any byte: without its last character, unless that is ASCII.
std::string_view whole_characters(std::string_view text);

}  // namespace amphib
