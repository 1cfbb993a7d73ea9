#include "support/utf8.hpp"

#include <boost/locale/utf.hpp>
#include <iterator>

namespace amphib {

using Utf8 = boost::locale::utf::utf_traits<char>;

// The library's codes for an illegal and an incomplete sequence lie past the end of Unicode.
bool is_utf8(std::string_view text) {
  for (auto at = text.begin(); at != text.end();) {
    if (!is_character(Utf8::decode(at, text.end()))) return false;
  }
  return true;
}

void append_utf8(std::string& text, char32_t code_point) {
  Utf8::encode(code_point, std::back_inserter(text));
}

std::string_view whole_characters(std::string_view text) {
  for (int tail = 0; tail < 3 && !text.empty() && (text.back() & 0xC0) == 0x80; ++tail) text.remove_suffix(1);
  if (!text.empty() && (text.back() & 0xC0) == 0xC0) text.remove_suffix(1);
  return text;
}

}  // namespace amphib
