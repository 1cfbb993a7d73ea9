// The way of a member from the rank that drew its set to the rank that owns its user. The first throws its
// coin and numbers its set.
#pragma once

#include "certified/bound/thinned_sets.hpp"
#include "cluster/mailboxes.hpp"

namespace amphib {

/// The members of some users in open sets, but for those whose coin is above the user's ceiling.
class MemberCoins {
 public:
  /// Above these bits, a member's word has its set's number in the block. If the set is not held it has
  /// neither bit, and what it gains: kGainUnits for a set of kMissedKind.
  enum Flag : std::uint32_t { kHeavy = 1, kHeld = 2, kFlags = 4 };
  static constexpr double kGainUnits = 1 << 20;
  struct Count {
    std::uint32_t light = 0;
    std::uint32_t heavy = 0;
  };
  /// What one rank had of a user.
  struct Piece {
    std::span<const std::uint32_t> words;
    const std::uint8_t* places;  ///< beside them: block * kLevels + level
  };

  /// Collective.
  MemberCoins(const Verifier& scored, const OpenSets& open, std::span<const UserId> users,
              std::span<const Bands> bands);

  /// On all ranks.
  Count count_of(std::size_t user) const { return counts_[user]; }

  /// Deals the users at the places `kept` round the `dealers`, numbers the sets that hold two or more of
  /// them, and sends each member to its owner. The dealers are all the ranks, or this one alone. Collective.
  std::vector<SetBlock> deliver(std::vector<std::uint32_t> kept, std::size_t block_count,
                                const Communicator& dealers);
  /// After that, the pieces of this rank's user number `own`.
  std::span<const Piece> pieces_of(std::size_t own) const {
    return std::span(pieces_).subspan(own * ranks_.size(), ranks_.size());
  }

 private:
  class Numbering;

  std::size_t keep_below_ceiling(const Coins& coins, std::size_t user, std::span<std::uint32_t> sets);
  std::uint8_t* places_of(std::size_t user) {
    return places_[user / OpenRows::kUsersPerTask].data() + rows_.start_of(user);
  }
  void pack(std::size_t owner, std::size_t dealers, Mailboxes::Box& words);
  const std::uint32_t* unpack(std::size_t sender, const std::uint32_t* words);

  const Verifier& scored_;
  const Communicator& ranks_;
  const OpenSets& open_;
  OpenRows rows_;
  std::vector<Buffer<std::uint8_t>> places_;  // beside the rows of each task
  std::vector<Count> counts_;
  std::vector<std::uint32_t> kept_;
  Mailboxes boxes_;
  Mailboxes::Box from_all_;
  std::vector<Piece> pieces_;
};

}  // namespace amphib
