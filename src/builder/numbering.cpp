// Keys that are numbers are put in order by a set that knows its members' ranks. Pooled ids are sorted, and
// the two runs are merged.
#include "builder/numbering.hpp"

#include <algorithm>
#include <atomic>
#include <bit>

#include "builder/number_set.hpp"
#include "cluster/host_array.hpp"

namespace amphib {
namespace {

/// No key that is a number lies above this, which is less than twice the largest.
IdKey number_bound(const Keys& keys, int threads) {
  std::atomic<IdKey> bound = 0;
  keys.read(threads, [&](IdKey key) {
    if (key > bound.load(std::memory_order_relaxed) && key < kFirstPooledKey)
      bound |= std::bit_ceil(key + 1) - 1;
  });
  return bound;
}

class StringTableBuilder {
 public:
  void reserve(std::size_t strings, std::size_t bytes) {
    offsets_.reserve(strings + 1);
    bytes_.reserve(bytes);
  }
  void add(std::string_view text) {
    bytes_.insert(bytes_.end(), text.begin(), text.end());
    offsets_.push_back(bytes_.size());
  }
  StringTable finish() { return {std::move(offsets_), std::move(bytes_)}; }

 private:
  Buffer<std::uint64_t> offsets_ = {0};
  Buffer<char> bytes_;
};

/// Sorts positions in the pool by `id_less`. The length and the first bytes travel with each, as they decide
/// most comparisons without a cache miss.
Buffer<std::uint32_t> sorted_by_id(const DenseSet& positions, const IdPool& pool) {
  constexpr std::size_t kStartBytes = 10;
  Buffer<__uint128_t> entries;  // the length, the start and the position, from the top
  entries.reserve(positions.size());
  positions.for_each([&](std::uint32_t position) {
    const std::string_view id = pool[position];
    const bool is_long = id.size() >= UINT16_MAX;
    __uint128_t start = is_long ? UINT16_MAX : id.size();
    for (std::size_t i = 0; i < kStartBytes; ++i)
      start = start << 8 | (i < id.size() && !is_long ? id[i] & 0xFF : 0);
    entries.push_back(start << 32 | position);
  });
  std::sort(entries.begin(), entries.end(), [&](__uint128_t a, __uint128_t b) {
    if (a >> 32 != b >> 32) return a < b;
    return id_less(pool[static_cast<std::uint32_t>(a)], pool[static_cast<std::uint32_t>(b)]);
  });
  Buffer<std::uint32_t> sorted(entries.size());
  std::transform(entries.begin(), entries.end(), sorted.begin(),
                 [](__uint128_t entry) { return static_cast<std::uint32_t>(entry); });
  return sorted;
}

struct Merged {
  IdTable table;
  Array<std::uint32_t> positions;  ///< in the table: of the numbers by rank, then of the ids of the pool
};

constexpr std::size_t kMostDigits = 10;  // of a number that is its own key

template <class Set>
Merged merge(const Set& numbers, const DenseSet& used, const IdPool& pool) {
  const Buffer<std::uint32_t> pooled = sorted_by_id(used, pool);
  const bool all_plain = std::all_of(pooled.begin(), pooled.end(),
                                     [&](auto at) { return as_plain_number(pool[at]).has_value(); });

  Buffer<std::uint32_t> positions(numbers.size() + pool.size(), 0);
  Buffer<std::uint64_t> plain;
  StringTableBuilder texts;
  const std::size_t count = numbers.size() + pooled.size();
  all_plain ? plain.reserve(count) : texts.reserve(count, pool.text_bytes() + kMostDigits * numbers.size());
  std::uint32_t next = 0;
  const auto append = [&](std::string_view id) {
    all_plain ? plain.push_back(*as_plain_number(id)) : texts.add(id);
    return next++;
  };
  auto waiting = pooled.begin();
  const auto append_waiting = [&] {
    positions[numbers.size() + *waiting] = append(pool[*waiting]);
    ++waiting;
  };
  std::size_t rank = 0;
  numbers.for_each([&](std::uint32_t member) {
    const std::string number = std::to_string(member);
    while (waiting != pooled.end() && id_less(pool[*waiting], number)) append_waiting();
    positions[rank++] = append(number);
  });
  while (waiting != pooled.end()) append_waiting();
  return {all_plain ? IdTable{.numbers = std::move(plain)} : IdTable{.texts = texts.finish()},
          std::move(positions)};
}

/// Numbers the ids, with either kind of set for the keys that are numbers.
struct Numbering {
  const Communicator& ranks;
  IdPool& pool;
  Keys& keys;
  std::function<void(std::uint64_t)> claim;  // for all but what the pool has claimed

