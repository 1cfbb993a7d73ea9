#include "network/id_table.hpp"

#include <algorithm>
#include <charconv>

#include "network/unicode.hpp"

namespace amphib {
namespace {

std::optional<std::size_t> find_text(const StringTable& texts, std::string_view wanted) {
  std::size_t low = 0;
  for (std::size_t high = texts.size(); low < high;) {
    const std::size_t middle = low + (high - low) / 2;
    if (id_less(texts[middle], wanted)) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  if (low == texts.size() || texts[low] != wanted) return std::nullopt;
  return low;
}

}  // namespace

std::optional<std::uint64_t> as_plain_number(std::string_view text) {
  if (text.empty() || (text.size() > 1 && text.front() == '0')) return std::nullopt;
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

std::string IdTable::id(std::size_t index) const {
  return numbers.empty() ? std::string(texts[index - first]) : std::to_string(numbers[index - first]);
}

std::optional<std::size_t> IdTable::find(std::string_view wanted) const {
  if (!numbers.empty()) {
    const auto number = as_plain_number(wanted);
    if (!number) return std::nullopt;
    const auto found = std::lower_bound(numbers.begin(), numbers.end(), *number);
    if (found == numbers.end() || *found != *number) return std::nullopt;
    return first + (found - numbers.begin());
  }
  std::optional<std::size_t> found = find_text(texts, wanted);
  if (!found && has_accents(wanted)) found = find_text(texts, composed(wanted));
  if (!found && has_accents(wanted)) found = find_text(texts, decomposed(wanted));
  return found ? std::optional(first + *found) : std::nullopt;
}

}  // namespace amphib
