#include "builder/divided_ids.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "cluster/text_exchange.hpp"
#include "network/unicode.hpp"
#include "options/option.hpp"
#include "support/gap_marks.hpp"
#include "support/hash.hpp"
#include "support/plain_spelling.hpp"

namespace amphib {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

/// What is left of rows like "(1, 2)", "1: 2 3" and "a -> b", of quoted text in SQL, and of a note such as
/// "Exported by: Jo".
bool holds_syntax(std::string_view id) {
  if (id == "->" || id == "--") return true;
  if (id.size() > 2 && (id.ends_with(");") || (id.ends_with(':') && !id.ends_with("::")) ||
                        (id.front() == '\'' && id.back() == '\'')))
    return true;
  const bool opens = std::string_view("([{").find(id.front()) != kNowhere;
  const bool closes = std::string_view(")]}:;,").find(id.back()) != kNowhere;
  return opens != closes && as_plain_number(id.substr(opens ? 1 : 0, id.size() - 1));
}

bool heads_sums(std::string_view id) {
  constexpr std::array<std::string_view, 9> kHeadings{"Total",       "TOTAL",       "Totals",
                                                      "Grand Total", "Grand total", "Subtotal",
                                                      "Average",     "Summe",       "Gesamtergebnis"};
  return std::ranges::count(kHeadings, id) > 0 || id.starts_with("Total: ");
}

std::uint64_t hash_of(std::string_view text) { return hash_bytes(std::as_bytes(std::span(text))); }

/// The first id of all for which is_odd(its number on its rank) holds. Collective.
template <class IsOdd>
std::optional<std::string> first_id(const Communicator& ranks, const DividedIds& ids, const IsOdd& is_odd) {
  std::size_t mine = 0;
  while (mine < ids.mine().size() && !is_odd(mine)) ++mine;
  const auto first = static_cast<std::size_t>(
      ranks.min(static_cast<double>(mine < ids.mine().size() ? ids.first() + mine : ids.size())));
  return first < ids.size() ? std::optional(ids.id(first)) : std::nullopt;
}

/// Ids meet on a rank by the hash of their plain spelling, and arrive there in order.
std::optional<std::pair<std::string, std::string>> first_lookalikes(const Communicator& ranks,
                                                                    const DividedIds& ids) {
  const StringTable& texts = ids.mine().texts;
  if (!first_id(ranks, ids, [&](std::size_t i) { return plain_spelling(texts[i]) != texts[i]; }))
    return std::nullopt;
  struct Hashed {
    std::uint32_t low;
    std::uint32_t high;
    std::uint32_t position;
  };
  Groups<Hashed> hashed;
  ranks.agree([&] {
    Buffer<std::uint64_t> hashes(texts.size());
    for (std::size_t i = 0; i < texts.size(); ++i) hashes[i] = hash_of(plain_spelling(texts[i]));
    hashed = in_groups<Hashed>(ranks.size(), [&](const auto& emit) {
      auto position = static_cast<std::uint32_t>(ids.first());
      for (const std::uint64_t hash : hashes) {
        const auto high = static_cast<std::uint32_t>(hash >> 32);
        emit(high % ranks.size(), {static_cast<std::uint32_t>(hash), high, position++});
      }
    });
  });
  const Buffer<Hashed> met = exchange(ranks, std::move(hashed)).values;
  std::size_t repeat = ids.size();
  ranks.agree([&] {
    Buffer<std::uint32_t> seen(2 * met.size(), DividedIds::kAbsent);  // a hash table of places in `met`
    for (std::uint32_t i = 0; i < met.size() && repeat == ids.size(); ++i) {
      std::size_t at = met[i].low % seen.size();
      for (; seen[at] != DividedIds::kAbsent; at = (at + 1) % seen.size()) {
        if (met[seen[at]].low == met[i].low && met[seen[at]].high == met[i].high) repeat = met[i].position;
      }
      seen[at] = i;
    }
  });
  repeat = static_cast<std::size_t>(ranks.min(static_cast<double>(repeat)));
  if (repeat == ids.size()) return std::nullopt;
  const std::string later = ids.id(repeat);
  const std::string plain = plain_spelling(later);
  const std::string earlier =
      *first_id(ranks, ids, [&](std::size_t i) { return plain_spelling(texts[i]) == plain; });
  if (earlier == later) return std::nullopt;  // only the hashes were equal
  return later == plain ? std::pair(later, earlier) : std::pair(earlier, later);
}

/// Lists that start below the rows by which a table is judged. Collective.
std::optional<std::string> first_list(const Communicator& ranks, const DividedIds& ids) {
  const StringTable& texts = ids.mine().texts;
  const auto separates = [](char byte) { return byte == ';' || byte == '|'; };
  if (!ranks.any(std::ranges::any_of(texts.bytes, separates))) return std::nullopt;
  const Buffer<std::uint32_t> ends = ids.find(2 * texts.size(), [&](std::size_t end) {
    const std::string_view id = texts[end / 2];
    if (std::ranges::none_of(id, separates)) return std::string();
    return std::string(end % 2 == 0 ? id.substr(0, id.find_first_of(";|"))
                                    : id.substr(id.find_last_of(";| ") + 1));
  });
  return first_id(ranks, ids, [&](std::size_t i) {
    return std::max(ends[2 * i], ends[2 * i + 1]) != DividedIds::kAbsent;
  });
}

}  // namespace