  template <class Set>
  IdTable with(Set& numbers, int insert_threads) const {
    const std::size_t pool_size = ranks.broadcast_value(pool.size());
    DenseSet pooled;
    ranks.agree([&] {
      pooled = DenseSet(pool_size);
      keys.read(insert_threads, [&](IdKey key) {
        key < kFirstPooledKey ? numbers.insert(key) : pooled.insert(key - kFirstPooledKey);
      });
    });
    numbers.close(ranks);
    pooled.close(ranks);
    return pool_size == 0 ? of_numbers(numbers) : of_both(numbers, pooled, pool_size);
  }

  template <class Set>
  IdTable of_numbers(const Set& numbers) const {
    Buffer<std::uint64_t> table;
    ranks.agree([&] {
      const std::size_t listed = ranks.is_coordinator() ? numbers.size() : 0;
      claim(numbers.bytes() + listed * sizeof(std::uint64_t));
      table.reserve(listed);
      std::uint32_t last = 0;
      numbers.for_each([&](std::uint32_t member) {
        if (listed > 0) table.push_back(member);
        last = member;
      });
      const bool keys_are_positions = last + std::size_t{1} == numbers.size();
      if (!keys_are_positions) keys.replace(ranks.threads(), [&](IdKey key) { return numbers.rank(key); });
    });
    return {.numbers = std::move(table)};
  }

  template <class Set>
  IdTable of_both(const Set& numbers, const DenseSet& pooled, std::size_t pool_size) const {
    const std::uint64_t position_bytes = (numbers.size() + pool_size) * sizeof(std::uint32_t);
    const int copies = ranks.size() == 1 ? 0 : copies_on_host(ranks, position_bytes);
    const bool holds_a_copy = copies > 1 || (copies == 1 && ranks.host().is_coordinator());
    ranks.agree([&] {
      const std::size_t listed = ranks.is_coordinator() ? numbers.size() : 0;
      claim(numbers.bytes() + pooled.bytes() + (holds_a_copy ? position_bytes : 0) +
            (20 + kMostDigits) * listed);
    });
    Merged merged;
    ranks.on_coordinator([&] { merged = merge(numbers, pooled, std::exchange(pool, {})); });
    const Array<std::uint32_t> positions = share_from_coordinator(ranks, merged.positions);
    ranks.agree([&] {
      keys.replace(ranks.threads(), [&](IdKey key) {
        return positions[key < kFirstPooledKey ? numbers.rank(key)
                                               : numbers.size() + (key - kFirstPooledKey)];
      });
    });
    return merged.table;
  }
};

}  // namespace

IdTable number_ids(const Communicator& ranks, IdPool pool, Keys keys, Scratch& scratch,
                   const std::string& what) {
  pool.drop_index();
  const std::uint64_t for_pool = pool.bytes_to_number();
  const Numbering numbering{ranks, pool, keys,
                            [&](std::uint64_t bytes) { scratch.claim(what, for_pool + bytes); }};
  const int threads = ranks.threads();
  IdKey bound = 0;
  ranks.agree([&] { bound = number_bound(keys, threads); });
  bound = static_cast<IdKey>(ranks.max(bound));

  std::uint64_t count = keys.extra.size();
  for (const KeyColumns& list : keys.columns) count += list.rows->size() * (list.from && list.to ? 2 : 1);
  const bool dwarfs_the_rows = ranks.is_coordinator() && bound / 128 > count;
  if (ranks.any(dwarfs_the_rows || DenseSet::bytes_for(bound) > scratch.budget().room / 4)) {
    SparseSet numbers(numbering.claim);
    return numbering.with(numbers, 1);
  }
  DenseSet numbers;
  ranks.agree([&] {
    numbering.claim(DenseSet::bytes_for(bound));
    numbers = DenseSet(bound);
  });
  // While the bitmap fits one core's cache, threads would lose more by trading its lines than they gain.
  return numbering.with(numbers, bound < (1 << 22) && threads <= 4 ? 1 : threads);
}

std::size_t attach_names(IdTable& table, const NameList& names) {
  if (names.empty()) return 0;
  std::vector<std::string_view> by_position(table.size());
  for (const auto& [id, name] : names) {
    if (const auto position = table.find(id)) by_position[*position] = name;
  }
  StringTableBuilder builder;
  builder.reserve(table.size(), 0);
  std::size_t named = 0;
  for (const std::string_view name : by_position) {
    builder.add(name);
    named += name.empty() ? 0 : 1;
  }
  if (named > 0) table.names = builder.finish();
  return named;
}

}  // namespace amphib
