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
  double rounded_off = 0;           ///< what the sum of `covered` may be low by
  bool missed_may_be_high = false;  ///< only after a stop, and so never stored

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, key, parts, shortcuts, odds, log_inverse_delta, covered, missed, rounded_off);
  }
};

struct Estimate {
  Spread spread;
  Trials trials;
  OpenBets bets;
  double most_missed =
      0;  ///< with a cap: the upper end for what the seeds miss of the large sets, as a spread
};

/// Before any trial. `expected` is a guess at the terms that does not come from them.
OpenBets open_bets(const SetSource& source, ErrorBudget::Estimate share, const Moments& expected,
                   Shortcuts shortcuts);

/// Goes on with the bets on the same seeds: `covered_times` as many trials, and enough of those for the
/// misses to narrow their interval as `missed_times` as many would.
Estimate extend_estimate(const SetSource& source, const Seeds& seeds, OpenBets bets, double covered_times,
                         double missed_times);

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

/// Adds the sets that a pool has gained since its terms were `before`. The seeds and the bets must have been
/// fixed before any of the pool was drawn. With a cap, the first call also measures what the seeds miss of
/// the large sets, to within about `error` of spread.
Estimate estimate_on_pool(const RRSetPool& pool, const Seeds& seeds, OpenBets bets, Moments& before,
                          double error);

}  // namespace amphib
