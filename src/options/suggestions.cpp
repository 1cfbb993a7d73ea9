#include "options/suggestions.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace amphib {
namespace {

std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::optional<std::string> nearest_word(const std::string& typed, const std::vector<std::string>& known) {
  const auto distance = [&](const std::string& word) {
    return typed.size() > 3 && word.starts_with(typed) ? 1 : edit_distance(typed, word);
  };
  const auto nearest = std::ranges::min_element(known, {}, distance);
  return nearest == known.end() || distance(*nearest) > 2 ? std::nullopt : std::optional(*nearest);
}

}  // namespace amphib
