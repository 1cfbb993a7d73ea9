#include "builder/divided_ids.hpp"

#include <algorithm>

#include "cluster/text_exchange.hpp"
#include "network/unicode.hpp"
#include "options/reject.hpp"

namespace amphib {

StringTable table_of(std::size_t count, int threads,
                     const std::function<std::string_view(std::size_t)>& text_of) {
  constexpr std::size_t kTextsPerTask = 1 << 14;
  Buffer<std::uint64_t> offsets(count + 1, 0);
  parallel_ranges(threads, count, kTextsPerTask, [&](Range texts, int) {
    for (std::size_t i = texts.begin; i < texts.end; ++i) offsets[i + 1] = text_of(i).size();
  });
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  Buffer<char> bytes(offsets.back());
  parallel_ranges(threads, count, kTextsPerTask, [&](Range texts, int) {
    for (std::size_t i = texts.begin; i < texts.end; ++i)
      std::ranges::copy(text_of(i), bytes.data() + offsets[i]);
  });
  return {std::move(offsets), std::move(bytes)};
}

DividedIds::DividedIds(const Communicator& ranks, IdTable mine)
    : ranks_(ranks), mine_(std::move(mine)), starts_(starts_by_rank(ranks, mine_.size())) {
  if (size() >= kAbsent) reject("there are more than {} different ids", kAbsent - 1);
}

int DividedIds::holder_of(std::size_t position) const {
  return static_cast<int>(std::ranges::upper_bound(starts_, position) - starts_.begin() - 1);
}

std::string DividedIds::id(std::size_t position) const {
  std::string text = holder_of(position) == ranks_.rank() ? mine_.id(position - first()) : "";
  ranks_.broadcast_resized(text, holder_of(position));
  return text;
}

Buffer<std::uint32_t> DividedIds::find(std::size_t count,
                                       const std::function<std::string(std::size_t)>& id_of) const {
  std::vector<std::string> firsts = ranks_.all_gather(mine_.size() > 0 ? mine_.id(0) : "");
  std::vector<int> holders;
  for (int rank = 0; rank < ranks_.size(); ++rank) {
    if (!firsts[rank].empty()) holders.push_back(rank);
  }
  std::erase(firsts, "");

  // The other forms of an id may lie on other ranks.
  std::vector<std::pair<std::size_t, std::string>> forms;
  for (std::size_t i = 0; i < count; ++i) {
    if (const std::string id = id_of(i); has_accents(id))
      forms.insert(forms.end(), {{i, composed(id)}, {i, decomposed(id)}});
  }
  const auto text_of = [&](std::size_t i) { return i < count ? id_of(i) : forms[i - count].second; };
  TextExchange asked(ranks_, count + forms.size(), text_of, [&](std::size_t i) {
    return holders[std::upper_bound(firsts.begin() + 1, firsts.end(), text_of(i), id_less) - firsts.begin() -
                   1];
  });
  Buffer<std::uint32_t> positions;
  ranks_.agree([&] {
    positions.resize(asked.size());
    asked.for_each([&](std::size_t i, std::string_view id) {
      const std::optional<std::size_t> found = mine_.find(id);
      positions[i] = found ? static_cast<std::uint32_t>(first() + *found) : kAbsent;
    });
  });
  positions = std::move(asked).reply(std::move(positions));
  for (std::size_t form = 0; form < forms.size(); ++form)
    positions[forms[form].first] = std::min(positions[forms[form].first], positions[count + form]);
  positions.resize(count);
  return positions;
}

std::size_t DividedIds::attach_names(const NameList& names) {
  const Buffer<std::uint32_t> positions = find(names.size(), [&](std::size_t i) { return names[i].first; });
  const TextExchange sent(
      ranks_, names.size(),
      [&](std::size_t i) { return fmt::format("{} {}", positions[i], names[i].second); },
      [&](std::size_t i) { return positions[i] == kAbsent ? ranks_.rank() : holder_of(positions[i]); });
  std::size_t named = 0;
  ranks_.agree([&] {
    std::vector<std::string_view> by_position(mine_.size());
    sent.for_each([&](std::size_t, std::string_view text) {
      const std::uint64_t position = *as_plain_number(text.substr(0, text.find(' ')));
      if (position != kAbsent) by_position[position - first()] = text.substr(text.find(' ') + 1);
    });
    named = by_position.size() - std::ranges::count(by_position, "");
    mine_.names = table_of(mine_.size(), ranks_.threads(), [&](std::size_t i) { return by_position[i]; });
  });
  named = ranks_.sum(named);
  if (named == 0) mine_.names = {};
  return named;
}

}  // namespace amphib
