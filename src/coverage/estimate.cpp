#include "coverage/estimate.hpp"

#include <cmath>
#include <numbers>

#include "coverage/coverage.hpp"
#include "coverage/pilot.hpp"
#include "coverage/tail_bounds.hpp"
#include "sampling/trial_sums.hpp"

namespace amphib {
namespace {

constexpr double kRounding = 1e-6;  // activations are single precision
constexpr double kPilotHits = 1000;
constexpr double kLeastWork = 1e6;  // a few milliseconds: on a small network, precision is free

constexpr double kOddsOnMisses = 2;  // they are rare, which calls for high odds

void add_to(Moments& sum, const Moments& more) {
  sum = {sum.terms + more.terms, sum.sum + more.sum, sum.squares + more.squares};
}

OpenBets open_bets(const SetSource& source, ErrorBudget::Estimate share, const Moments& expected,
                   Shortcuts shortcuts) {
  // Each of two samples takes half of the share.
  const double log_inverse_delta = share.log_inverse_delta + (shortcuts.cuts() ? std::numbers::ln2 : 0);
  shortcuts.counts_lone = shortcuts.counts_lone && source.diffusion.lone;
  return {source.key(Stream::validation, share.stream_part), 0, shortcuts,
          BetLadder::planned_for(expected, log_inverse_delta).planned_odds(), log_inverse_delta};
}

Trials add_covered(const SetSource& source, const Seeds& seeds, OpenBets& bets, double sets,
                   double most_work) {
  const Shortcuts cut{bets.shortcuts.cap, bets.shortcuts.cuts() ? UINT32_MAX : 1, bets.shortcuts.counts_lone};
  const Trials trials =
      run_reverse_trials(source, seeds, draw(bets.key, bets.parts++), {sets, cut, most_work});
  add_to(bets.covered, trials.covered);
  bets.rounded_off += trials.covered.terms / kCertain;
  return trials;
}

void add_missed(const SetSource& source, const Seeds& seeds, OpenBets& bets, TrialPlan plan) {
  plan.shortcuts = {bets.shortcuts.cap, 1, bets.shortcuts.counts_lone};
  add_to(bets.missed, run_reverse_trials(source, seeds, draw(bets.key, bets.parts++), plan).missed);
}

// `trials` gives the totals.
Estimate settle(const SetSource& source, Trials trials, const OpenBets& bets) {
  trials.covered = bets.covered;
  trials.missed = bets.missed;
  const Moments& sample = bets.covered;
  const BetLadder ladder(bets.odds, bets.log_inverse_delta);
  double lower = ladder.lower_mean(sample);
  double upper =
      ladder.upper_mean({sample.terms, sample.sum + bets.rounded_off, sample.squares + 2 * bets.rounded_off});
  if (bets.shortcuts.cuts()) {
    const BetLadder on_misses(kOddsOnMisses, bets.log_inverse_delta);
    lower -= on_misses.upper_mean(bets.missed);
    upper -= on_misses.lower_mean(bets.missed) - 1.0 / kCertain;
  }
  const double everyone = source.diffusion.roots.total();
  return {{trials.spread(), (trials.lone + trials.total * std::max(0.0, lower)) * (1 - kRounding),
           std::min(everyone, (trials.lone + trials.total * upper) * (1 + kRounding))},
          trials,
          bets};
}

// With a cap, large sets are counted as covered on many sets, and what the seeds miss of them is measured on
// a few, to within about `error`.
Estimate estimate_under(const SetSource& source, const Seeds& seeds, ErrorBudget::Estimate share,
                        const Moments& expected, double most_work, std::int64_t cap = Shortcuts::kNoCap,
                        double error = 0) {
  OpenBets bets = open_bets(source, share, expected, {cap});
  const Trials trials = add_covered(source, seeds, bets, expected.terms, most_work);
  // The second sample ends sooner where it costs much more than the first.
  const auto is_enough = [&, ladder = BetLadder(kOddsOnMisses, bets.log_inverse_delta)](const Trials& whole) {
    const double allowed = error * std::clamp(std::sqrt(whole.work / (trials.work + kLeastWork)), 0.3, 1.0);
    return ladder.upper_mean(whole.missed) - whole.missed.mean() <= allowed;
  };
  if (bets.shortcuts.cuts()) add_missed(source, seeds, bets, {expected.terms, {}, most_work, is_enough});
  return settle(source, trials, bets);
}

Trials run_pilot(const SetSource& source, const Seeds& seeds, double sets, double most_work) {
  return run_reverse_trials(source, seeds, source.key(Stream::pilot), {sets, {}, most_work});
}

// What a cap may add to the mean's interval, given as a share of that interval's width.
double error_of_cap(const Trials& pilot, ErrorBudget::Estimate share, double sets, double share_of_error) {
  const Moments expected = pilot.covered.scaled_to(sets);
  const double variance = std::max(0.0, expected.squares / sets - expected.mean() * expected.mean());
  return share_of_error *
             std::max(std::sqrt(2 * share.log_inverse_delta * variance / sets), 0.003 * expected.mean()) +
         1e-300;
}

TrialCap cap_for(const Trials& pilot, ErrorBudget::Estimate share, double sets, double share_of_error) {
  return cap_for_trials(pilot, sets, 0.6 * error_of_cap(pilot, share, sets, share_of_error),
                        share.log_inverse_delta);
}

Estimate estimate_after(const Trials& pilot, const SetSource& source, const Seeds& seeds,
                        ErrorBudget::Estimate share, double sets, double most_work, double share_of_error) {
  return estimate_under(source, seeds, share, pilot.covered.scaled_to(sets), most_work,
                        cap_for(pilot, share, sets, share_of_error).cap,
                        error_of_cap(pilot, share, sets, share_of_error));
}

}  // namespace

Estimate extend_estimate(const SetSource& source, const Seeds& seeds, OpenBets bets, double times) {
  source.check_can_resume(bets.shortcuts);
  const Trials trials = add_covered(source, seeds, bets, (times - 1) * bets.covered.terms, HUGE_VAL);
  // While misses are rare, their bound falls with the trials rather than with their square root.
  const double for_misses = bets.missed.sum < bets.log_inverse_delta ? std::sqrt(times) : times;
  if (bets.shortcuts.cuts()) add_missed(source, seeds, bets, {(for_misses - 1) * bets.missed.terms});
  return settle(source, trials, bets);
}

Estimate estimate_spread(const SetSource& source, const Seeds& seeds, ErrorBudget::Estimate share,
                         double sets) {
  if (!can_activate(seeds)) return {};
  return estimate_after(run_pilot(source, seeds, sets / 40 + 256, std::max(sets, kLeastWork / 2)), source,
                        seeds, share, sets, HUGE_VAL, 1.2);
}

Spread estimate_spread_within(const SetSource& source, const Seeds& seeds, ErrorBudget::Estimate share,
                              double relative_error, const WorkAllowance& allowance) {
  constexpr double kShareOfCap = 0.6;
  if (!can_activate(seeds)) return {};
  const double precision = 1e-4 / (relative_error * relative_error);
  const double most_work = std::max(0x1p25, 4 * source.network_size()) * std::max(1.0, precision);
  Trials pilot = run_pilot(source, seeds, 2048, most_work / 128);
  const auto hits = [&] { return pilot.covered.sum * pilot.covered.sum / (pilot.covered.squares + 1e-300); };
  while (hits() < kPilotHits * std::min(1.0, precision) / 2 && pilot.work < most_work / 256 &&
         !source.control.stopped()) {
    const double before = pilot.covered.terms;
    pilot =
        run_pilot(source, seeds, before * std::clamp(kPilotHits / (hits() + 1), 2.0, 16.0), most_work / 16);
    if (pilot.covered.terms <= before) break;
  }

  // The pilot's rate is taken two deviations low, so that the interval is rarely wider than asked.
  const double rate = std::max(1e-12, pilot.spread() / pilot.total * (1 - 2 / std::sqrt(hits() + 4.1)));
  const double mean = pilot.covered.mean();
  const double variance = pilot.covered.squares / pilot.covered.terms - mean * mean;
  const auto sets_for = [&](double error) {
    return (share.log_inverse_delta + 0.5) * (2 * variance / (error * error) + 1.5 / error);
  };
  double needed = sets_for(relative_error * rate);
  while (needed > sets_for(std::max(relative_error, allowance.loosest_error) * rate) &&
         cap_for(pilot, share, needed, kShareOfCap).work > allowance.work) {
    needed = std::max(needed / 1.1, sets_for(allowance.loosest_error * rate));
  }
  const double least = kLeastWork * std::min(1.0, precision) * pilot.covered.terms / pilot.work;
  return estimate_after(pilot, source, seeds, share, std::max(needed, least), most_work, kShareOfCap).spread;
}

Estimate estimate_roughly(const SetSource& source, const Seeds& seeds, ErrorBudget::Estimate share,
                          const Moments& expected, double most_work) {
  return can_activate(seeds) ? estimate_under(source, seeds, share, expected, most_work) : Estimate();
}

Estimate estimate_on_pool(const RRSetPool& pool, std::uint64_t first, const Seeds& seeds,
                          ErrorBudget::Estimate share, const Moments& expected) {
  ensure(!pool.shortcuts().cuts(), "only whole sets bound a spread from below");
  const RunControl::Phase phase(pool.source().control, "validation");
  Coverage coverage(pool.sets());
  coverage.reset_to(seeds);
  const Partition& partition = pool.partition();
  const SetSource& source = pool.source();
  OpenBets bets = open_bets(source, share, expected, pool.shortcuts());
  bets.covered = coverage.moments({partition.count_below(first), partition.count_below(pool.size())});
  bets.rounded_off = (2 * pool.work() + bets.covered.terms) / kCertain;
  if (bets.covered.terms < expected.terms && !source.control.should_stop())
    add_covered(source, seeds, bets, expected.terms - bets.covered.terms, HUGE_VAL);
  return settle(
      source,
      {.total = source.drawn_total(pool.shortcuts()), .lone = pool.spread_of(pool.sets().lone(seeds))}, bets);
}

}  // namespace amphib
