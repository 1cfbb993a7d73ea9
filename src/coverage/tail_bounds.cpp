#include "coverage/tail_bounds.hpp"

#include <algorithm>
#include <cmath>

namespace amphib {
namespace {

constexpr double kPlannedShare = 0.7;
constexpr double kHighestOdds = 1e6;  // beyond this, 1 - κ loses its digits

double relative_entropy(double seen, double mean) {
  const auto term = [](double x, double y) { return x > 0 ? x * std::log(x / y) : 0; };
  return term(seen, mean) + term(1 - seen, 1 - mean);
}

// Bisects between a plausible point and the far end, and returns the implausible side of the edge.
template <class Plausible>
double edge(double inside, double outside, Plausible plausible) {
  for (int step = 0; step < 60; ++step) {
    const double middle = (inside + outside) / 2;
    (plausible(middle) ? inside : outside) = middle;
  }
  return outside;
}

}  // namespace

double HoeffdingBound::lower_mean(double sum) const {
  const double seen = std::clamp(sum / terms, 0.0, 1.0);
  return edge(seen, 0,
              [&](double mean) { return terms * relative_entropy(seen, mean) <= log_inverse_delta; });
}

double HoeffdingBound::upper_mean(double sum) const {
  const double seen = std::clamp(sum / terms, 0.0, 1.0);
  return edge(seen, 1,
              [&](double mean) { return terms * relative_entropy(seen, mean) <= log_inverse_delta; });
}

double HoeffdingBound::largest_sum_below(double mean) const {
  if (mean >= 1) return terms;
  return terms * edge(mean, 0,
                      [&](double seen) { return terms * relative_entropy(seen, mean) <= log_inverse_delta; });
}

double Bet::score(double term) const { return -std::log1p(-stake() * term) / stake(); }

double Bet::upper_mean(double score, double terms) const {
  return std::min(1.0, -std::expm1(-(stake() * score + log_inverse_delta) / terms) / stake());
}

// (score(x) - x) / x^2 rises with x, so it is at most its value at 1.
double Bet::upper_mean(const Moments& sample) const {
  if (sample.terms == 0) return 1;
  return upper_mean(sample.sum + (score(1) - 1) * std::min(sample.sum, sample.squares), sample.terms);
}

// Here the winnings are the product of 1 + odds x. Its logarithm is above both its chord and its parabola.
double Bet::lower_mean(const Moments& sample) const {
  if (sample.terms == 0) return 0;
  const double winnings =
      std::max(sample.sum * std::log1p(odds), odds * (sample.sum - odds * sample.squares / 2));
  return std::max(0.0, std::expm1((winnings - log_inverse_delta) / sample.terms) / odds);
}

BetLadder BetLadder::planned_for(const Moments& expected, double log_inverse_delta) {
  double best_odds = 1;
  double least_width = HUGE_VAL;
  for (int step = -56; step <= 20; ++step) {
    const Bet bet{std::exp2(step / 4.0), log_inverse_delta - std::log(kPlannedShare)};
    const double width = bet.upper_mean(expected) - bet.lower_mean(expected);
    if (width < least_width) best_odds = bet.odds;
    least_width = std::min(least_width, width);
  }
  return {best_odds, log_inverse_delta};
}

// 1 / (j (j + 1)) sums to less than 1 on each side.
Bet BetLadder::operator[](int rung) const {
  const double away = std::abs(rung);
  const double share = rung == 0 ? kPlannedShare : (1 - kPlannedShare) / 2 / (away * (away + 1));
  return {std::min(kHighestOdds, std::ldexp(odds_, rung)), log_inverse_delta_ - std::log(share)};
}

int BetLadder::best_rung(const Moments& sample) const {
  int best = 0;
  double least = (*this)[0].upper_mean(sample);
  for (int rung = -kRungsEachWay; rung <= kRungsEachWay; ++rung) {
    const double upper = (*this)[rung].upper_mean(sample);
    if (upper < least) best = rung;
    least = std::min(least, upper);
  }
  return best;
}

double BetLadder::lower_mean(const Moments& sample) const {
  double lower = 0;
  for (int rung = -kRungsEachWay; rung <= kRungsEachWay; ++rung)
    lower = std::max(lower, (*this)[rung].lower_mean(sample));
  return lower;
}

double log_choose(double n, double k) {
  k = std::min(k, n);
  return std::max(0.0, std::lgamma(n + 1) - std::lgamma(k + 1) - std::lgamma(n - k + 1));
}

}  // namespace amphib
