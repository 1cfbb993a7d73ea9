#include "report/text.hpp"

#include <fmt/format.h>

#include <boost/locale/utf.hpp>

namespace amphib::report {
namespace {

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
