#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string_view>

#include "support/buffer.hpp"

namespace amphib {

/// Stands for an id in four bytes until all ids are known. A plain number below kFirstPooledKey is its
/// own key, so the commonest files need no look-up at all; any other id has its key from an IdPool.
using IdKey = std::uint32_t;
constexpr IdKey kFirstPooledKey = IdKey{1} << 31;

/// The key of an id that needs no pool.
std::optional<IdKey> own_key(std::string_view id);

/// The same in every release, so that random choices may be keyed by it.
std::uint64_t hash_id(std::string_view id);

/// An id that is not a small number, and where its key is to go.
struct WantedKey {
  std::string_view id;
  IdKey* place;
};

/// A dictionary of ids: their texts end to end, under an open-addressing hash table.
class IdPool {
 public:
  IdKey key(std::string_view id);
  /// A key from kFirstPooledKey up, even for a small number.
  IdKey pooled_key(std::string_view id);
  /// That key as a position for `operator[]`.
  std::uint32_t position_of(std::string_view id) { return pooled_key(id) - kFirstPooledKey; }
  /// The keys of many ids, whose cache misses overlap.
  void insert(std::span<const WantedKey> wanted);
  /// Fills in the keys that the pool has, and returns the rest, moved to the front. Threads may call it at
  /// once.
  std::span<WantedKey> look_up(std::span<WantedKey> wanted) const;
  /// Whether this pool or another rank's has it. False for a small number, which no pool keeps.
  bool has(std::string_view id) const;

  std::size_t size() const { return offsets_.size() - 1; }
  std::size_t text_bytes() const { return bytes_.size(); }
  /// The most that these ids take, while the pool grows or while they are sorted into a table.
  std::uint64_t peak_bytes() const { return 45 * size() + 2 * text_bytes(); }
  /// The id whose key is kFirstPooledKey + position.
  std::string_view operator[](std::size_t position) const {
    return {bytes_.data() + offsets_[position], offsets_[position + 1] - offsets_[position]};
  }
  /// Frees the hash table, after which no key can be asked for.
  void drop_index() { slots_ = Buffer<Slot>(); }

  /// If set, it is told ahead of time how much memory the ids need. It may throw.
  std::function<void(std::uint64_t)> claim;
  /// Set while other ranks keep some of the ids.
  std::function<bool(std::string_view)> is_on_another_rank;

 private:
  struct Slot {
    std::uint32_t hash;
    IdKey key;  // 0 when free
  };

  /// The slot that holds `id`, or the free one where it belongs.
  std::size_t slot_of(std::string_view id, std::uint32_t hash) const;
  IdKey find_or_add(std::string_view id, std::uint32_t hash);
  /// Calls visit(wanted id, its hash) once its slot and its text are on their way to the cache.
  template <class Visit>
  void with_prefetch(std::span<const WantedKey> wanted, const Visit& visit) const;
  void grow();

  Buffer<Slot> slots_ = Buffer<Slot>(64, Slot{});
  Buffer<std::uint64_t> offsets_ = {0};
  Buffer<char> bytes_;
  std::uint64_t claimed_ = 0;
};

}  // namespace amphib
