#include "support/utf8.hpp"

#include <array>
#include <bit>

namespace amphib {

bool is_utf8(std::string_view text) {
  constexpr std::array<char32_t, 5> kLeastOfLength{0, 0, 0x80, 0x800, 0x10000};
  for (std::size_t at = 0; at < text.size();) {
    const auto lead = static_cast<unsigned char>(text[at++]);
    const std::size_t length = std::countl_one(lead);
    if (length == 0) continue;
    if (length == 1 || length > 4 || text.size() - at < length - 1) return false;
    char32_t code_point = lead & (0x7F >> length);
    for (std::size_t i = 1; i < length; ++i, ++at) {
      if ((text[at] & 0xC0) != 0x80) return false;
      code_point = code_point << 6 | (text[at] & 0x3F);
    }
    if (code_point < kLeastOfLength[length] || !is_character(code_point)) return false;
  }
  return true;
}

void append_utf8(std::string& text, char32_t code_point) {
  if (code_point < 0x80) {
    text += static_cast<char>(code_point);
    return;
  }
  const int tail = code_point < 0x800 ? 1 : code_point < 0x10000 ? 2 : 3;
  text += static_cast<char>(0xFF80 >> tail | code_point >> 6 * tail);
  for (int i = tail - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code_point >> 6 * i & 0x3F));
}

std::string_view whole_characters(std::string_view text) {
  for (int tail = 0; tail < 3 && !text.empty() && (text.back() & 0xC0) == 0x80; ++tail) text.remove_suffix(1);
  if (!text.empty() && (text.back() & 0xC0) == 0xC0) text.remove_suffix(1);
  return text;
}

}  // namespace amphib
