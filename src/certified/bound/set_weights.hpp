// Step 3 of the proof: a weight λ on each set. For any λ >= 0, g(N) <= g*(λ) + λ N, where g*(λ) is the
// largest g(N) - λ N. That makes the score a sum over users.
//
// Weights and their sums are whole numbers, so that they are the same however the sets are divided.
#pragma once

#include <memory>

#include "certified/bound/thinned_sets.hpp"

namespace amphib {

/// How far a weight moves for each member that its set's load is off.
struct WeightStep {
  double of_highest = 0;
  /// In its place for a set that the plan all but ignores, whose weight may have far to climb.
  double if_ignored = 0;
  /// Where sets are large, each user is in far more of them than a seed is worth, and the weights are small.
  /// Steps in proportion to the weights keep the users' sums as steady there as elsewhere.
  double of_itself = 0;
};

/// One kind of set's g, tabulated by weight.
class ScoreTable {
 public:
  /// The weight of Scoring::usual_gain.
  static constexpr std::int32_t kUnits = 1 << 10;
  /// How many times that a heavy set's may add.
  static constexpr double kHeaviest = 63;
  /// A load is a number of active members, in units of 1 / kOneMember.
  static constexpr std::int32_t kOneMember = 1 << 12;
  static constexpr std::int32_t kFine = 16;

  ScoreTable(const Scoring& scoring, SetKind kind);

  std::int32_t highest() const { return slopes_.front(); }
  /// Moves each weight towards its g's slope at its load. `tables` are by kind. Returns the sum of
  /// g*(λ) - g(0), in units of weight over kFine.
  static std::uint64_t descend(std::span<const ScoreTable> tables, std::span<std::uint16_t> weights,
                               const SetKind* kinds, const std::int32_t* loads, WeightStep step);

 private:
  std::vector<std::int32_t> slopes_;       // from each whole load to the next; the last is 0
  std::vector<std::int32_t> best_loads_;   // by weight
  std::vector<std::uint32_t> conjugates_;  // by weight, rounded up
};

/// λ for each held set, and for those that this rank keeps their load under a fractional plan. Copies share
/// the sets.
///
/// A step moves the weights of one block. That changes the users' sums by a part of what moving all would,
/// and the plan answers before the next block moves, so steps can be longer. It is block coordinate descent.
class SetWeights {
 public:
  /// How often each of a user's cells is active, in units of 1 / kOneMember.
  using Activity = std::array<std::int16_t, kLevels>;
  /// The weight of a user's sets up to each level edge, in units of score.
  using RunningSums = std::array<double, kLevels + 1>;
  /// A user in a fractional plan.
  struct Member {
    std::uint32_t user;
    std::uint32_t levels;  ///< how many can be active
    Activity activity;
  };

  /// This rank's parts of sums over all ranks.
  struct Tally {
    std::uint64_t conjugates;
    std::uint64_t members;  ///< that were read, times the number of blocks
  };

  /// Every weight starts at half its highest, and takes one long step from there under `plan`. Collective.
  SetWeights(std::shared_ptr<const ThinnedSets> sets, const Scoring& scoring, std::span<const Member> plan);

  const ThinnedSets& sets() const { return *sets_; }
  int threads() const { return is_whole_ ? 1 : sets_->ranks.threads(); }

  /// Moves the next block's weights, under a plan of just these users and those of the other ranks.
  /// Collective.
  void descend(std::span<const Member> plan, WeightStep step);
  /// Sums the weights of these users' sets.
  Tally add_up(std::span<const Member> users);
  /// Takes the sum of the ranks' tallies.
  void settle(Tally all);

  // For a user of the last `add_up`. Levels beyond their reach add nothing.
  RunningSums running_sums(const Member& member) const;
  double weight_of(const Member& member) const { return sum_up_to(member.user, member.levels - 1); }

  /// The sum of g*(λ) - g(0) over the held sets, as last settled.
  double conjugates() const { return conjugates_; }
  /// What was done since the last call, as Dual counts it.
  double take_work() { return std::exchange(work_, 0); }

  /// A copy that holds all the users, and works on one thread without the other ranks. Collective.
  SetWeights whole(const Instance& instance) const;
  /// Of one that is whole: this rank's part, if `ranks` divide it again.
  SetWeights divided(const Communicator& ranks, const Instance& instance) const;

 private:
  using Sums = std::array<std::uint64_t, kLevels>;  // of a user's weights, up to and with each level
  struct Freshness {
    std::uint32_t stale_blocks = 0;  // a bit for each
    std::uint32_t levels = 0;        // that were summed
  };
  struct Block {
    Buffer<std::uint16_t> weights;
    Buffer<std::int32_t> loads;  // of the sets kept
    std::uint64_t conjugates = 0;
    // For each user.
    std::vector<Sums> sums;
    std::vector<Activity> in_loads;
  };

  double sum_up_to(std::size_t user, std::size_t level) const {
    return static_cast<double>(static_cast<std::int64_t>(totals_[user][level])) * unit_ +
           sets_->alone[user * kLevels + level];
  }
  void move_loads(std::size_t block, std::size_t user, const Activity& activity, std::int32_t* loads);
  void update_loads(std::size_t number, std::span<const Member> plan);
  void refresh(const Member& member);

  std::shared_ptr<const ThinnedSets> sets_;
  std::shared_ptr<const std::vector<ScoreTable>> tables_;
  double unit_;
  bool is_whole_ = false;
  std::size_t next_block_ = 0;
  double work_ = 0;
  double conjugates_ = 0;
  std::vector<Block> blocks_;
  std::vector<Freshness> freshness_;  // for each user
  std::vector<Sums> totals_;          // for each user
  Buffer<std::int32_t> sent_;         // this rank's part of a block's loads; empty between steps
};

}  // namespace amphib
