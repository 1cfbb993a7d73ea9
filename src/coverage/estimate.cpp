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

constexpr double kShareOfCap = 0.6;  // of an interval's width
constexpr double kOddsOnMisses = 2;  // they are rare, which calls for high odds

void add_to(Moments& sum, const Moments& more) {
  sum = {sum.terms + more.terms, sum.sum + more.sum, sum.squares + more.squares};
}

Trials add_covered(const SetSource& source, const Seeds& seeds, OpenBets& bets, double sets,
                   double most_work) {
  const Shortcuts cut{bets.shortcuts.cap, bets.shortcuts.cuts() ? UINT32_MAX : 1, bets.shortcuts.counts_lone};
  const Trials trials =
      run_reverse_trials(source, seeds, draw(bets.key, bets.parts++), {sets, cut, most_work});
  add_to(bets.covered, trials.covered);
  bets.rounded_off += trials.covered.terms / kCertain + trials.abandoned;
  return trials;
}

void add_missed(const SetSource& source, const Seeds& seeds, OpenBets& bets, TrialPlan plan) {
  plan.shortcuts = {bets.shortcuts.cap, 1, bets.shortcuts.counts_lone};
  const Trials trials = run_reverse_trials(source, seeds, draw(bets.key, bets.parts++), plan);
  add_to(bets.missed, trials.missed);
  bets.missed_may_be_high = bets.missed_may_be_high || trials.abandoned > 0;
}

// To within `error` for each set, and more finely while that costs less than `other_work` did.
void measure_missed(const SetSource& source, const Seeds& seeds, OpenBets& bets, TrialPlan plan, double error,
                    double other_work) {
  plan.is_enough = [&, ladder = BetLadder(kOddsOnMisses, bets.log_inverse_delta)](const Trials& whole) {
    const double allowed = error * std::clamp(std::sqrt(whole.work / (other_work + kLeastWork)), 0.3, 1.0);
    return ladder.upper_mean(whole.missed) - whole.missed.mean() <= allowed;
  };
  if (bets.shortcuts.cuts()) add_missed(source, seeds, bets, plan);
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
  double most_missed = 0;
  if (bets.shortcuts.cuts()) {
    const BetLadder on_misses(kOddsOnMisses, bets.log_inverse_delta);
    lower -= most_missed = on_misses.upper_mean(bets.missed);
    upper -= bets.missed_may_be_high ? 0 : on_misses.lower_mean(bets.missed) - 1.0 / kCertain;
  }
  const double everyone = source.diffusion.roots.total();
  return {{trials.spread(), (trials.lone + trials.total * std::max(0.0, lower)) * (1 - kRounding),
           std::min(everyone, (trials.lone + trials.total * upper) * (1 + kRounding))},
          trials,
          bets,
          trials.total * most_missed};
}

// With a cap, large sets are counted as covered on many sets, and what the seeds miss of them is measured on
// a few, to within about `error`.
Estimate estimate_under(const SetSource& source, const Seeds& seeds, ErrorBudget::Estimate share,
                        const Moments& expected, double most_work, std::int64_t cap = Shortcuts::kNoCap,
                        double error = 0) {
  OpenBets bets = open_bets(source, share, expected, {cap});
  const Trials trials = add_covered(source, seeds, bets, expected.terms, most_work);
  measure_missed(source, seeds, bets, {expected.terms, {}, most_work}, error, trials.work);
  return settle(source, trials, bets);
}

Trials run_pilot(const SetSource& source, const Seeds& seeds, double sets, double most_work) {
  return run_reverse_trials(source, seeds, source.key(Stream::pilot), {sets, {}, most_work});
}

// What a cap may add to the mean's interval.
double error_of_cap(const Trials& pilot, ErrorBudget::Estimate share, double sets) {
  const Moments expected = pilot.covered.scaled_to(sets);
  const double variance = std::max(0.0, expected.squares / sets - expected.mean() * expected.mean());
  return kShareOfCap *
             std::max(std::sqrt(2 * share.log_inverse_delta * variance / sets), 0.003 * expected.mean()) +
         1e-300;
}

TrialCap cap_for(const Trials& pilot, ErrorBudget::Estimate share, double sets) {
  return cap_for_trials(pilot, sets, 0.6 * error_of_cap(pilot, share, sets), share.log_inverse_delta);
}

}  // namespace

OpenBets open_bets(const SetSource& source, ErrorBudget::Estimate share, const Moments& expected,
                   Shortcuts shortcuts) {
  // Each of two samples takes half of the share.
  const double log_inverse_delta = share.log_inverse_delta + (shortcuts.cuts() ? std::numbers::ln2 : 0);
  shortcuts.counts_lone = shortcuts.counts_lone && source.diffusion.counts_lone();
  return {source.key(Stream::validation, share.stream_part), 0, shortcuts,
          BetLadder::planned_for(expected, log_inverse_delta).planned_odds(), log_inverse_delta};
}

Estimate extend_estimate(const SetSource& source, const Seeds& seeds, OpenBets bets, double covered_times,
                         double missed_times) {
  source.check_can_resume(bets.shortcuts);
  if (covered_times > 1) add_covered(source, seeds, bets, (covered_times - 1) * bets.covered.terms, HUGE_VAL);
  // While misses are rare, their bound falls with the trials rather than with their square root.
  if (bets.missed.sum < bets.log_inverse_delta) missed_times = std::sqrt(missed_times);
  if (bets.shortcuts.cuts()) add_missed(source, seeds, bets, {(missed_times - 1) * bets.missed.terms});
  return settle(source, no_trials(source, seeds, bets.shortcuts), bets);
}

Spread estimate_spread_within(const SetSource& source, const Seeds& seeds, ErrorBudget::Estimate share,
                              double relative_error, const WorkAllowance& allowance) {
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
         cap_for(pilot, share, needed).work > allowance.work) {
    needed = std::max(needed / 1.1, sets_for(allowance.loosest_error * rate));
  }
  const double least = kLeastWork * std::min(1.0, precision) * pilot.covered.terms / pilot.work;
  const double sets = std::max(needed, least);
  return estimate_under(source, seeds, share, pilot.covered.scaled_to(sets), most_work,
                        cap_for(pilot, share, sets).cap, error_of_cap(pilot, share, sets))
      .spread;
}

Estimate estimate_roughly(const SetSource& source, const Seeds& seeds, ErrorBudget::Estimate share,
                          const Moments& expected, double most_work) {
  return can_activate(seeds) ? estimate_under(source, seeds, share, expected, most_work) : Estimate();
}

Estimate estimate_on_pool(const RRSetPool& pool, const Seeds& seeds, OpenBets bets, Moments& before,
                          double error) {
  const SetSource& source = pool.source();
  const RunControl::Phase phase(source.control, "validation");
  Coverage coverage(pool.sets());
  coverage.reset_to(seeds);
  const Moments all = coverage.moments();
  add_to(bets.covered, {all.terms - before.terms, all.sum - before.sum, all.squares - before.squares});
  bets.rounded_off += (2 * pool.work() + all.terms) / pool.sets().unit();
  const Trials known = no_trials(source, seeds, bets.shortcuts);
  if (std::exchange(before, all).terms == 0)
    measure_missed(source, seeds, bets, {8 * all.terms}, error / known.total, pool.work());
  return settle(source, known, bets);
}

}  // namespace amphib
