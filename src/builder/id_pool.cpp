#include "builder/id_pool.hpp"

#include <algorithm>
#include <array>

#include "amphib/error.hpp"
#include "network/id_table.hpp"
#include "support/hash.hpp"
#include "support/random.hpp"

namespace amphib {
namespace {

std::uint32_t short_hash(std::string_view id) {
  return static_cast<std::uint32_t>(hash_bytes(std::as_bytes(std::span(id))));
}

}  // namespace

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

IdKey IdPool::pooled_key(std::string_view id) { return find_or_add(id, short_hash(id)); }

bool IdPool::has(std::string_view id) const {
  return slots_[slot_of(id, short_hash(id))].key != 0 ||
         (is_on_another_rank && !own_key(id) && is_on_another_rank(id));
}

std::size_t IdPool::slot_of(std::string_view id, std::uint32_t hash) const {
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t at = hash & mask;; at = (at + 1) & mask) {
    const Slot slot = slots_[at];
    if (slot.key == 0 || (slot.hash == hash && (*this)[slot.key - kFirstPooledKey] == id)) return at;
  }
}

template <class Visit>
void IdPool::with_prefetch(std::span<const WantedKey> wanted, const Visit& visit) const {
  constexpr std::size_t kBatch = 64;
  std::array<std::uint32_t, kBatch> hashes{};
  std::array<const std::uint64_t*, kBatch> offsets{};
  for (std::size_t first = 0; first < wanted.size(); first += kBatch) {
    const auto batch = wanted.subspan(first, std::min(kBatch, wanted.size() - first));
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t i = 0; i < batch.size(); ++i) {
      hashes[i] = short_hash(batch[i].id);
      __builtin_prefetch(&slots_[hashes[i] & mask]);
    }
    for (std::size_t i = 0; i < batch.size(); ++i) {
      std::size_t at = hashes[i] & mask;
      while (slots_[at].key != 0 && slots_[at].hash != hashes[i]) at = (at + 1) & mask;
      offsets[i] = &offsets_[slots_[at].key % kFirstPooledKey];
      __builtin_prefetch(offsets[i]);
      __builtin_prefetch(offsets[i] + 1);
    }
    for (std::size_t i = 0; i < batch.size(); ++i) {
      __builtin_prefetch(bytes_.data() + *offsets[i]);
      __builtin_prefetch(bytes_.data() +
                         std::min<std::size_t>(*offsets[i] + 31, bytes_.size()));  // memcmp reads so far
    }
    for (std::size_t i = 0; i < batch.size(); ++i) visit(batch[i], hashes[i]);
  }
}

void IdPool::insert(std::span<const WantedKey> wanted) {
  with_prefetch(wanted, [&](WantedKey one, std::uint32_t hash) { *one.place = find_or_add(one.id, hash); });
}

std::span<WantedKey> IdPool::look_up(std::span<WantedKey> wanted) const {
  std::size_t unknown = 0;
  with_prefetch(wanted, [&](WantedKey one, std::uint32_t hash) {
    *one.place = slots_[slot_of(one.id, hash)].key;
    if (*one.place == 0) wanted[unknown++] = one;
  });
  return wanted.first(unknown);
}

IdKey IdPool::find_or_add(std::string_view id, std::uint32_t hash) {
  Slot& slot = slots_[slot_of(id, hash)];
  if (slot.key != 0) return slot.key;
  if (size() + 2 >= kFirstPooledKey) throw InputError("there are more than 2^31 different ids");
  if (claim && peak_bytes() >= claimed_) {
    const std::uint64_t ahead = peak_bytes() + peak_bytes() / 64 + 4096;
    claim(ahead);
    claimed_ = ahead;
  }
  const auto key = static_cast<IdKey>(kFirstPooledKey + size());
  bytes_.insert(bytes_.end(), id.begin(), id.end());
  offsets_.push_back(bytes_.size());
  slot = {hash, key};
  if (3 * size() >= 2 * slots_.size()) grow();
  return key;
}

void IdPool::grow() {
  Buffer<Slot> larger(2 * slots_.size(), Slot{});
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
