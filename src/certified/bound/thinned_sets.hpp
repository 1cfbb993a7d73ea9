// A reduced instance's open sets with the coins thrown: for each user and level, a *cell*, the sets in which
// the user's coin has that level.
//
// Only sets of two or more cells are held. The others are best left at their highest weight, so they are
// summed.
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

  /// Cell number user * kLevels + level has sets[offsets[cell]] up to sets[offsets[cell + 1]].
  Buffer<std::uint32_t> offsets;
  Array<std::uint32_t> sets;
  std::uint32_t heavy_count = 0;  ///< this rank's heavy sets have the lowest ids
  std::uint32_t set_count = 0;

  // These are over all ranks.
  std::vector<float> alone;            ///< for each cell, the score of its sets that are not held
  std::vector<float> potential;        ///< for each cell, the most that it and the user's lower cells can add
  std::vector<std::uint32_t> members;  ///< for each cell, the held sets of it and the user's lower cells
  double constant = 0;  ///< the score of the empty plan, with the decided sets counted as covered
  double decided = 0;   ///< their part of it
  double all_sets = 0;
  double all_members = 0;

  std::span<const std::uint32_t> sets_of(std::size_t cell) const {
    return {sets.data() + offsets[cell], sets.data() + offsets[cell + 1]};
  }
};

/// Around a plan whose users were chosen on the pool as it is. Collective.
ThinnedSets thin(const Instance& instance, const RRSetPool& pool, const Selection& plan,
                 const Scoring& scoring, Reduction reduction);

/// All ranks' sets, held once per host, for each rank to use alone. The heavy sets come first, in rank order,
/// and then the others. Collective.
ThinnedSets replicate(const ThinnedSets& part);

}  // namespace amphib
