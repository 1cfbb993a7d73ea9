#pragma once

#include <cmath>
#include <functional>

#include "problem/seed.hpp"
#include "sampling/set_source.hpp"

namespace amphib {

/// Sums over independent terms in [0, 1].
struct Moments {
  double terms = 0;
  double sum = 0;
  double squares = 0;

  double mean() const { return terms > 0 ? sum / terms : 0; }
  /// What a sample of `count` such terms would come to on average.
  Moments scaled_to(double count) const { return {count, sum * count / terms, squares * count / terms}; }

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, terms, sum, squares);
  }
};

/// Seeds tried on RR-sets. Their spread is lone + total * (E[covered] - E[missed]).
struct Trials {
  double total = 0;
  double lone = 0;
  /// For each set the chance that it is covered, or 1 if it is large. Here a set's work ends at its first
  /// active seed.
  Moments covered;
  /// For each set that had to be finished, the chance that it is large and missed. Empty without a cap.
  Moments missed;
  double work = 0;
  double abandoned = 0;  ///< at a stop; each counts as far as it got, and may have come to anything more
  /// Of a sample without a cap: its sets by their work, and the chance of a miss summed over each class.
  SizeClasses sizes;
  std::array<double, SizeClasses::kCount> missed_by_size{};

  double spread() const { return lone + total * std::max(0.0, covered.mean() - missed.mean()); }
};

struct TrialPlan {
  double sets = 0;
  Shortcuts shortcuts;
  // Each time the sample has grown by a quarter, it ends if the next would pass this work, or if it is
  // enough.
  double most_work = HUGE_VAL;
  std::function<bool(const Trials&)> is_enough;
};

/// Tries seeds on the first RR-sets of a stream, without keeping the sets. A stop ends it early, but not
/// before there is something to show. Collective.
Trials run_reverse_trials(const SetSource& source, const Seeds& seeds, std::uint64_t stream_key,
                          const TrialPlan& plan);

}  // namespace amphib
