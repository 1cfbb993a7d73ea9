#pragma once

#include <string>
#include <string_view>

namespace amphib {

/// What the spellings of an id have in common. "Bob", "bob.", "@bob", "bob " and "ｂｏｂ" give "bob", and a
/// no-break space gives a space. The "1200.0" or "1,200" that a column of numbers makes of an integer gives
/// "1200".
inline std::string plain_spelling(std::string_view id) {
  if (const std::size_t first = id.find_first_not_of("@ "); first != std::string_view::npos)
    id = id.substr(first, id.find_last_not_of(' ') + 1 - first);
  if (id.find_first_not_of("0123456789.,") == std::string_view::npos) {
    const std::size_t mark = id.find_last_of(".,");
    const bool has_zeros =
        mark > 0 && mark < id.size() && (id.substr(mark + 1) == "0" || id.substr(mark + 1) == "00");
    std::string digits(id.substr(0, has_zeros ? mark : id.size()));
    for (std::size_t end = digits.size(); end > 4 && digits[end - 4] < '0' && digits[0] > '0'; end -= 4)
      digits.erase(end - 4, 1);
    return digits.find_first_of(".,") == std::string::npos ? digits : std::string(id);
  }
  id = id.substr(0, id.find_last_not_of('.') + 1);
  std::string plain;
  for (std::size_t at = 0; at < id.size(); ++at) {
    char byte = id[at];
    if (id.substr(at, 2) == "\u00A0") {
      byte = ' ';
      ++at;
    } else if (id.substr(at, 3) >= "！" && id.substr(at, 3) <= "～" && at + 2 < id.size()) {
      byte = static_cast<char>((id[at + 2] & 0x3F) + (id[at + 1] == '\xBC' ? 0x20 : 0x60));
      at += 2;
    }
    plain += byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte - 'A' + 'a') : byte;
  }
  return plain;
}

}  // namespace amphib
