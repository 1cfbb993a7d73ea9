// The two ways in which a sample leaves out sets that say little. docs/guarantees.md shows how the bounds
// allow for both.
//
// A set's size is measured by its work: the arcs that its members draw. That is known before the members
// are, and does not depend on their order.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "support/fields.hpp"

namespace amphib {

struct Shortcuts {
  static constexpr std::int64_t kNoCap = INT64_MAX / 2;

  /// A set of more work is *large*. It is cut, unless it is one of those that are finished.
  std::int64_t cap = kNoCap;
  /// Each set has one chance in this many of being finished whatever its work.
  std::uint32_t finish_one_in = 1;
  /// Lone sets are counted, if the diffusion has the tables for that.
  bool counts_lone = true;

  bool cuts() const { return cap != kNoCap; }
  bool operator==(const Shortcuts&) const = default;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, cap, finish_one_in, counts_lone);
  }
};

/// Sums over sets by their work. Class j holds the sets of up to 2^j - 1 that no earlier class does.
struct SizeClasses {
  static constexpr std::size_t kCount = 32;
  static std::size_t of(std::int64_t work) {
    return std::min<std::size_t>(kCount - 1, std::bit_width(static_cast<std::uint64_t>(work)));
  }
  static std::int64_t cap_of(std::size_t size_class) { return (std::int64_t{1} << size_class) - 1; }

  std::array<std::uint64_t, kCount> sets{};
  std::array<std::uint64_t, kCount> work{};

  void add(std::int64_t set_work, std::uint64_t copies = 1) {
    sets[of(set_work)] += copies;
    work[of(set_work)] += copies * set_work;
  }
};

}  // namespace amphib
