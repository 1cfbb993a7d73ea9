// What the diffusion models are built from.
//
// In reverse, a model makes a number of draws among a user's in-arcs, and an arc is live if a draw picks
// it. The cost then follows the live arcs, not the degree. A reverse rule has these members:
//
//   prefetch(user)              asks for what the counts will read
//   quick_count(row, key)       how many draws, from to_unit(key) alone where that is none
//   slow_count(row, key, most)  if it has this, a quick count of kManyDraws or more is only a call for it;
//                               past `most`, it may stop counting
//   chance_of_none(row)         at most the chance of no draw
//   kNoneIsLow                  whether those are the lowest keys, or else the highest
//   draw_arc(row, number, bits) which arc one picks
//   prefetch(drawn)             asks for what the next two will read
//   settle(drawn_arcs)          finishes the pick, where that takes a look at the arcs
//   source(drawn)               who that arc comes from, or the row's own user for a miss
//
// They take users whom this rank holds.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "network/graph.hpp"
#include "sampling/alias_table.hpp"

namespace amphib {

struct InArcs {
  std::uint64_t first;
  std::uint32_t degree;
  UserId user;

  /// `offsets` start at `first_user`.
  static InArcs of(const std::uint64_t* offsets, UserId user, std::size_t first_user = 0) {
    const std::uint64_t* row = &offsets[index_of(user) - first_user];
    return {row[0], static_cast<std::uint32_t>(row[1] - row[0]), user};
  }
  static InArcs of(const Graph& graph, UserId user) {
    return of(graph.offsets.data(), user, graph.held_users().begin);
  }
};

struct DrawnArc {
  std::uint64_t arc;
  std::uint32_t coin;
  UserId user;
};

/// A Poisson variate, by inversion of to_unit(key), or some lower number that is above `most`.
std::uint32_t poisson(double mean, std::uint64_t key, std::int64_t most);

constexpr std::uint32_t kManyDraws = 8;

template <class Arcs>
std::uint32_t exact_count(const Arcs& arcs, std::uint32_t quick, const InArcs& row, std::uint64_t key,
                          std::int64_t most) {
  if constexpr (requires { arcs.slow_count(row, key, most); }) {
    if (quick >= kManyDraws) return arcs.slow_count(row, key, most);
  }
  return quick;
}

/// The start of a count's distribution function, to 15 bits, which settles most keys without a branch.
class alignas(16) CountTable {
 public:
  using Chances = std::array<double, kManyDraws>;  ///< of each count

  explicit CountTable(const Chances& chances);
  /// kManyDraws where the key is beyond the table, or too near a step of it.
  std::uint32_t count(std::uint64_t key) const {
    // Each word has four lanes, whose sign bits tell which subtractions left something.
    constexpr std::uint64_t kOnes = 0x0001000100010001;
    constexpr std::uint64_t kSigns = kOnes << 15;
    const std::uint64_t points = (key >> 49) * kOnes | kSigns;
    const std::uint64_t low = points - steps_[0];
    const std::uint64_t high = points - steps_[1];
    const std::uint64_t reached = (low & kSigns) >> 1 | (high & kSigns);
    const std::uint64_t passed = ((low - kOnes) & kSigns) >> 1 | ((high - kOnes) & kSigns);
    return reached == passed ? std::popcount(reached) : kManyDraws;
  }

 private:
  std::array<std::uint64_t, 2> steps_{};
};

CountTable::Chances poisson_chances(double mean);

/// For rules whose draws pick an arc uniformly.
class EvenArcs {
 public:
  explicit EvenArcs(const Graph& graph) : sources_(graph.sources.data()) {}
  static void prefetch(UserId /*user*/) {}
  static DrawnArc draw_arc(const InArcs& row, std::uint32_t /*arc_draw*/, std::uint64_t bits) {
    return {row.first + to_below(bits, row.degree), 0, row.user};
  }
  void prefetch(const DrawnArc& drawn) const { __builtin_prefetch(&sources_[drawn.arc]); }
  static void settle(std::span<DrawnArc> /*drawn_arcs*/) {}
  UserId source(const DrawnArc& drawn) const { return sources_[drawn.arc]; }

 private:
  const UserId* sources_;
};

}  // namespace amphib
