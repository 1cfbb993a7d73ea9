#include "builder/id_spelling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <string>
#include <vector>

#include "builder/id_pool.hpp"
#include "network/unicode.hpp"

namespace amphib {
namespace {

/// An integer as it comes out of a column of floating-point numbers: 12.0, 1,200 or 1.2E+15.
bool is_reformatted_number(std::string_view id) {
  const std::size_t digits = id.find_first_not_of("0123456789");
  if (digits == 0 || digits >= id.size() - 1) return false;
  const char mark = id[digits];
  const std::string_view rest = id.substr(digits + 1);
  if ((mark == '.' || mark == ',') && rest.find_first_not_of('0') == std::string_view::npos) return true;
  if (id.find_first_not_of("0123456789.,Ee+") != std::string_view::npos) return false;
  return (mark == ',' && digits <= 3 && rest.size() % 4 == 3) || id.find("E+") != std::string_view::npos ||
         id.find("e+") != std::string_view::npos;
}

/// What is left of rows like "(1, 2)", "1: 2 3" and "a -> b".
bool holds_syntax(std::string_view id) {
  if (id == "->" || id == "--") return true;
  const bool opens = std::string_view("([{").find(id.front()) != std::string_view::npos;
  const bool closes = std::string_view(")]}:;,").find(id.back()) != std::string_view::npos;
  return opens != closes && as_plain_number(id.substr(opens ? 1 : 0, id.size() - 1));
}

bool marks_a_gap(std::string_view id) {
  constexpr std::array<std::string_view, 10> kMarks{"NaN", "nan",  "NA",   "N/A",  "n/a",
                                                    "\\N", "NULL", "null", "None", "#N/A"};
  return std::find(kMarks.begin(), kMarks.end(), id) != kMarks.end();
}

/// In lower case, with plain spaces for no-break ones.
std::string folded(std::string_view id) {
  constexpr std::string_view kNoBreakSpace = "\u00A0";
  std::string text;
  while (!id.empty()) {
    const bool is_space = id.starts_with(kNoBreakSpace);
    const char byte = is_space ? ' ' : id.front();
    text += byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte - 'A' + 'a') : byte;
    id.remove_prefix(is_space ? kNoBreakSpace.size() : 1);
  }
  return text;
}

void tell_of_lookalikes(const IdTable& ids, std::string_view kind, const Notify& notify) {
  constexpr std::uint32_t kFree = UINT32_MAX;
  Buffer<std::uint32_t> seen;  // a hash table of the positions of the ids that folding changes
  const auto tell = [&](std::size_t one, std::size_t other) {
    notify(fmt::format(
        "'{}' and '{}' count as two {}, since ids are compared exactly. If they are one, spell them alike",
        ids.texts[one], ids.texts[other], kind));
  };
  for (std::size_t i = 0; i < ids.texts.size(); ++i) {
    const std::string plain = folded(ids.texts[i]);
    if (plain == ids.texts[i]) continue;
    if (seen.empty()) seen.assign(2 * ids.texts.size(), kFree);
    std::size_t at = hash_id(plain) % seen.size();
    for (; seen[at] != kFree; at = (at + 1) % seen.size()) {
      if (folded(ids.texts[seen[at]]) == plain) return tell(seen[at], i);
    }
    if (const auto other = ids.find(plain)) return tell(*other, i);
    seen[at] = static_cast<std::uint32_t>(i);
  }
}

/// Lists that start below the rows by which a table is judged.
void tell_of_lists(const IdTable& ids, std::string_view kind, const Notify& notify) {
  for (std::size_t i = 0; i < ids.texts.size(); ++i) {
    const std::string_view id = ids.texts[i];
    const std::size_t first = id.find_first_of(";|");
    if (first == std::string_view::npos || !ids.find(id.substr(0, first)) ||
        !ids.find(id.substr(id.find_last_of(";| ") + 1)))
      continue;
    return notify(fmt::format(
        "one of the {} is '{}', which looks like a list of others. If it is, write a row for each", kind,
        id));
  }
}

}  // namespace

void check_id_spellings(const IdTable& ids, std::string_view kind, const Notify& notify) {
  const auto tell_of_first = [&](bool (*is_odd)(std::string_view), std::string_view doubt) {
    for (std::size_t i = 0; i < ids.texts.size(); ++i) {
      if (is_odd(ids.texts[i]))
        return notify(fmt::format("one of the {} is '{}', {}", kind, ids.texts[i], doubt));
    }
  };
  tell_of_first(is_reformatted_number,
                "which looks like an id that was saved as a number. Ids are text, so 12.0 is not 12; export "
                "the column as text or as integers");
  tell_of_first(holds_syntax, "which holds punctuation of the file. Write each row as plain columns");
  tell_of_first(marks_a_gap, "which may mark a missing id. If it does, remove its rows");
  tell_of_lookalikes(ids, kind, notify);
  tell_of_lists(ids, kind, notify);
}

std::vector<KeyPair> unite_normal_forms(IdPool& pool, std::string_view kind, const Notify& notify) {
  std::map<std::string, std::vector<IdKey>> other_forms;
  for (std::size_t position = 0; position < pool.size(); ++position) {
    if (!has_accents(pool[position])) continue;
    const std::string id = composed(pool[position]);
    if (id != pool[position]) other_forms[id].push_back(static_cast<IdKey>(kFirstPooledKey + position));
  }
  std::erase_if(other_forms,
                [&](const auto& forms) { return forms.second.size() == 1 && !pool.has(forms.first); });
  if (other_forms.empty()) return {};

  std::vector<KeyPair> united;
  for (const auto& [id, keys] : other_forms) {
    for (const IdKey key : keys) united.push_back({key, pool.key(id)});
  }
  notify(fmt::format("{} of the {}, such as '{}', came in two Unicode forms; each counts once",
                     other_forms.size(), kind, other_forms.begin()->first));
  return united;
}

}  // namespace amphib
