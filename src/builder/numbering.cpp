// Small numbers that lie close together are numbered by a bitmap. Any other ids go through a sample sort:
// each rank sends its distinct ids to the ranks whose ranges hold them, and gets their positions back.

#include <fmt/format.h>

#include <algorithm>
#include <boost/sort/block_indirect_sort/block_indirect_sort.hpp>
#include <unordered_map>

#include "builder/divided_ids.hpp"
#include "builder/number_set.hpp"
#include "cluster/text_exchange.hpp"
#include "support/random.hpp"

namespace amphib {
namespace {

/// The length and the first bytes of an id, which decide most comparisons without a cache miss. The lowest 32
/// bits are zero.
using Prefix = __uint128_t;

Prefix prefix_of(std::string_view id) {
  constexpr std::size_t kBytes = 10;
  if (id.size() >= UINT16_MAX) return Prefix{UINT16_MAX} << 112;
  std::uint64_t high = id.size();
  std::uint64_t low = 0;
  for (std::size_t i = 0; i < kBytes; ++i) {
    std::uint64_t& word = i < 6 ? high : low;
    word = word << 8 | (i < id.size() ? id[i] & 0xFF : 0);
  }
  return Prefix{high} << 64 | Prefix{low} << 32;
}

/// Ranges of ids, one for each rank, that hold about equally many of those that the ranks have.
class IdRanges {
 public:
  IdRanges(const Communicator& ranks, const IdPool& pool, std::span<const std::uint32_t> used) {
    const std::uint64_t step = ranks.sum(used.size()) / std::max(4096, 32 * ranks.size()) + 1;
    std::string mine;
    for (std::size_t i = step / 2; i < used.size(); i += step) mine.append(pool[used[i]]) += '\0';
    const Buffer<char> all = ranks.concatenate<char>(mine);
    std::vector<std::string_view> sample;
    for (std::size_t at = 0; at < all.size(); at += sample.back().size() + 1) sample.emplace_back(&all[at]);
    std::ranges::sort(sample, id_less);
    for (int rank = 1; rank < ranks.size() && !sample.empty(); ++rank) {
      firsts_.emplace_back(sample[sample.size() * rank / ranks.size()]);
      prefixes_.push_back(prefix_of(firsts_.back()));
    }
    prefixes_.resize(std::bit_ceil(prefixes_.size() + 1), ~Prefix{0});
  }

  std::size_t rank_of(std::string_view id) const {
    const Prefix prefix = prefix_of(id);
    std::size_t rank = 0;  // by a search without branches, which could not be predicted
    for (std::size_t step = prefixes_.size() / 2; step > 0; step /= 2)
      rank += step * static_cast<std::size_t>(prefixes_[rank + step - 1] < prefix);
    return prefixes_[rank] != prefix ? rank
                                     : std::ranges::upper_bound(firsts_, id, id_less) - firsts_.begin();
  }

 private:
  std::vector<std::string> firsts_;  // of each range but the first
  std::vector<Prefix> prefixes_;
};

/// Gives small numbers keys in a pool, and spells each only once.
class PooledNumbers {
 public:
  explicit PooledNumbers(IdPool& pool) : pool_(pool) {}

  IdKey key(IdKey number) {
    KeyPair& slot = slot_of(number);
    if (slot.to != 0) return slot.to;
    const IdKey pooled = pool_.pooled_key(fmt::to_string(number));
    slot = {number, pooled};
    if (3 * ++count_ < 2 * slots_.size()) return pooled;
    for (const KeyPair old : std::exchange(slots_, Buffer<KeyPair>(2 * slots_.size(), KeyPair{}))) {
      if (old.to != 0) slot_of(old.from) = old;
    }
    return pooled;
  }

 private:
  KeyPair& slot_of(IdKey number) {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = mix(number) & mask;
    while (slots_[at].to != 0 && slots_[at].from != number) at = (at + 1) & mask;
    return slots_[at];
  }

  IdPool& pool_;
  Buffer<KeyPair> slots_ = Buffer<KeyPair>(64, KeyPair{});
  std::size_t count_ = 0;
};

class Numbering {
 public:
  Numbering(const Communicator& ranks, DraftIds& ids, std::vector<KeyColumns> columns)
      : ranks_(ranks), ids_(ids), columns_(std::move(columns)), claim_(ids.pool.claim) {}

