// What the diffusion models are built from.
//
// In reverse, a model makes a number of draws among a user's in-arcs, and an arc is live if a draw picks
// it. The cost then follows the live arcs, not the degree. A reverse rule has these members:
//
//   prefetch(user)              asks for what `draw_count` will read
//   draw_count(row, key, most)  how many draws, from to_unit(key) alone where that is none; past `most`,
//                               it may stop counting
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

/// The first four values of a count's distribution function, which settle most draws without a branch.
struct alignas(32) CountTable {
  static constexpr std::uint32_t kUnsettled = 4;

  static CountTable of_poisson(double mean, double chance_of_none) {
    const double one = chance_of_none * mean;
    const double two = one * mean * 0.5;
    const double up_to_two = chance_of_none + one + two;
    return {{chance_of_none, chance_of_none + one, up_to_two, up_to_two + two * mean * (1.0 / 3)}};
  }
  std::uint32_t count(double unit) const {
    return (unit >= below[0]) + (unit >= below[1]) + (unit >= below[2]) + (unit >= below[3]);
  }
  std::array<double, 4> below;
};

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
