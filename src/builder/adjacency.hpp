#pragma once

#include <cstdint>
#include <type_traits>

#include "builder/row_list.hpp"
#include "network/provider_layer.hpp"

namespace amphib {

/// The rows that were left out.
struct DroppedRows {
  std::uint64_t self_loops = 0;
  std::uint64_t repeats = 0;
  std::uint64_t conflicts = 0;  ///< the repeats whose value differs from the one that was kept
  KeyPair first_conflict{};

  void append(const DroppedRows& later);
};

/// For each owner, the users at the other end of its rows, ascending. An Entry is a UserId, or a
/// Link<UserId> that carries the row's value.
template <class Entry>
struct Adjacency {
  Buffer<std::uint64_t> offsets;
  Buffer<Entry> entries;
  DroppedRows dropped;
  std::size_t first_owner = 0;  ///< where it is a slice of a layer
};

template <class Entry>
constexpr bool kHasValue = !std::is_same_v<Entry, UserId>;

inline UserId user_of(UserId entry) { return entry; }
inline UserId user_of(Link<UserId> entry) { return entry.to; }

enum class Layer {
  social,    ///< a row belongs to its target, and may be a self-loop or undirected
  provider,  ///< a row belongs to its provider
};

/// Calls visit(owner, user, row) for each entry that the rows make. Returns how many were self-loops.
template <class Visit>
std::uint64_t for_each_entry(std::span<const KeyPair> pairs, bool undirected, Layer layer,
                             const Visit& visit) {
  std::uint64_t self_loops = 0;
  for (std::size_t row = 0; row < pairs.size(); ++row) {
    const KeyPair pair = pairs[row];
    if (layer == Layer::provider) {
      visit(pair.from, pair.to, row);
    } else if (pair.from == pair.to) {
      ++self_loops;
    } else {
      visit(pair.to, pair.from, row);
      if (undirected) visit(pair.from, pair.to, row);
    }
  }
  return self_loops;
}

/// Sorts rows whose keys have become positions, and frees them. Of repeated rows the one with the largest
/// value stays, or their sum if `rows.adds_repeats`, so that their order cannot matter.
template <class Entry>
Adjacency<Entry> group_rows(RowList& rows, Layer layer, std::size_t owners, int threads);

}  // namespace amphib
