#include "text/headings.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "text/words.hpp"

namespace amphib {
namespace {

constexpr std::string_view kUsualHeadings =
    "source src from target tgt dst dest destination to user provider group community member friend follower "
    "followee followed influencer sender receiver recipient node vertex id uid name label title type kind "
    "role probability prob weight value cost price fee count score latitude lat longitude lon lng venue "
    "location time timestamp date start end startid endid subject predicate object users providers members "
    "friends followers targets neighbors neighbours";
constexpr std::string_view kAttributes =
    "rating ratings stars score rank ranking position type kind category class status event action age "
    "gender sex country city region zip phone count followers subscribers views likes clicks impressions "
    "reach engagement quantity qty amount price cost fee revenue total weight value probability degree "
    "distance duration length size session latitude longitude lat lon date time timestamp year month day";
constexpr std::string_view kKindsOfId =
    "id ids name key code no nr num number node handle screen email uuid idx";
constexpr std::string_view kKindsOfUser = "user account person vertex member customer profile";

bool is_lower(char byte) { return (byte >= 'a' && byte <= 'z') || (byte & 0x80) != 0; }
bool is_upper(char byte) { return byte >= 'A' && byte <= 'Z'; }

std::vector<std::string> words_of_heading(std::string_view name) {
  std::vector<std::string> words;
  for (std::size_t start = 0, end = 0; start < name.size(); start = std::max(end, start + 1)) {
    for (end = start; end < name.size() && is_upper(name[end]);) ++end;
    while (end < name.size() && is_lower(name[end])) ++end;
    if (end > start) words.push_back(lowercase(name.substr(start, end - start)));
  }
  return words;
}

}  // namespace

bool is_among(std::string_view word, std::string_view vocabulary) {
  while (!vocabulary.empty() && !word.empty()) {
    if (take_word(vocabulary) == word) return true;
  }
  return false;
}

std::string heading_word(std::string_view name) {
  std::string word = lowercase(name.substr(0, std::min<std::size_t>(name.find_first_of("(["), 64)));
  if (const std::size_t colon = word.find(':'); colon != std::string::npos) {
    const std::string type = word.substr(colon + 1);
    if (is_among(type, "id start_id end_id")) word = type;
    if (is_among(type, "int long float double string boolean token")) word.resize(colon);
  }
  std::erase_if(word, [](char byte) { return !is_lower(byte); });
  if (word.starts_with("start") || word.starts_with("end")) return word;  // alone, these may be times
  for (const std::string_view ending : {"id", "name", "node"}) {
    if (word.size() > ending.size() + 1 && word.ends_with(ending)) word.erase(word.size() - ending.size());
  }
  return word;
}

std::string heading_subject(std::string_view name) {
  std::vector<std::string> words = words_of_heading(name);
  if (words.size() == 2 && is_among(words[0], "from to source target src dst")) return words[0];
  for (const std::string_view kinds : {kKindsOfId, kKindsOfUser}) {
    const auto is_kind = [&](const std::string& word) { return is_among(word, kinds); };
    if (!std::ranges::all_of(words, is_kind)) std::erase_if(words, is_kind);
  }
  return std::accumulate(words.begin(), words.end(), std::string());
}

bool heading_has(std::string_view name, std::string_view vocabulary) {
  return std::ranges::any_of(words_of_heading(name),
                             [&](const std::string& word) { return is_among(word, vocabulary); });
}

bool names_an_attribute(std::string_view name) { return heading_has(name, kAttributes); }

bool is_usual_heading(std::string_view name) { return is_among(heading_word(name), kUsualHeadings); }

bool names_probability(std::string_view name) {
  const std::string word = heading_word(name);
  return word == "p" || word.starts_with("probab") || word.ends_with("prob") || word.ends_with("probability");
}

}  // namespace amphib
