#pragma once

#include <string>
#include <string_view>

namespace amphib {

/// Replaces the likes of &amp;, &eacute;, &#233; and &#xE9; with their characters. The names are those of XML
/// and of ISO 8859-1.
std::string without_entities(std::string_view text);

}  // namespace amphib
