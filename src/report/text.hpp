// Ids and names come from the user's files and may hold anything.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace amphib::report {

/// With U+FFFD in place of each byte that is not UTF-8.
std::string valid_utf8(std::string_view text);
/// Valid UTF-8 with all control characters but those `kept` spelled out, as in "\n" and "\x1b". JSON stays
/// JSON.
std::string printable(std::string_view text, std::string_view kept = "");
/// For a quoted attribute of XML. Characters that XML cannot hold are spelled out as above.
std::string xml_text(std::string_view text);
/// At most `length` characters of valid UTF-8, the last of them an ellipsis if any were cut.
std::string shortened(std::string_view text, std::size_t length);

}  // namespace amphib::report
