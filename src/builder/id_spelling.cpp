#include "builder/id_spelling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "network/unicode.hpp"
#include "options/option.hpp"
#include "support/plain_spelling.hpp"

namespace amphib {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

bool is_rounded_number(std::string_view id) {
  return id.find_first_not_of("0123456789.,Ee+") == kNowhere &&
         (id.find("E+") != kNowhere || id.find("e+") != kNowhere) && as_plain_number(id.substr(0, 1));
}

/// What is left of rows like "(1, 2)", "1: 2 3" and "a -> b".
bool holds_syntax(std::string_view id) {
  if (id == "->" || id == "--") return true;
  const bool opens = std::string_view("([{").find(id.front()) != kNowhere;
  const bool closes = std::string_view(")]}:;,").find(id.back()) != kNowhere;
  return opens != closes && as_plain_number(id.substr(opens ? 1 : 0, id.size() - 1));
}

bool marks_a_gap(std::string_view id) {
  constexpr std::array<std::string_view, 9> kMarks{"NaN", "nan",  "NA",   "N/A", "n/a",
                                                   "\\N", "NULL", "null", "None"};
  return std::ranges::count(kMarks, id) > 0;
}

std::optional<std::pair<std::size_t, std::size_t>> first_lookalikes(const IdTable& ids) {
  constexpr std::uint32_t kFree = UINT32_MAX;
  Buffer<std::uint32_t> seen;  // a hash table of the positions of the ids that are not spelled plainly
  for (std::size_t i = 0; i < ids.texts.size(); ++i) {
    const std::string plain = plain_spelling(ids.texts[i]);
    if (plain == ids.texts[i]) continue;
    if (const auto other = ids.find(plain)) return std::pair(*other, i);
    if (seen.empty()) seen.assign(2 * ids.texts.size(), kFree);
    std::size_t at = hash_id(plain) % seen.size();
    for (; seen[at] != kFree; at = (at + 1) % seen.size()) {
      if (plain_spelling(ids.texts[seen[at]]) == plain) return std::pair(std::size_t{seen[at]}, i);
    }
    seen[at] = static_cast<std::uint32_t>(i);
  }
  return std::nullopt;
}

}  // namespace

void check_id_spellings(const IdTable& ids, std::string_view kind, Questions& questions) {
  const Setting keep{Option::odd_ids, "keep"};
  const auto ask_about_first = [&](const auto& is_odd, std::string_view doubt) {
    for (std::size_t i = 0; i < ids.texts.size(); ++i) {
      if (is_odd(ids.texts[i]))
        return questions.push_back(fmt::format("one of the {} is '{}', which {}; if it is an id, add {}",
                                               kind, ids.texts[i], doubt, keep));
    }
  };
  // Such a list starts below the rows by which its table is judged.
  const auto lists_others = [&](std::string_view id) {
    const std::size_t first = id.find_first_of(";|");
    return first != kNowhere && ids.find(id.substr(0, first)) &&
           ids.find(id.substr(id.find_last_of(";| ") + 1));
  };
  ask_about_first(is_rounded_number,
                  "looks like an id that was rounded as a number. Export the column as text");
  ask_about_first(holds_syntax, "holds punctuation of the file. Write each row as plain columns");
  ask_about_first(marks_a_gap, "may mark a missing id. If it does, remove its rows");
  ask_about_first(lists_others, "looks like a list of others. If it is, write a row for each");
  if (const auto pair = first_lookalikes(ids)) {
    questions.push_back(fmt::format(
        "'{}' and '{}' may be one of the {} or two. Add {} if ids that are so alike are one, or {} if they "
        "differ",
        ids.texts[pair->first], ids.texts[pair->second], kind, Setting{Option::odd_ids, "merge"}, keep));
  }
}

std::vector<KeyPair> unite_spellings(IdPool& pool, std::string_view kind, bool merges, const Notify& notify) {
  std::map<std::string, std::vector<IdKey>> other_forms;
  for (std::size_t position = 0; position < pool.size(); ++position) {
    if (!merges && !has_accents(pool[position])) continue;
    const std::string id = merges ? plain_spelling(composed(pool[position])) : composed(pool[position]);
    if (id != pool[position]) other_forms[id].push_back(static_cast<IdKey>(kFirstPooledKey + position));
  }
  std::erase_if(other_forms, [&](const auto& forms) {
    return forms.second.size() == 1 && !pool.has(forms.first) && !as_plain_number(forms.first);
  });
  if (other_forms.empty()) return {};

  std::vector<KeyPair> united;
  for (auto& [id, keys] : other_forms) {
    if (pool.has(id)) keys.push_back(pool.key(id));
    const IdKey first = std::ranges::min(keys, {}, [&](IdKey key) { return pool[key - kFirstPooledKey]; });
    const IdKey kept = merges && !as_plain_number(id) ? first : pool.key(id);
    for (const IdKey key : keys) united.push_back({key, kept});
  }
  notify(fmt::format("{} of the {}, such as '{}', came in {}; each counts once", other_forms.size(), kind,
                     other_forms.begin()->first, merges ? "another spelling" : "two Unicode forms"));
  return united;
}

}  // namespace amphib
