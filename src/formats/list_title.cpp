#include "formats/list_title.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <unordered_set>

#include "text/headings.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {

constexpr std::size_t kMostTitleLines = 3;
constexpr std::size_t kMostLines = 1000;

using Words = std::vector<std::string_view>;

Words words_in(std::string_view line) {
  constexpr std::string_view kMarks = " \t,;:[]'\"";
  Words words;
  for (std::size_t at = 0; (at = line.find_first_not_of(kMarks, at)) != std::string_view::npos;)
    at += words.emplace_back(line.substr(at, line.find_first_of(kMarks, at) - at)).size();
  return words;
}

bool has_text_after_head(const Words& words) {
  return words.size() > 1 && !std::all_of(words.begin() + 1, words.end(), is_number);
}

/// What the lines under a possible title are like.
struct Body {
  explicit Body(std::span<const std::string> lines) {
    for (const std::string& line : lines) {
      if (is_comment(line)) continue;
      const Words words = words_in(line);
      ids.insert(words.begin(), words.end());
      lists_numbers &= !has_text_after_head(words);
      widest = std::max(widest, words.size());
      has_marks |= line.find_first_of("\t,;:") != std::string::npos;
    }
  }

  /// Whether the line starts with an id, or is mostly ids.
  bool knows(const Words& words, const LayerSink& sink) const {
    const auto is_id = [&](std::string_view word) { return ids.contains(word) || sink.to.pool.has(word); };
    return is_id(words[0]) ||
           2 * static_cast<std::size_t>(std::ranges::count_if(words, is_id)) > words.size();
  }

  std::unordered_set<std::string_view> ids;
  std::size_t widest = 0;
  bool lists_numbers = true;
  bool has_marks = false;  ///< blanks are not the delimiter
};

bool starts_as_prose(std::string_view line) {
  const char first = words_in(line).front().front();
  return (first >= 'A' && first <= 'Z') || (first & 0x80) != 0;
}

/// Up to three lines of prose that an empty one sets apart.
std::size_t lines_set_apart(std::span<const std::string> lines, const LayerSink& sink) {
  const auto is_empty = [](const std::string& line) { return words_in(line).empty(); };
  const auto top = lines.first(std::min(lines.size(), kMostTitleLines + 1));
  const std::size_t count = std::ranges::find_if(top, is_empty) - top.begin();
  if (count == top.size() || !starts_as_prose(lines[0])) return 0;
  const Body body(lines.subspan(count));
  const auto is_known = [&](const std::string& line) { return body.knows(words_in(line), sink); };
  return body.widest > 1 && std::ranges::none_of(lines.first(count), is_known) ? count : 0;
}

/// A first line that is built unlike the others. One word alone may as well be a node without arcs, so it is
/// a title only where the format is a guess too.
bool is_unlike_the_rest(std::span<const std::string> lines, const LayerSink& sink, bool is_guess) {
  const Words words = words_in(lines[0]);
  const Body body(lines.subspan(1));
  if (body.widest < 2 || body.knows(words, sink)) return false;
  const auto headings = std::ranges::count_if(words, is_usual_heading);
  if (headings > 1 || (headings == 1 && words.size() == body.widest)) return false;
  if (body.lists_numbers && has_text_after_head(words)) return true;
  const bool is_one_cell = words.size() == 1 || (body.has_marks && lines[0].find_first_of("\t,;:") >=
                                                                       lines[0].find_last_not_of("\t,;:"));
  return is_guess && is_one_cell && starts_as_prose(lines[0]);
}

}  // namespace

bool skip_list_title(LineReader& lines, const LayerSink& sink) {
  std::vector<std::string> start;
  std::size_t empty = 0;
  for (LineReader preview = lines.preview(); start.size() < kMostLines && preview.next();) {
    const std::string_view line = trimmed(preview.line());
    if (start.empty() && words_in(line).empty()) {
      ++empty;
      continue;
    }
    if (start.empty() && (is_comment(line) || is_number(words_in(line)[0]))) return false;
    start.emplace_back(line);
  }
  if (start.empty()) return false;
  const bool is_guess = !sink.format_was_named && !contains(lowercase(lines.name()), ".adjlist");
  std::size_t count = lines_set_apart(start, sink);
  if (count == 0 && is_unlike_the_rest(start, sink, is_guess)) count = 1;
  if (count == 0) return false;
  lines.notice(fmt::format("took line {} as a title: {}", lines.number() + empty + 1, excerpt(start[0])));
  while (count < start.size() && words_in(start[count]).empty()) ++count;  // their commas are no delimiter
  for (count += empty; count > 0; --count) lines.next();
  return true;
}

}  // namespace amphib
