#pragma once

#include <string>
#include <string_view>

#include "text/bytes.hpp"

namespace amphib {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

/// Turns UTF-16 and UTF-32 into UTF-8, and drops a byte-order mark. Other bytes pass unchanged.
Bytes narrowed(Bytes bytes);

constexpr bool is_surrogate(char32_t unit) { return unit >= 0xD800 && unit <= 0xDFFF; }
constexpr bool is_character(char32_t code_point) {
  return code_point <= 0x10FFFF && !is_surrogate(code_point);
}

bool is_utf8(std::string_view text);
std::string from_windows_1252(std::string_view text);
void append_utf8(std::string& text, char32_t code_point);

}  // namespace amphib
