#include "builder/id_pool.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "amphib/error.hpp"
#include "network/id_table.hpp"
#include "support/random.hpp"

namespace amphib {

std::uint64_t hash_id(std::string_view id) {
  std::uint64_t hash = mix(id.size());
  for (std::size_t start = 0; start < id.size(); start += 8) {
    std::uint64_t word = 0;
    for (const char byte : id.substr(start, 8)) word = word << 8 | static_cast<unsigned char>(byte);
    hash = draw(hash, word);
  }
  return hash;
}

std::optional<IdKey> own_key(std::string_view id) {
  const auto number = id.size() <= 10 ? as_plain_number(id) : std::nullopt;
  return number && *number < kFirstPooledKey ? std::optional(static_cast<IdKey>(*number)) : std::nullopt;
}

IdKey IdPool::key(std::string_view id) {
  const std::optional<IdKey> own = own_key(id);
  return own ? *own : pooled_key(id);
}

std::size_t IdPool::slot_of(std::string_view id, std::uint32_t hash) const {
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t at = hash & mask;; at = (at + 1) & mask) {
    const Slot slot = slots_[at];
    if (slot.key == 0 || (slot.hash == hash && (*this)[slot.key - kFirstPooledKey] == id)) return at;
  }
}

std::span<WantedKey> IdPool::look_up(std::span<WantedKey> wanted) const {
  if (slots_.empty()) return wanted;
  constexpr std::size_t kBatch = 64;
  const std::size_t mask = slots_.size() - 1;
  std::array<std::uint32_t, kBatch> hashes{};
  std::array<const std::uint64_t*, kBatch> offsets{};
  std::size_t unknown = 0;
  for (std::size_t first = 0; first < wanted.size(); first += kBatch) {
    const auto batch = wanted.subspan(first, std::min(kBatch, wanted.size() - first));
    for (std::size_t i = 0; i < batch.size(); ++i) {
      hashes[i] = static_cast<std::uint32_t>(hash_id(batch[i].id));
      __builtin_prefetch(&slots_[hashes[i] & mask]);
    }
    for (std::size_t i = 0; i < batch.size(); ++i) {
      std::size_t at = hashes[i] & mask;
      while (slots_[at].key != 0 && slots_[at].hash != hashes[i]) at = (at + 1) & mask;
      offsets[i] = &offsets_[slots_[at].key % kFirstPooledKey];
      __builtin_prefetch(offsets[i]);
    }
    for (std::size_t i = 0; i < batch.size(); ++i) __builtin_prefetch(bytes_.data() + *offsets[i]);
    for (std::size_t i = 0; i < batch.size(); ++i) {
      *batch[i].place = slots_[slot_of(batch[i].id, hashes[i])].key;
      if (*batch[i].place == 0) wanted[unknown++] = batch[i];
    }
  }
  return wanted.first(unknown);
}

IdKey IdPool::pooled_key(std::string_view id) {
  if (claim && (size() >= claimed_ids_ || bytes_.size() + id.size() > claimed_text_)) claim_ahead(id.size());
  if (3 * size() >= 2 * slots_.size()) grow();
  const auto hash = static_cast<std::uint32_t>(hash_id(id));
  const std::size_t at = slot_of(id, hash);
  if (slots_[at].key != 0) return slots_[at].key;
  if (size() + 2 >= kFirstPooledKey) throw InputError("there are more than 2^31 different ids");
  slots_[at] = {hash, static_cast<IdKey>(kFirstPooledKey + size())};
  bytes_.insert(bytes_.end(), id.begin(), id.end());
  offsets_.push_back(bytes_.size());
  return slots_[at].key;
}

std::string IdPool::id(IdKey key) const {
  return key < kFirstPooledKey ? std::to_string(key) : std::string((*this)[key - kFirstPooledKey]);
}

bool IdPool::has(std::string_view id) const {
  return !slots_.empty() && slots_[slot_of(id, static_cast<std::uint32_t>(hash_id(id)))].key != 0;
}

// Beside the pool, 20 bytes an id to sort them; then their order, their positions and the table.
std::uint64_t IdPool::bytes_to_number(std::uint64_t ids, std::uint64_t text) {
  return 8 * ids + text + std::max(20 * ids, 16 * ids + text);
}

void IdPool::claim_ahead(std::size_t more_bytes) {
  const std::size_t ids = size() + size() / 64 + 64;
  const std::size_t text = bytes_.size() + bytes_.size() / 64 + more_bytes + 1024;
  const std::uint64_t slots = sizeof(Slot) * std::bit_ceil(ids + ids / 2 + 1);
  // An array that grows is there twice for a moment.
  const std::uint64_t copies = std::max<std::uint64_t>({slots / 2, 8 * ids, text});
  claim(std::max(8 * ids + text + slots + copies, bytes_to_number(ids, text)));
  claimed_ids_ = ids;
  claimed_text_ = text;
}

void IdPool::grow() {
  Buffer<Slot> larger(std::max<std::size_t>(64, 2 * slots_.size()), Slot{});
  const std::size_t mask = larger.size() - 1;
  for (const Slot slot : slots_) {
    if (slot.key == 0) continue;
    std::size_t at = slot.hash & mask;
    while (larger[at].key != 0) at = (at + 1) & mask;
    larger[at] = slot;
  }
  slots_ = std::move(larger);
}

}  // namespace amphib
