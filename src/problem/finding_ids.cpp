#include "problem/finding_ids.hpp"

#include <array>
#include <unordered_map>

#include "cluster/messages.hpp"
#include "cluster/text_exchange.hpp"
#include "network/unicode.hpp"

namespace amphib {
namespace {

constexpr std::uint32_t kNobody = UINT32_MAX;
using TextOf = std::function<std::string_view(std::size_t)>;

std::string normal_form(std::string_view text) {
  return has_accents(text) ? composed(text) : std::string(text);
}

std::uint32_t index_in(const IdTable& table, std::string_view text) {
  return static_cast<std::uint32_t>(table.find(text).value_or(kNobody));
}

// Ids are sorted, so each text has one slice to ask.
Buffer<std::uint32_t> find_as_spelled(const IdTable& table, const Communicator& team, std::size_t rows,
                                      const TextOf& text_of) {
  if (team.size() == 1) {
    Buffer<std::uint32_t> indices(rows);
    parallel_ranges(team.threads(), rows, 1 << 14, [&](Range some, int /*thread*/) {
      for (std::size_t row = some.begin; row < some.end; ++row) indices[row] = index_in(table, text_of(row));
    });
    return indices;
  }
  std::vector<std::string> lasts =
      team.all_gather(table.size() > 0 ? table.id(table.first + table.size() - 1) : "");
  for (std::size_t slice = 1; slice < lasts.size(); ++slice)
    lasts[slice] = lasts[slice].empty() ? lasts[slice - 1] : lasts[slice];
  TextExchange asked(team, rows, text_of, [&](std::size_t row) {
    return std::lower_bound(lasts.begin(), lasts.end() - 1, text_of(row), id_less) - lasts.begin();
  });
  Buffer<std::uint32_t> answers(asked.size());
  asked.for_each([&](std::size_t number, std::string_view text) { answers[number] = index_in(table, text); });
  return std::move(asked).reply(std::move(answers));
}

// A name, or an id with its accents in another form, may be in any slice.
std::vector<FoundId> find_anywhere(const IdTable& table, const Communicator& team,
                                   const std::vector<std::string>& mine) {
  struct Hit {
    int asker;
    bool is_by_name;
    FoundId found;
  };
  const std::vector<std::string> asked = team.all_gather(pack(mine));
  std::unordered_multimap<std::string, std::uint32_t> by_name;  // filled on the first miss
  std::vector<Hit> hits;
  for (int asker = 0; asker < team.size(); ++asker) {
    const auto texts = unpack<std::vector<std::string>>(asked[asker]);
    for (std::uint32_t row = 0; row < texts.size(); ++row) {
      if (const std::uint32_t index = index_in(table, texts[row]); index != kNobody)
        hits.push_back({asker, false, {row, index}});
      for (std::size_t i = by_name.size(); i < table.names.size(); ++i)
        by_name.emplace(normal_form(table.names[i]), table.first + i);
      for (auto [entry, end] = by_name.equal_range(normal_form(texts[row])); entry != end; ++entry)
        hits.push_back({asker, true, {row, entry->second}});
    }
  }
  std::vector<bool> is_an_id(mine.size());
  Buffer<Hit> all = send_to_ranks<Hit>(team, [&](const auto& emit) {
    for (const Hit& hit : hits) emit(hit.asker, hit);
  });
  std::stable_partition(all.begin(), all.end(), [](const Hit& hit) { return !hit.is_by_name; });
  std::vector<FoundId> found;
  for (const Hit& hit : all) {
    if (!is_an_id[hit.found.row]) found.push_back(hit.found);
    if (!hit.is_by_name) is_an_id[hit.found.row] = true;
  }
  return found;
}

}  // namespace

std::vector<FoundId> find_ids(const IdTable& table, const Owners& owners, std::size_t rows,
                              const TextOf& text_of) {
  const Communicator& team = owners.team();
  const Buffer<std::uint32_t> indices = find_as_spelled(table, team, rows, text_of);
  std::vector<FoundId> found;
  std::vector<std::uint32_t> left;
  for (std::uint32_t row = 0; row < rows; ++row) {
    if (indices[row] != kNobody) {
      found.push_back({row, indices[row]});
    } else if (!text_of(row).empty()) {
      left.push_back(row);
    }
  }
  const auto is_accented = [&](std::uint32_t row) { return has_accents(text_of(row)); };
  std::array<std::uint64_t, 3> counts = {table.names.size(), left.size(),
                                         std::ranges::any_of(left, is_accented)};
  team.sum(counts);
  const auto [names, unmatched, accented] = counts;
  if ((names > 0 ? unmatched : accented) == 0) return found;

  if (names == 0) std::erase_if(left, std::not_fn(is_accented));
  std::vector<std::string> texts(left.size());
  std::ranges::transform(left, texts.begin(), text_of);
  for (const auto [place, index] : find_anywhere(table, team, texts)) found.push_back({left[place], index});
  std::ranges::stable_sort(found, {}, &FoundId::row);
  return found;
}

std::vector<std::optional<std::size_t>> find_each(const IdTable& table, const Owners& owners,
                                                  const std::vector<std::string>& ids) {
  std::vector<double> numbers;  // from 1
  numbers.reserve(ids.size());
  for (const std::string& id : ids)
    numbers.push_back(static_cast<double>(table.find(id).value_or(SIZE_MAX) + 1));
  if (!ids.empty()) owners.team().max(numbers);
  std::vector<std::optional<std::size_t>> indices(ids.size());
  for (std::size_t i = 0; i < ids.size(); ++i) {
    if (numbers[i] > 0) indices[i] = static_cast<std::size_t>(numbers[i]) - 1;
  }
  return indices;
}

Labels labels_of(const IdTable& table, const Owners& owners, const std::vector<std::size_t>& indices) {
  Labels held;
  for (const std::size_t index : indices) {
    if (index - table.first >= table.size()) continue;
    held.ids.push_back(table.id(index));
    if (table.names.size() > 0) held.names.push_back(table.name(index));
  }
  if (!owners.are_divided()) return held;
  std::vector<Labels> by_slice;
  for (const std::string& packed : owners.team().all_gather(pack(held)))
    by_slice.push_back(unpack<Labels>(packed));
  std::vector<std::size_t> taken(by_slice.size());
  Labels all;
  for (const std::size_t index : indices) {
    const std::uint32_t slice = owners.slices().slice_of(id_at<UserId>(index));
    if (!by_slice[slice].names.empty()) all.names.push_back(by_slice[slice].names[taken[slice]]);
    all.ids.push_back(by_slice[slice].ids[taken[slice]++]);
  }
  return all;
}

}  // namespace amphib
