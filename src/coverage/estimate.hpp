// Spreads with confidence intervals, from RR-sets that selection never saw. All are collective.
#pragma once

#include "amphib/result.hpp"
#include "coverage/error_budget.hpp"
#include "sampling/reverse_trials.hpp"
#include "sampling/rr_set_pool.hpp"

namespace amphib {

/// The bets on a plan's trials so far. They hold wherever a sample ends, so more trials can be added at no
/// cost in δ.
struct OpenBets {
  std::uint64_t key = 0;         ///< of the stream
  std::uint32_t parts = 0;       ///< of it that have been drawn from
  Shortcuts shortcuts;           ///< with a cap, `missed` is a second sample
  double odds = 0;               ///< as planned
  double log_inverse_delta = 0;  ///< for each end, on each sample
  Moments covered;
  Moments missed;
  double rounded_off = 0;  ///< what the sum of `covered` may be low by

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, key, parts, shortcuts, odds, log_inverse_delta, covered, missed, rounded_off);
  }
};

struct Estimate {
  Spread spread;
  Trials trials;
  OpenBets bets;
};

/// Goes on with the bets on the same seeds, to `times` as many trials.
Estimate extend_estimate(const SetSource& source, const Seeds& seeds, OpenBets bets, double times);

/// From `sets` fresh sets, or from fewer if a stop falls due. A pilot
/// decides whether large sets are cut short.
Estimate estimate_spread(const SetSource& source, const Seeds& seeds, ErrorBudget::Estimate share,
                         double sets);

/// Lets an interval grow wider than asked, up to a point, rather than take more than some work.
struct WorkAllowance {
  double work = HUGE_VAL;
  double loosest_error = 0;
};

/// From as many sets as a pilot says are needed for the interval to be within `relative_error`, up to a
/// cap for spreads that are next to nothing.
Spread estimate_spread_within(const SetSource& source, const Seeds& seeds, ErrorBudget::Estimate share,
                              double relative_error, const WorkAllowance& allowance = {});

/// From whole sets, and with no pilot, so that the trials show which sizes the seeds miss. `expected` is a
/// guess at the terms that does not come from them.
Estimate estimate_roughly(const SetSource& source, const Seeds& seeds, ErrorBudget::Estimate share,
                          const Moments& expected, double most_work);

/// From the sets of a pool without a cap from number `first` on, and from fresh ones up to as many as
/// `expected` has. The seeds and `expected` must have been fixed before any of them was drawn.
Estimate estimate_on_pool(const RRSetPool& pool, std::uint64_t first, const Seeds& seeds,
                          ErrorBudget::Estimate share, const Moments& expected);

}  // namespace amphib
