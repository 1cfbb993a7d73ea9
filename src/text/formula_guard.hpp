// A spreadsheet runs a CSV cell that starts like a formula, quoted or not. An apostrophe in front keeps it
// text. Text that already looks guarded is guarded again, so that removing the guard is exact.
#pragma once

#include <string>
#include <string_view>

namespace amphib {

inline bool needs_formula_guard(std::string_view text) {
  const std::size_t start = text.find_first_not_of("' ");
  if (start == std::string_view::npos) return false;
  const bool is_negative_integer =
      text.size() > 1 && text[0] == '-' && text.find_first_not_of("0123456789", 1) == std::string_view::npos;
  return !is_negative_integer && std::string_view("=+-@\t\r").find(text[start]) != std::string_view::npos;
}

inline std::string with_formula_guard(std::string_view text) {
  return std::string(needs_formula_guard(text) ? "'" : "").append(text);
}

inline std::string without_formula_guard(std::string_view text) {
  const bool is_guarded = text.starts_with('\'') && needs_formula_guard(text.substr(1));
  return std::string(text.substr(is_guarded ? 1 : 0));
}

}  // namespace amphib
