#include "text/headings.hpp"

#include <algorithm>

#include "text/words.hpp"

namespace amphib {
namespace {

constexpr std::string_view kUsualHeadings =
    " source src from target tgt dst dest destination to user provider group community member friend follower"
    " followee followed influencer sender receiver recipient node vertex id uid name label title type kind "
    "role"
    " probability prob weight value cost price fee count score latitude lat longitude lon lng venue location "
    "time"
    " timestamp date start end subject predicate object users providers members friends followers targets"
    " neighbors neighbours ";

bool is_lower(char byte) { return byte >= 'a' && byte <= 'z'; }
bool is_upper(char byte) { return byte >= 'A' && byte <= 'Z'; }

}  // namespace

std::string heading_word(std::string_view name) {
  std::string word = lowercase(name.substr(0, std::min<std::size_t>(name.find_first_of("(["), 64)));
  if (const std::size_t colon = word.find(':'); colon != std::string::npos) {
    const std::string type = word.substr(colon + 1);
    if (is_one_of(type, {"id", "start_id", "end_id"})) word = type;
    if (is_one_of(type, {"int", "long", "float", "double", "string", "boolean"})) word.resize(colon);
  }
  std::erase_if(word, [](char byte) { return (byte & 0x80) == 0 && !is_lower(byte); });
  for (const std::string_view ending : {"id", "name", "node"}) {
    if (word.size() > ending.size() + 1 && word.ends_with(ending)) word.erase(word.size() - ending.size());
  }
  return word;
}

bool heading_has(std::string_view name, std::initializer_list<std::string_view> words) {
  for (std::size_t start = 0, end = 0; start < name.size(); start = std::max(end, start + 1)) {
    for (end = start; end < name.size() && is_upper(name[end]);) ++end;
    while (end < name.size() && is_lower(name[end])) ++end;
    if (is_one_of(lowercase(name.substr(start, end - start)), words)) return true;
  }
  return false;
}

bool is_usual_heading(std::string_view name) {
  const std::string word = heading_word(name);
  return !word.empty() && contains(kUsualHeadings, ' ' + word + ' ');
}

bool names_probability(std::string_view name) {
  const std::string word = heading_word(name);
  return word == "p" || word.starts_with("probab") || word.ends_with("prob") || word.ends_with("probability");
}

bool is_rows_word(std::string_view name) {
  return is_one_of(lowercase(name), {"edges", "links", "arcs", "edgelist", "edge_list", "rows", "records",
                                     "items", "results", "relationships", "actions", "events"});
}

}  // namespace amphib
