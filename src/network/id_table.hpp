#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/buffer.hpp"

namespace amphib {

/// Strings stored end to end.
struct StringTable {
  Array<std::uint64_t> offsets;  ///< one more than there are strings; empty when there are none
  Array<char> bytes;             ///< UTF-8

  std::size_t size() const { return offsets.empty() ? 0 : offsets.size() - 1; }
  std::string_view operator[](std::size_t i) const {
    return {bytes.data() + offsets[i], offsets[i + 1] - offsets[i]};
  }
};

/// The number that `text` spells, if it is the one way to write it: digits only, no leading zero.
std::optional<std::uint64_t> as_plain_number(std::string_view text);

/// The order of ids: shorter first, then by bytes. For plain numbers this is numeric order.
inline bool id_less(std::string_view a, std::string_view b) {
  return a.size() != b.size() ? a.size() < b.size() : a < b;
}

/// The ids of the users or of the providers, sorted by `id_less` so that row order cannot matter.
struct IdTable {
  Array<std::uint64_t> numbers;  ///< holds the ids when all are plain numbers
  StringTable texts;             ///< holds them otherwise
  StringTable names;             ///< display names: none, or one for each id

  std::size_t first = 0;  ///< in a slice: the index of the first of them

  std::size_t size() const { return numbers.size() + texts.size(); }
  std::string id(std::size_t index) const;
  std::string name(std::size_t index) const {
    return std::string(names.size() == 0 ? "" : names[index - first]);
  }
  std::optional<std::size_t> find(std::string_view wanted) const;
};

}  // namespace amphib
