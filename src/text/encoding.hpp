#pragma once

#include <string>
#include <string_view>

#include "support/utf8.hpp"
#include "text/bytes.hpp"

namespace amphib {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

/// The text as UTF-8 without a byte-order mark. A mark says how it is encoded. Otherwise text that is not
/// UTF-8 is in the encoding that its XML declaration names, or else in `encoding`; without either, it stays
/// as it is.
Bytes as_utf8(Bytes bytes, const std::string& encoding);

/// How to go on with text that is not UTF-8, as the end of a message.
std::string encoding_advice();

/// Replaces the likes of &amp;, &eacute;, &#233; and &#xE9; with their characters. The names are those of XML
/// and of ISO 8859-1.
std::string without_entities(std::string_view text);

}  // namespace amphib