  /// This rank's range of the ids.
  IdTable run(bool merges_spellings, const Notify& notify) {
    const std::unordered_map<IdKey, IdKey> united = unite_spellings(ranks_, ids_, merges_spellings, notify);
    std::atomic<IdKey> bound = 0;  // above the keys that are numbers, and at most twice the largest
    std::uint64_t keys = ids_.declared.size();
    ranks_.agree([&] {
      if (!united.empty())
        replace(ranks_.threads(), [&](IdKey key) { return united.contains(key) ? united.at(key) : key; });
      read(ranks_.threads(), [&](IdKey key) {
        for (IdKey old = bound.load(std::memory_order_relaxed); key >= old && key < kFirstPooledKey;) {
          if (bound.compare_exchange_weak(old, std::bit_ceil(key + 1))) break;
        }
      });
      for (const KeyColumns& list : columns_) keys += list.rows->size() * (list.from && list.to ? 2 : 1);
    });
    const auto most = static_cast<IdKey>(ranks_.max(bound));
    const bool is_sparse = (ranks_.is_coordinator() && most / 128 > keys + 1024) ||
                           NumberSet::bytes_for(most) > ids_.scratch->budget().room / 3;
    if (!ranks_.any(is_sparse || ids_.pool.size() > 0)) return by_bitmap(most);
    ranks_.agree([&] {
      PooledNumbers numbers(ids_.pool);
      if (bound > 0) replace(1, [&](IdKey key) { return key < kFirstPooledKey ? numbers.key(key) : key; });
    });
    return by_sorting();
  }

 private:
  template <class Pair, class Visit>
  static void visit_ends(KeyColumns list, std::span<Pair> pairs, const Visit& visit) {
    for (Pair& pair : pairs) {
      if (list.from) visit(pair.from);
      if (list.to) visit(pair.to);
    }
  }

  template <class Visit>
  void read(int threads, const Visit& visit) const {
    for (const KeyColumns& list : columns_)
      list.rows->read_pairs(threads, [&](std::span<const KeyPair> pairs) { visit_ends(list, pairs, visit); });
    std::ranges::for_each(ids_.declared, visit);
  }

  template <class Replacement>
  void replace(int threads, const Replacement& replacement) const {
    const auto visit = [&](IdKey& key) { key = replacement(key); };
    for (const KeyColumns& list : columns_)
      list.rows->change_pairs(threads, [&](std::span<KeyPair> pairs) { visit_ends(list, pairs, visit); });
    std::ranges::for_each(ids_.declared, visit);
  }

  /// The keys in use, less `first`.
  NumberSet keys_in_use(IdKey first, std::size_t bound) const {
    NumberSet used(bound);
    // While the bitmap fits one core's cache, threads would lose more by trading its lines than they gain.
    read(bound <= (1 << 22) && ranks_.threads() <= 4 ? 1 : ranks_.threads(),
         [&](IdKey key) { used.insert(key - first); });
    return used;
  }

  IdTable by_bitmap(IdKey bound) const {
    NumberSet numbers;
    ranks_.agree([&] {
      claim_(NumberSet::bytes_for(bound));
      numbers = keys_in_use(0, bound);
    });
    numbers.close(ranks_);
    IdTable table;
    ranks_.agree([&] {
      claim_(NumberSet::bytes_for(bound) + numbers.size() / ranks_.size() * sizeof(std::uint64_t));
      table.numbers = numbers.members(ranks_.rank(), ranks_.size());
      const bool keys_are_positions =
          numbers.position_of(static_cast<IdKey>(numbers.size())) == numbers.size();
      if (!keys_are_positions) replace(ranks_.threads(), [&](IdKey key) { return numbers.position_of(key); });
    });
    return table;
  }

  IdTable by_sorting() const {
    IdPool pool = std::move(ids_.pool);
    pool.drop_index();
    Buffer<std::uint32_t> used;  // a pool may hold more, such as labels
    Buffer<std::uint32_t> by_key;
    ranks_.agree([&] {
      const NumberSet in_use = keys_in_use(kFirstPooledKey, pool.size());
      used.reserve(pool.size());
      for (std::uint32_t i = 0; i < pool.size(); ++i) {
        if (in_use.contains(i)) used.push_back(i);
      }
      by_key.resize(pool.size());
    });
    IdTable table =
        ranks_.size() == 1 ? sort(pool, used, by_key) : sort_on_all(std::move(pool), used, by_key);
    ranks_.agree(
        [&] { replace(ranks_.threads(), [&](IdKey key) { return by_key[key - kFirstPooledKey]; }); });
    return table;
  }

  // The next two give the `used` ids of the pool their `positions`.

