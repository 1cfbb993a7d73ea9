#include "formats/evidence.hpp"

#include <algorithm>
#include <unordered_set>

#include "formats/edge_columns.hpp"
#include "text/fields.hpp"
#include "text/json.hpp"

namespace amphib {
namespace {

constexpr std::size_t kMostLines = 1000;
constexpr std::size_t kSqueezedBytes = 2048;

}  // namespace

Evidence::Evidence(LineReader& file, const LayerSink& layer)
    : sink(layer), name(lowercase(file.name())), json(!file.form().delimiter && starts_as_json(file)) {
  LineReader preview = file.preview();
  while (lines.size() < kMostLines && preview.next()) {
    const std::string& line = lines.emplace_back(trimmed(preview.line()));
    if (squeezed.size() >= kSqueezedBytes || is_comment(line)) continue;
    squeezed += lowercase(std::string_view(line).substr(0, kSqueezedBytes));
    std::erase_if(squeezed, is_blank);
  }
  whole = !preview.next() && file.peek(preview.position() + 1).size() == preview.position();
  if (json) return;

  preview = file.preview();
  table = read_table_layout(preview, edge_roles(sink).hints());
  rows = first_rows(file.preview(), table.delimiter, kMostLines);
  lists = first_rows(preview.preview(), list_delimiter(preview.preview()), kMostLines, kMaxLineBytes);
}

bool Evidence::is_named(std::initializer_list<std::string_view> parts) const {
  const std::string base = name.substr(name.rfind('/') + 1) + '.';
  return std::ranges::any_of(
      parts, [&](std::string_view part) { return contains(base, '.' + std::string(part) + '.'); });
}

bool Evidence::starts_with(std::initializer_list<std::string_view> marks) const {
  return std::ranges::any_of(marks, [&](std::string_view mark) { return squeezed.starts_with(mark); });
}

char list_delimiter(LineReader preview) {
  if (const std::optional<char> stated = preview.form().delimiter) return *stated;
  constexpr std::string_view kByPreference = "\t;,";
  std::size_t best = kByPreference.size();
  for (std::size_t count = 0; count < kMostLines && preview.next(); ++count) {
    if (is_comment(preview.line())) continue;
    for (std::size_t i = 0; i < best; ++i) {
      if (trimmed(preview.line()).find(kByPreference[i]) != std::string_view::npos) best = i;
    }
    std::string_view rest = preview.line();
    if (best == 0 && contains(trimmed(rest), " ") && starts_with_two_numbers(rest)) return kBlanks;
  }
  return best < kByPreference.size() ? kByPreference[best] : kBlanks;
}

bool starts_are_distinct(const std::vector<TextRow>& rows) {
  std::unordered_set<std::string_view> seen;
  return std::ranges::all_of(rows, [&](const TextRow& row) { return seen.insert(row.front()).second; });
}

std::vector<std::string_view> words_of(std::string_view line) {
  std::vector<std::string_view> words;
  while (!(line = trimmed_front(line)).empty()) words.push_back(take_word(line));
  return words;
}

}  // namespace amphib
