#include "network/unicode.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

namespace amphib {
namespace {

/// Putting accents in order takes quadratic time, and by Unicode's Annex 15 no language needs over 30 in a
/// row.
bool has_too_many_accents(std::string_view text) {
  constexpr int kMostAccents = 30;
  const auto* at = reinterpret_cast<const utf8proc_uint8_t*>(text.data());
  const auto* const end = at + text.size();
  for (int run = 0; run <= kMostAccents;) {
    utf8proc_int32_t code = 0;
    const utf8proc_ssize_t length = utf8proc_iterate(at, end - at, &code);
    if (length <= 0) return false;
    at += length;
    const utf8proc_category_t category = utf8proc_category(code);
    run = category == UTF8PROC_CATEGORY_MN || category == UTF8PROC_CATEGORY_MC ? run + 1 : 0;
  }
  return true;
}

std::string normalized(std::string_view text, utf8proc_option_t form) {
  if (has_too_many_accents(text)) return std::string(text);
  utf8proc_uint8_t* result = nullptr;
  const utf8proc_ssize_t size = utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                                             static_cast<utf8proc_ssize_t>(text.size()), &result,
                                             static_cast<utf8proc_option_t>(form | UTF8PROC_STABLE));
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(result, std::free);
  return size < 0 ? std::string(text) : std::string(result, result + size);
}

}  // namespace

bool has_accents(std::string_view text) {
  return std::ranges::any_of(text, [](unsigned char byte) { return byte >= 0xC3; });
}

std::string composed(std::string_view text) { return normalized(text, UTF8PROC_COMPOSE); }
std::string decomposed(std::string_view text) { return normalized(text, UTF8PROC_DECOMPOSE); }

}  // namespace amphib
