#pragma once

#include <string>
#include <string_view>

namespace amphib {

/// What the spellings of an id have in common. "Bob", "bob" and "ｂｏｂ" give "bob", a no-break space gives a space,
/// and the "12.0" that a column of floating-point numbers makes of 12 gives "12".
inline std::string plain_spelling(std::string_view id) {
  const std::size_t point = id.find_first_not_of("0123456789");
  if (point > 0 && point < id.size() - 1 && id[point] == '.' && id.find_first_not_of('0', point + 1) == id.npos) id = id.substr(0, point);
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
