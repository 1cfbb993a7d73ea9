// A reduced instance's open sets with the coins drawn: for each user and level, a *cell*, the sets in which
// the user's coin has that level.
//
// Only sets of two or more cells are held. The others are best left at their highest weight, so they are
// summed. The held sets lie in *blocks*, equal parts of the pool, whose weights the dual moves in turn.
//
// The users are dealt round the ranks, and a rank has the whole cells of its own users and nothing of the
// others. Each set is *kept* by the rank that drew it, which moves its weight. Where they are few, each
// rank has them all, and works alone.
#pragma once

#include "certified/bound/verifier.hpp"
#include "certified/reduced_instance.hpp"

namespace amphib {

/// How far a bound leans on the plan that it starts from. Where good plans cover different parts of the
/// network, the sets that one of them decides, and its price, say little about the others.
enum class Reduction { around_plan, light };

/// The sets of a block are numbered from 0, owner after owner.
struct SetBlock {
  static constexpr std::size_t kMost = 32;

  std::vector<std::uint64_t> starts;  ///< of each owner's sets; the last is their count
  Buffer<SetKind> kinds;              ///< of the sets that this rank keeps
};

/// The same on all ranks.
struct ThinnedTotals {
  double constant = 0;  ///< the score of the empty plan, with the decided sets counted as covered

  double users = 0;
  double sets = 0;
  double members = 0;
  double links = 0;
  double potential = 0;
  bool has_costs = false;  ///< of the users
  SetKind kinds = 0;       ///< no open set has a higher one
};

struct ThinnedSets {
  Communicator ranks;
  ReducedInstance reduced;   ///< on this rank's users; its floor is in units of score
  std::vector<Bands> bands;  ///< for each of its users

  /// Its links by user, the strongest first.
  LinkTable<UserId, ProviderId> links;
  std::vector<float> sizes;  ///< beside them, as step 5 needs

  std::vector<SetBlock> blocks;
  /// For each block, user and level, where that part of the cell starts in `sets`.
  Buffer<std::uint32_t> offsets;
  Array<std::uint32_t> sets;

  // For each cell, of it and the user's lower cells.
  std::vector<double> alone;           ///< the score of the sets that are not held
  std::vector<float> potential;        ///< the most that they can add
  std::vector<std::uint32_t> members;  ///< the sets that are held

  ThinnedTotals all;

  std::size_t user_count() const { return reduced.users.size(); }
  /// The number of the first set that this rank keeps of a block. A rank that is alone keeps all.
  std::size_t first_kept(std::size_t block) const { return blocks[block].starts[ranks.rank()]; }
  /// The offsets of a user's levels in a block, and of their end.
  const std::uint32_t* cells_of(std::size_t block, std::size_t user) const {
    return &offsets[(block * user_count() + user) * kLevels];
  }
};

/// With so few, a user counting as a hundred, a rank takes a few tenths of a second alone. To divide that
/// takes hundreds of calls.
constexpr double kFewMembers = 1 << 22;

/// Around a plan whose users were chosen on the pool as it is. Collective.
ThinnedSets thin(const Verifier& scored, const Selection& plan, Reduction reduction,
                 double few_members = kFewMembers);

/// All ranks' users, with their cells held once per host, for each rank to use alone. Collective.
ThinnedSets replicate(const ThinnedSets& part, const Instance& instance);
/// This rank's part of those, if some ranks divide them again.
ThinnedSets divide(const ThinnedSets& whole, const Communicator& ranks, const Instance& instance);

}  // namespace amphib