bool is_rounded_number(std::string_view id) {
  return id.find_first_not_of("0123456789.,Ee+") == kNowhere &&
         (id.find("E+") != kNowhere || id.find("e+") != kNowhere) && as_plain_number(id.substr(0, 1));
}

std::string lookalikes_question(std::string_view one, std::string_view other, std::string_view kind) {
  return fmt::format(
      "{} and {} may be one of the {} or two. Add {} if ids that are so alike are one, or {} if they differ",
      one, other, kind, Setting{Option::odd_ids, "merge"}, Setting{Option::odd_ids, "keep"});
}

void check_id_spellings(const Communicator& ranks, const DividedIds& ids, std::string_view kind,
                        Questions& questions) {
  if (!ranks.any(ids.mine().texts.size() > 0)) return;
  const Setting keep{Option::odd_ids, "keep"};
  const auto first = [&](const auto& is_odd) {
    return first_id(ranks, ids, [&](std::size_t i) { return is_odd(ids.mine().texts[i]); });
  };
  const auto ask = [&](const std::optional<std::string>& id, std::string_view doubt) {
    if (id)
      questions.push_back(
          fmt::format("one of the {} is '{}', which {}; if it is an id, add {}", kind, *id, doubt, keep));
  };
  ask(first(is_rounded_number), "looks like an id that was rounded as a number. Export the column as text");
  ask(first(holds_syntax), "holds punctuation of the file. Write each row as plain columns");
  ask(first(may_be_null), "may mark a missing id. If it does, remove its rows");
  ask(first(heads_sums), "may head a row of sums. If it does, remove that row");
  ask(first_list(ranks, ids), "looks like a list of others. If it is, write a row for each");
  if (const auto pair = first_lookalikes(ranks, ids))
    questions.push_back(lookalikes_question("'" + pair->first + "'", "'" + pair->second + "'", kind));
}

// All the spellings of an id meet on one rank, by the hash of the normal one.
std::unordered_map<IdKey, IdKey> unite_spellings(const Communicator& ranks, DraftIds& ids, bool merges,
                                                 const Notify& notify) {
  IdPool& pool = ids.pool;
  const auto normal = [&](std::string_view id) {
    const std::string form = has_accents(id) ? composed(id) : std::string(id);
    return merges ? plain_spelling(form) : form;
  };
  std::size_t usual = 0;
  while (usual < pool.size() && (!(merges || has_accents(pool[usual])) || normal(pool[usual]) == pool[usual]))
    ++usual;
  if (!ranks.any(usual < pool.size())) return {};

  const TextExchange sent(
      ranks, pool.size(), [&](std::size_t i) { return pool[i]; },
      [&](std::size_t i) { return hash_of(normal(pool[i])) % ranks.size(); });
  std::map<std::string, std::set<std::string_view>, std::less<>> spellings;
  std::vector<std::pair<int, std::string>> changes;  // for a rank: an id, a zero byte, and the id that stays
  ranks.agree([&] {
    sent.for_each([&](std::size_t, std::string_view id) {
      if (const std::string form = normal(id); form != id) spellings[form].insert(id);
    });
    sent.for_each([&](std::size_t, std::string_view id) {
      if (const auto found = spellings.find(id); found != spellings.end()) found->second.insert(id);
    });
    std::erase_if(spellings, [](const auto& of_one) {
      return of_one.second.size() == 1 && !as_plain_number(of_one.first);
    });
    sent.for_each([&](std::size_t i, std::string_view id) {
      const auto found = spellings.find(normal(id));
      if (found == spellings.end()) return;
      const auto& [form, all] = *found;
      const std::string_view kept = merges && !as_plain_number(form) ? *all.begin() : std::string_view(form);
      changes.emplace_back(sent.sender_of(i), std::string(id) + '\0' + std::string(kept));
    });
  });
  const TextExchange back(
      ranks, changes.size(), [&](std::size_t i) { return changes[i].second; },
      [&](std::size_t i) { return changes[i].first; });
  const std::uint64_t total = ranks.sum(spellings.size());
  std::vector<std::string> examples = ranks.all_gather(spellings.empty() ? "" : spellings.begin()->first);
  std::erase(examples, "");

  std::unordered_map<IdKey, IdKey> united;
  ranks.agree([&] {
    back.for_each([&](std::size_t, std::string_view change) {
      const std::size_t zero = change.find('\0');
      united[pool.key(change.substr(0, zero))] = pool.key(change.substr(zero + 1));
    });
    if (total == 0) return;
    notify(fmt::format("{} of the {}, such as '{}', came in {}; each counts once", total, ids.kind,
                       std::ranges::min(examples), merges ? "another spelling" : "two Unicode forms"));
  });
  return united;
}

}  // namespace amphib
