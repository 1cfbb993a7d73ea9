// A counting sort in two passes that both stay in cache and need no atomic operation. The owners are cut into
// at most 1024 bands. First each chunk groups its own entries by band; then each band collects its entries
// from all chunks.
#pragma once

#include <bit>
#include <cstdint>
#include <type_traits>

#include "builder/row_list.hpp"
#include "cluster/exchange.hpp"
#include "network/provider_layer.hpp"

namespace amphib {

/// The rows that were left out.
struct DroppedRows {
  std::uint64_t self_loops = 0;
  std::uint64_t repeats = 0;
  std::uint64_t conflicts = 0;  ///< the repeats whose value differs from the one that was kept
  KeyPair first_conflict{};     ///< it leads to the owner

  void append(const DroppedRows& later) {
    if (conflicts == 0) first_conflict = later.first_conflict;
    self_loops += later.self_loops;
    repeats += later.repeats;
    conflicts += later.conflicts;
  }
};

/// For each owner of a slice, the other ends of its rows, ascending. An Entry is a UserId, or a Link that
/// carries the row's value.
template <class Entry>
struct Adjacency {
  Buffer<std::uint64_t> offsets;
  Buffer<Entry> entries;
  std::size_t first_owner = 0;
};

template <class Entry>
constexpr bool kHasValue = !std::is_same_v<Entry, UserId>;

inline IdKey end_of(UserId entry) { return static_cast<IdKey>(entry); }
template <class Id>
IdKey end_of(Link<Id> entry) {
  return static_cast<IdKey>(entry.to);
}

template <class Entry>
Entry make_entry(IdKey end, [[maybe_unused]] float value) {
  if constexpr (kHasValue<Entry>) {
    return {decltype(Entry::to){end}, value};
  } else {
    return Entry{end};
  }
}

template <class Entry>
struct Owned {
  IdKey owner;
  Entry entry;
};

struct OwnerBands {
  explicit OwnerBands(Range all) : owners(all), shift(static_cast<int>(std::bit_width(all.size() / 1024))) {}
  std::size_t count() const { return (owners.size() >> shift) + 1; }
  std::size_t operator()(IdKey owner) const { return (owner - owners.begin) >> shift; }
  Range owners_in(std::size_t band) const {
    return {owners.begin + (band << shift), std::min(owners.end, owners.begin + ((band + 1) << shift))};
  }

  Range owners;
  int shift;
};

/// The second pass. Of repeated entries the one with the largest value stays, or with `adds_repeats` their
/// sum, so that their order cannot matter. The chunks give their memory back as the result grows, so the peak
/// is little more than theirs.
template <class Entry>
Adjacency<Entry> join_bands(std::vector<Groups<Owned<Entry>>> chunks, OwnerBands bands, bool adds_repeats,
                            int threads, DroppedRows& dropped);

}  // namespace amphib