  IdTable sort_on_all(IdPool pool, std::span<const std::uint32_t> used,
                      std::span<std::uint32_t> positions) const {
    constexpr std::size_t kBatch = 1024;
    const IdRanges ranges(ranks_, pool, used);
    const auto id_of = [&](std::size_t i) { return pool[used[i]]; };
    TextExchange sent(ranks_, used.size(), id_of, [&](std::size_t i) { return ranges.rank_of(id_of(i)); });
    pool = {};
    pool.claim = [&](std::uint64_t bytes) { claim_(bytes + sent.bytes() + 8 * (used.size() + sent.size())); };
    Buffer<std::uint32_t> answers;
    Buffer<std::uint32_t> mine;
    ranks_.agree([&] {
      answers.resize(sent.size());
      std::vector<WantedKey> batch;
      sent.for_each([&](std::size_t i, std::string_view id) {
        batch.push_back({id, &answers[i]});
        if (batch.size() < kBatch && i + 1 < sent.size()) return;
        pool.insert(batch);
        batch.clear();
      });
      pool.drop_index();
      mine.resize(pool.size());
      std::iota(mine.begin(), mine.end(), 0);
    });
    IdTable table = sort(pool, mine, mine);
    for (std::uint32_t& answer : answers) answer = mine[answer - kFirstPooledKey];
    answers = std::move(sent).reply(std::move(answers));
    for (std::size_t i = 0; i < used.size(); ++i) positions[used[i]] = answers[i];
    return table;
  }

  /// The ids of lower ranks come before these.
  IdTable sort(const IdPool& pool, std::span<const std::uint32_t> used,
               std::span<std::uint32_t> positions) const {
    const std::uint64_t first = starts_by_rank(ranks_, used.size())[ranks_.rank()];
    const bool has_text = ranks_.any(
        !std::ranges::all_of(used, [&](std::uint32_t i) { return as_plain_number(pool[i]).has_value(); }));
    IdTable table;
    ranks_.agree([&] {
      Buffer<Prefix> entries(used.size());
      std::ranges::transform(used, entries.begin(), [&](std::uint32_t i) { return prefix_of(pool[i]) | i; });
      const auto id_in = [&](Prefix entry) { return pool[static_cast<std::uint32_t>(entry)]; };
      boost::sort::block_indirect_sort(
          entries.begin(), entries.end(),
          [&](Prefix a, Prefix b) { return a >> 32 != b >> 32 ? a < b : id_less(id_in(a), id_in(b)); },
          ranks_.threads());
      Buffer<std::uint64_t> numbers(has_text ? 0 : entries.size());
      for (std::size_t i = 0; i < entries.size(); ++i) {
        positions[static_cast<std::uint32_t>(entries[i])] = static_cast<std::uint32_t>(first + i);
        if (!has_text) numbers[i] = *as_plain_number(id_in(entries[i]));
      }
      table.numbers = std::move(numbers);
      if (has_text)
        table.texts =
            table_of(entries.size(), ranks_.threads(), [&](std::size_t i) { return id_in(entries[i]); });
    });
    return table;
  }

  const Communicator& ranks_;
  DraftIds& ids_;
  std::vector<KeyColumns> columns_;
  std::function<void(std::uint64_t)> claim_;
};

std::uint64_t bytes_of(const StringTable& strings) {
  return strings.offsets.size_bytes() + strings.bytes.size_bytes();
}

}  // namespace

DividedIds number_ids(const Communicator& ranks, DraftIds ids, std::vector<KeyColumns> columns,
                      const std::string& odd_ids, const Notify& notify, Questions& questions) {
  constexpr std::uint64_t kBytesToCheckOrNameAnId = 24;
  const auto claim = ids.pool.claim;
  DividedIds table(ranks, Numbering(ranks, ids, std::move(columns)).run(odd_ids == "merge", notify));
  const std::uint64_t held = table.mine().numbers.size_bytes() + bytes_of(table.mine().texts);
  const std::uint64_t names = ranks.sum(ids.names.size());
  ranks.agree([&] {
    ids.declared = std::vector<IdKey>();
    ids.claim_declared(0);
    claim(held + kBytesToCheckOrNameAnId * (names > 0 ? table.mine().size() : table.mine().texts.size()));
  });
  if (odd_ids.empty()) check_id_spellings(ranks, table, ids.kind, questions);
  const std::size_t named = names > 0 && table.size() > 0 ? table.attach_names(ids.names) : 0;
  ranks.agree([&] {
    if (2 * named < std::min(table.size(), names)) {
      notify(fmt::format(
          "only {} of the {} {} got a display name; check that the names are listed by the same ids", named,
          table.size(), ids.kind));
    }
    ids.names = NameList();
    ids.claim_names(bytes_of(table.mine().names));
    claim(held);
    ids.scratch->return_free_memory();
  });
  return table;
}

}  // namespace amphib
