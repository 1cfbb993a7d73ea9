// Step 2 of the proof: a plan's score T on a pool, and the bound that follows from a bound on it.
//
// The bet is on how far the optimum is above a reference plan, which was fixed before the pool was drawn and
// may be empty. A set whose reference term is r scores, with N active members,
//
//     g(N) = r - ln(1 - κ (1 - w (1 - τ)^N - r)) / κ,
//
// where w is 1 for an ordinary set, 0 for a cut one, and for a heavy one at most the number that it stands
// for. g is concave, and is a straight line between whole numbers.
#pragma once

#include "certified/bound/coins.hpp"
#include "coverage/tail_bounds.hpp"

namespace amphib {

/// Sets of one kind have the same g.
using SetKind = std::uint16_t;
constexpr SetKind kHeavyKind = 0;
/// An ordinary set that the reference misses. Each of its active members adds 1 to the kind.
constexpr SetKind kMissedKind = 1;

/// From scores on a pool to spreads.
struct ScoreScale {
  double at_zero = 0;
  double per_score = 1;

  /// How far the optimum can be above the reference, if no allowed plan scores more than `score`.
  double excess(double score) const { return at_zero + per_score * score; }
  double score_for(double excess) const { return (excess - at_zero) / per_score; }
};

struct Scoring {
  Bet bet{1, 0};
  double strength = 1;      ///< τ
  double heavy_weight = 0;  ///< w of a heavy set
  double lone_gain = 1;     ///< the score of each unit that a plan covers of the lone sets; any will do
  Seeds reference;          ///< ascending

  SetKind kind_count() const;
  /// r. A reference that is not empty is taken to cover every large set.
  double reference_term(SetKind kind) const;
  double of_set(double active, SetKind kind) const;
  /// With any number of active members, a set scores no more.
  double of_covered_set(SetKind kind) const { return with_miss(0, kind); }
  /// What a set's first active member adds. Of the ordinary kinds, kMissedKind's is the largest.
  double first_gain(SetKind kind) const { return of_set(1, kind) - of_set(0, kind); }
  /// That of the kind which good plans cover most.
  double usual_gain() const { return first_gain(reference.empty() ? kMissedKind : kMissedKind + 1); }

  Bands bands_of(const Instance& instance, UserId user) const;

 private:
  double with_miss(double miss, SetKind kind) const;
};

/// The kinds of this rank's sets. A cut set has no members, and stands here as a missed one.
struct SetKinds {
  /// Collective.
  SetKinds(const Instance& instance, const RRSetPool& pool, const Scoring& scoring);

  SetKind operator[](SetId set) const { return of_sets[index_of(set)]; }

  Buffer<SetKind> of_sets;
  std::vector<std::uint64_t> counts;  ///< of each kind, on all ranks
  double cut;                         ///< on all ranks
  ScoreScale scale;
};

}  // namespace amphib
