#include <algorithm>
#include <cmath>
#include <set>

#include "learn/log_reader.hpp"
#include "text/table.hpp"

namespace amphib::learning {
namespace {

constexpr std::size_t kLinesToJudge = 200;

struct Cascade {
  std::string item;  ///< empty if the line has none
  std::vector<std::pair<std::string, double>> adoptions;

  bool add(std::string_view user, std::string_view time, double start = 0) {
    const double number = start + parse_number(time).value_or(NAN);
    adoptions.emplace_back(user, number);
    return !user.empty() && std::isfinite(number);
  }
};

/// What parts the pairs of a line, and a user from their time.
struct Form {
  char between;
  char within;
  bool has_paths = false;
};
constexpr std::array kForms{Form{' ', ':', true}, Form{' ', ','}, Form{',', ' '}, Form{';', ','},
                            Form{' ', ':'},       Form{',', ':'}, Form{';', ':'}, Form{';', ' '},
                            Form{',', ','},       Form{' ', ' '}};

std::optional<Cascade> parse_cascade(std::string line, Form form) {
  Cascade cascade;
  // A tab after the first word sets the item apart, unless it stands within every pair.
  if (form.between != ' ' && std::ranges::count(line, '\t') == 1 && line.find('\t') < line.find(form.within))
    line[line.find('\t')] = form.between;
  std::ranges::replace(line, '\t', ' ');
  if (const std::size_t end = line.find(';'); end != std::string::npos && form.between == form.within)
    line[end] = form.between;
  const std::vector<std::string> words = split_list(line, form.between);
  if (words.empty() || (form.has_paths && words.size() < 5)) return std::nullopt;
  const bool is_flat = form.between == form.within;
  std::size_t at = form.has_paths                                    ? 4
                   : is_flat                                         ? words.size() % 2
                   : words[0].find(form.within) == std::string::npos ? 1
                                                                     : 0;
  if (at > 0) cascade.item = words[0];
  const double start = form.has_paths ? parse_number(words[2]).value_or(NAN) : 0;
  if (form.has_paths && !parse_count(words[3])) return std::nullopt;
  if (form.has_paths && words[4] != words[1] + ":0" && !cascade.add(words[1], "0", start))
    return std::nullopt;
  // Between spaces alone, a first word may as well be the first user as the item.
  if (is_flat && form.between == ' ' && at > 0) return std::nullopt;
  for (; at < words.size(); at += is_flat ? 2 : 1) {
    const std::vector<std::string> pair =
        is_flat ? std::vector{words[at], words[at + 1]} : split_list(words[at], form.within);
    if (pair.size() != 2 ||
        !cascade.add(form.has_paths ? pair[0].substr(pair[0].rfind('/') + 1) : pair[0], pair[1], start))
      return std::nullopt;
  }
  return cascade;
}

bool is_empty(const std::string& line) { return trimmed(line).empty(); }

/// NetInf's "17,example.com".
bool is_node(const std::string& line) {
  const std::size_t comma = line.find(',');
  return comma != std::string::npos && parse_count(line.substr(0, comma)) &&
         line.find(',', comma + 1) == std::string::npos && !contains(line, ";") &&
         !starts_with_two_numbers(line.substr(comma + 1)) && line.find(',') < line.find_first_of(" \t");
}

std::vector<std::string> first_lines(LineReader preview) {
  std::vector<std::string> lines;
  while (lines.size() < kLinesToJudge && preview.next()) {
    if (!is_comment(preview.line())) lines.emplace_back(preview.line());
  }
  return lines;
}

/// Rows of a table are alike in width, and none holds several pairs.
std::optional<Form> form_of(std::vector<std::string> lines, bool follows_nodes) {
  std::erase_if(lines, is_empty);
  for (const Form form : kForms) {
    std::set<std::size_t> sizes;
    std::size_t fitting = 0;
    for (const std::string& line : lines) {
      const std::optional<Cascade> cascade = parse_cascade(line, form);
      if (cascade) sizes.insert(cascade->adoptions.size());
      fitting += cascade && !cascade->adoptions.empty() ? 1 : 0;
    }
    if (fitting == 0 || 10 * fitting < 9 * lines.size()) continue;
    const bool is_plain = form.between != form.within ? *sizes.rbegin() > 1
                                                      : (sizes.size() > 1 && *sizes.rbegin() > 2) ||
                                                            (contains(lines[0], ";") && *sizes.rbegin() > 1);
    if (is_plain || (follows_nodes && form.between == form.within)) return form;
  }
  return std::nullopt;
}

}  // namespace

bool read_cascades(LineReader& lines, LogDraft& draft) {
  if (lines.form().delimiter) return false;
  const std::vector<std::string> start = first_lines(lines.preview());
  const auto gap = std::ranges::find_if(start, is_empty);
  const bool has_nodes = gap != start.begin() && std::all_of(start.begin(), gap, is_node) &&
                         (start.size() == kLinesToJudge || !std::all_of(gap, start.end(), is_empty));
  while (has_nodes && lines.next() && !trimmed(lines.line()).empty()) {
  }
  const std::optional<Form> form = form_of(has_nodes ? first_lines(lines.preview()) : start, has_nodes);
  if (!form && has_nodes)
    lines.fail(
        "rows of two columns are no log. Give a user, an item and a time, or NetInf's cascades after an "
        "empty line");
  while (form && lines.next()) {
    if (is_comment(lines.line()) || trimmed(lines.line()).empty()) continue;
    const std::optional<Cascade> cascade = parse_cascade(std::string(lines.line()), *form);
    if (!cascade)
      lines.fail("{} is not a cascade of users and times like the others; correct it", excerpt(lines.line()));
    // Without an id, an item is known by its line's text, which the order of the lines cannot change.
    const std::string item =
        cascade->item.empty() ? std::to_string(hash_id(trimmed(lines.line()))) : cascade->item;
    for (const auto& [user, time] : cascade->adoptions) {
      check_id(user, lines, lines.number());
      draft.add(user, item, time, "");
    }
  }
  return form.has_value();
}

}  // namespace amphib::learning
