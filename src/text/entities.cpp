#include "text/entities.hpp"

#include <algorithm>
#include <charconv>
#include <cstdint>

#include "support/utf8.hpp"

namespace amphib {
namespace {

/// From U+00A0 on.
constexpr std::string_view kLatin1Names =
    " nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn sup2 "
    "sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc "
    "Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve "
    "Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute "
    "acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde "
    "ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml ";

/// The character of an entity such as "amp", "#233" or "#xE9"; 0 if it is none that we know.
char32_t entity_character(std::string_view name) {
  for (const std::string_view known : {"&amp", "\"quot", "'apos", "<lt", ">gt"}) {
    if (name == known.substr(1)) return known.front();
  }
  if (const std::size_t at = kLatin1Names.find(' ' + std::string(name) + ' '); at != std::string_view::npos)
    return U'\u00A0' + static_cast<char32_t>(std::ranges::count(kLatin1Names.substr(0, at), ' '));
  if (!name.starts_with('#')) return 0;
  const bool hexadecimal = name.starts_with("#x");
  std::uint32_t code = 0;
  const auto [end, error] =
      std::from_chars(name.begin() + (hexadecimal ? 2 : 1), name.end(), code, hexadecimal ? 16 : 10);
  return error == std::errc() && end == name.end() && is_character(code) ? code : 0;
}

}  // namespace

std::string without_entities(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const std::size_t end = text.starts_with('&') ? text.substr(0, 12).find(';') : std::string_view::npos;
    const char32_t character = end == std::string_view::npos ? 0 : entity_character(text.substr(1, end - 1));
    character != 0 ? append_utf8(plain, character) : plain.push_back(text.front());
    text.remove_prefix(character != 0 ? end + 1 : 1);
  }
  return plain;
}

}  // namespace amphib
