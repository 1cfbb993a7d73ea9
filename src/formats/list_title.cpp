#include "formats/list_title.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <unordered_set>

#include "text/headings.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {

constexpr std::ptrdiff_t kMostTitleLines = 3;
constexpr std::size_t kMostLines = 1000;

using Words = std::vector<std::string_view>;

Words words_in(std::string_view line) {
  constexpr std::string_view kMarks = " \t,;:[]'\"";
  Words words;
  for (std::size_t at = 0; (at = line.find_first_not_of(kMarks, at)) != std::string_view::npos;)
    at += words.emplace_back(line.substr(at, line.find_first_of(kMarks, at) - at)).size();
  return words;
}

}  // namespace

bool skip_list_title(LineReader& lines, const LayerSink& sink) {
  std::vector<std::string> start;
  for (LineReader preview = lines.preview(); start.size() < kMostLines && preview.next();)
    start.emplace_back(trimmed(preview.line()));
  const auto is_empty = [](const std::string& line) { return words_in(line).empty(); };
  const auto first = std::ranges::find_if_not(start, is_empty);
  // Prose starts with a capital.
  if (first == start.end() ||
      !((first->front() >= 'A' && first->front() <= 'Z') || (first->front() & 0x80) != 0))
    return false;
  const auto gap = std::find_if(first, start.end(), is_empty);
  const bool is_set_apart = gap != start.end() && gap - first <= kMostTitleLines;
  const auto body = std::find_if_not(is_set_apart ? gap : first + 1, start.end(), is_empty);

  std::unordered_set<std::string_view> ids;
  bool has_lists = false;
  bool has_marks = false;  // so blanks are not the delimiter
  for (const std::string& line : std::span(body, start.end())) {
    const Words words = is_comment(line) ? Words() : words_in(line);
    ids.insert(words.begin(), words.end());
    has_lists |= words.size() > 1;
    has_marks |= !words.empty() && line.find_first_of("\t,;:") != std::string::npos;
  }
  const auto is_id = [&](std::string_view word) { return ids.contains(word) || sink.to.pool.has(word); };
  const auto is_a_list = [&](const std::string& line) {
    const Words words = words_in(line);
    return !words.empty() && (is_id(words[0]) || 2 * std::ranges::count_if(words, is_id) > std::ssize(words));
  };
  if (!has_lists || std::any_of(first, body, is_a_list)) return false;

  // A line that is not set apart must be built unlike the others. One word may as well be a node without
  // arcs.
  const Words words = words_in(*first);
  const bool is_named = sink.format_was_named || contains(lowercase(lines.name()), ".adjlist");
  const bool is_one_cell =
      words.size() == 1 ? !is_named
                        : has_marks && first->find_first_of("\t,;:") >= first->find_last_not_of("\t,;:");
  const bool is_unlike =
      is_one_cell || (words.size() > 1 && !is_number(words[1]) && std::ranges::all_of(ids, is_number));
  if (!is_set_apart && (!is_unlike || std::ranges::count_if(words, is_usual_heading) > 1)) return false;
  lines.notice(fmt::format("took line {} as a title: {}", lines.number() + (first - start.begin()) + 1,
                           excerpt(*first)));
  for (auto count = body - start.begin(); count > 0; --count) lines.next();
  return true;
}

}  // namespace amphib
