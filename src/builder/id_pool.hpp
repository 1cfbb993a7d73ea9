#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "support/buffer.hpp"

namespace amphib {

/// Stands for an id in four bytes until all ids are known. A plain number below kFirstPooledKey is its
/// own key, so the commonest files need no look-up at all; any other id has its key from an IdPool.
using IdKey = std::uint32_t;
constexpr IdKey kFirstPooledKey = IdKey{1} << 31;

/// The key of an id that needs no pool.
std::optional<IdKey> own_key(std::string_view id);

/// The same on every machine, so that random choices may be keyed by it.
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
  /// Fills in the keys that the pool has, and returns the rest, moved to the front. Threads may call it at
  /// once, and it overlaps the cache misses of many ids.
  std::span<WantedKey> look_up(std::span<WantedKey> wanted) const;
  std::string id(IdKey key) const;
  /// False for a small number, which no pool keeps.
  bool has(std::string_view id) const;

  std::size_t size() const { return offsets_.size() - 1; }
  std::size_t text_bytes() const { return bytes_.size(); }
  /// The most that these ids take while `number_ids` makes their table.
  std::uint64_t bytes_to_number() const { return bytes_to_number(size(), text_bytes()); }
  /// The id whose key is kFirstPooledKey + position.
  std::string_view operator[](std::size_t position) const {
    return {bytes_.data() + offsets_[position], offsets_[position + 1] - offsets_[position]};
  }
  /// Frees the hash table. Only `size`, `id` and `operator[]` work afterwards.
  void drop_index() { slots_ = Buffer<Slot>(); }

  /// If set, it is told ahead of time how much memory the ids need. It may throw.
  std::function<void(std::uint64_t)> claim;

 private:
  struct Slot {
    std::uint32_t hash;
    IdKey key;  // 0 when free
  };

  /// The slot that holds `id`, or the free one where it belongs.
  std::size_t slot_of(std::string_view id, std::uint32_t hash) const;
  static std::uint64_t bytes_to_number(std::uint64_t ids, std::uint64_t text);
  void grow();
  void claim_ahead(std::size_t more_bytes);

  Buffer<Slot> slots_;
  Buffer<std::uint64_t> offsets_ = {0};
  Buffer<char> bytes_;
  std::size_t claimed_ids_ = 0;
  std::size_t claimed_text_ = 0;
};

}  // namespace amphib
