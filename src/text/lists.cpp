#include "text/lists.hpp"

#include <algorithm>

#include "text/words.hpp"

namespace amphib {
namespace {

bool strip(std::string_view& text, std::string_view open, std::string_view close) {
  if (text.size() < open.size() + close.size() || !text.starts_with(open) || !text.ends_with(close))
    return false;
  text = trimmed(text.substr(open.size(), text.size() - open.size() - close.size()));
  return true;
}

/// Removes a string in either kind of quotes from the front of `text`.
std::optional<std::string> take_string(std::string_view& text) {
  std::string item;
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (text[at] == text[0]) {
      text.remove_prefix(at + 1);
      return item;
    }
    if (text[at] == '\\') {
      // Other escapes stand for characters that the rest of the files would spell otherwise.
      if (++at == text.size() || !contains("\\'\"/", text.substr(at, 1))) break;
    }
    item += text[at];
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::vector<std::string>> parse_list(std::string_view text) {
  text = trimmed(text);
  if (text == "set()") return std::vector<std::string>();
  if (!strip(text, "[", "]") && !strip(text, "{", "}") && !strip(text, "(", ")") && !strip(text, "c(", ")") &&
      !strip(text, "array([", "])") && !strip(text, "tensor([", "])")) {
    return std::nullopt;
  }
  const std::string_view ends = contains(text, ",") ? "," : contains(text, ";") ? ";" : " \t";
  std::vector<std::string> items;
  while (!(text = trimmed_front(text)).empty()) {
    const bool is_numpy = text.starts_with("np.") && contains(text, "(");
    if (is_numpy) text.remove_prefix(text.find('(') + 1);
    if (text.starts_with('\'') || text.starts_with('"')) {
      std::optional<std::string> item = take_string(text);
      if (!item) return std::nullopt;
      items.push_back(std::move(*item));
    } else {
      const std::size_t end = std::min(text.find_first_of(is_numpy ? ")" : ends), text.size());
      const std::string& item = items.emplace_back(trimmed(text.substr(0, end)));
      if (item.empty() || item == "..." || item.find_first_of("[]{}()") != std::string::npos)
        return std::nullopt;
      text.remove_prefix(end);
    }
    if (is_numpy && text.starts_with(')')) text.remove_prefix(1);
    text = trimmed_front(text);
    if (ends.size() == 1 && !text.empty()) {
      if (!text.starts_with(ends)) return std::nullopt;
      text.remove_prefix(1);
    }
  }
  return items;
}

std::vector<std::string> split_list(std::string_view text, char separator) {
  const std::vector<std::string_view> words = words_of(text, {&separator, 1});
  return {words.begin(), words.end()};
}

}  // namespace amphib
