// A reduced instance's open sets with the coins thrown: for each user and level, a *cell*, the sets in which
// the user's coin has that level.
//
// Only sets of two or more cells are held. The others are best left at their highest weight, so they are
// summed. The held sets lie in *blocks*, equal parts of the pool, whose weights the dual moves in turn.
#pragma once

#include "certified/bound/coins.hpp"
#include "certified/bound/score.hpp"
#include "certified/reduced_instance.hpp"

namespace amphib {

/// How far a bound leans on the plan that it starts from. Where good plans cover different parts of the
/// network, the sets that one of them decides, and its price, say little about the others.
enum class Reduction { around_plan, light };

struct ThinnedSets {
  Communicator ranks;
  ReducedInstance reduced;       ///< its floor is in units of score
  std::vector<double> ceilings;  ///< t_v, for each of its users

  /// Its links by user, the strongest first.
  LinkTable<UserId, ProviderId> links;
  std::vector<float> sizes;  ///< beside them, as step 5 needs

  /// Where this rank's sets of each block start: the heavy ones, then the others. The last is their count.
  std::vector<std::uint32_t> starts;
  /// For each block, user and level, where that part of the cell starts in `sets`.
  Buffer<std::uint32_t> offsets;
  Array<std::uint32_t> sets;

  // These are over all ranks.
  std::vector<float> alone;            ///< for each cell, the score of its sets that are not held
  std::vector<float> potential;        ///< for each cell, the most that it and the user's lower cells can add
  std::vector<std::uint32_t> members;  ///< for each cell, the held sets of it and the user's lower cells
  double constant = 0;  ///< the score of the empty plan, with the decided sets counted as covered
  double decided = 0;   ///< their part of it
  double all_sets = 0;
  double all_members = 0;
  double all_potential = 0;

  static constexpr std::size_t kMostBlocks = 32;

  std::size_t user_count() const { return reduced.users.size(); }
  std::size_t block_count() const { return starts.size() / 2; }
  Range heavy_sets(std::size_t block) const { return {starts[2 * block], starts[2 * block + 1]}; }
  Range light_sets(std::size_t block) const { return {starts[2 * block + 1], starts[2 * block + 2]}; }
  /// The offsets of a user's levels in a block, and of their end.
  const std::uint32_t* cells_of(std::size_t block, std::size_t user) const {
    return &offsets[(block * user_count() + user) * kLevels];
  }
};

/// Around a plan whose users were chosen on the pool as it is. Collective.
ThinnedSets thin(const Instance& instance, const RRSetPool& pool, const Selection& plan,
                 const Scoring& scoring, Reduction reduction);

/// All ranks' sets, held once per host, for each rank to use alone. The sets between two `starts` are in rank
/// order. Collective.
ThinnedSets replicate(const ThinnedSets& part);

}  // namespace amphib
