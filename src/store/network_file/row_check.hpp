#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>
#include <span>
#include <type_traits>

#include "network/provider_layer.hpp"
#include "support/buffer.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"
#include "support/vector_code.hpp"

namespace amphib::network_file {

inline bool is_probability(float value) { return (value >= 0) & (value <= 1); }

/// The first of [0, count) that is faulty. The search has no early exit, so it runs as vector code.
template <class IsFaulty>
[[gnu::always_inline]] inline std::optional<std::size_t> first_fault(std::size_t count,
                                                                     const IsFaulty& is_faulty) {
  unsigned faults = 0;
  for (std::size_t i = 0; i < count; ++i) faults |= static_cast<unsigned>(is_faulty(i));
  if (faults == 0) return std::nullopt;
  std::size_t first = 0;
  while (!is_faulty(first)) ++first;
  return first;
}

/// The row of each entry in some rows of a table. Rows are short and uneven, so a loop over each would
/// mostly wait on mispredicted branches; with the rows spelled out, one flat loop checks them all.
class RowOwners {
 public:
  /// The offsets start at `first_row` of the table.
  std::span<const std::uint32_t> of(std::span<const std::uint64_t> offsets, Range rows,
                                    std::size_t first_row) {
    const std::uint64_t first = offsets[rows.begin];
    const std::size_t count = offsets[rows.end] - first;
    if (owners_.size() < count + kStride) owners_ = Buffer<std::uint32_t>(count + count / 2 + kStride);
    for (std::size_t row = rows.begin; row < rows.end; ++row) {
      // What spills past the end of this row, the next rows write over.
      std::uint32_t* at = owners_.data() + (offsets[row] - first);
      const std::uint32_t* end = owners_.data() + (offsets[row + 1] - first);
      do {
        at = std::fill_n(at, kStride, static_cast<std::uint32_t>(first_row + row));
      } while (at < end);
    }
    return {owners_.data(), count};
  }

 private:
  static constexpr std::size_t kStride = 32;
  Buffer<std::uint32_t> owners_;
};

inline std::uint32_t position_of(UserId source) { return static_cast<std::uint32_t>(source); }
template <class Id>
std::uint32_t position_of(const Link<Id>& link) {
  return static_cast<std::uint32_t>(link.to);
}

struct RowFault {
  std::uint32_t row;
  const char* problem;
};

/// Checks arcs or links whose rows are `owners`, and which may point at positions below `bound`.
template <class Entry>
AMPHIB_FOR_EACH_CPU std::optional<RowFault> find_row_fault(std::span<const Entry> entries,
                                                           std::span<const std::uint32_t> owners,
                                                           std::uint32_t bound) {
  if (entries.empty()) return std::nullopt;
  const auto at = [&](std::size_t i) { return position_of(entries[i]); };
  if (const auto i = first_fault(entries.size(), [&](std::size_t j) { return at(j) >= bound; })) {
    return RowFault{owners[*i], "points outside the network"};
  }
  const auto descends = [&](std::size_t j) {
    const bool in_one_row = owners[j] == owners[j + 1];
    const bool is_not_below = at(j) >= at(j + 1);
    return in_one_row & is_not_below;
  };
  if (const auto i = first_fault(entries.size() - 1, descends)) {
    return RowFault{owners[*i], "is not in strictly ascending order"};
  }
  if constexpr (std::is_same_v<Entry, UserId>) {
    const auto i = first_fault(entries.size(), [&](std::size_t j) { return at(j) == owners[j]; });
    if (i) return RowFault{owners[*i], "has a self-loop"};
  } else {
    const auto i =
        first_fault(entries.size(), [&](std::size_t j) { return !is_probability(entries[j].probability); });
    if (i) return RowFault{owners[*i], "has a probability outside [0, 1]"};
  }
  return std::nullopt;
}

/// A sum over links that does not depend on their order, or on the side from which they are listed.
template <class Id>
AMPHIB_FOR_EACH_CPU std::uint64_t sum_of_link_hashes(std::span<const Link<Id>> links,
                                                     std::span<const std::uint32_t> owners) {
  // Steps of 32 bits, which vector units have. The shifts and two multipliers are of Wellons's lowbias32.
  const auto scramble = [](std::uint32_t bits) {
    bits = (bits ^ bits >> 16) * 0x7feb352d;
    return bits ^ bits >> 15;
  };
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < links.size(); ++i) {
    const std::uint32_t user = std::is_same_v<Id, UserId> ? position_of(links[i]) : owners[i];
    const std::uint32_t provider = user ^ position_of(links[i]) ^ owners[i];
    const std::uint32_t of_user =
        scramble(user ^ std::bit_cast<std::uint32_t>(links[i].probability) * 0x9e3779b1);
    const std::uint32_t of_both = scramble(of_user + provider * 0x846ca68b);
    sum += std::uint64_t{of_both | 1} * (user + of_both) + of_user;
  }
  return sum;
}

}  // namespace amphib::network_file
