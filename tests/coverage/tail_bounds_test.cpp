#include "coverage/tail_bounds.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <utility>

namespace amphib::testing {
namespace {

TEST(HoeffdingBound, FailsNoMoreOftenThanPromisedOnCoins) {
  constexpr int kCoins = 300;
  const HoeffdingBound confidence{kCoins, std::log(50.0)};
  for (const double mean : {0.002, 0.03, 0.2, 0.5, 0.97}) {
    double too_high = 0;
    double too_low = 0;
    for (int heads = 0; heads <= kCoins; ++heads) {
      const double chance =
          std::exp(log_choose(kCoins, heads) + heads * std::log(mean) + (kCoins - heads) * std::log1p(-mean));
      too_high += confidence.lower_mean(heads) > mean ? chance : 0;
      too_low += confidence.upper_mean(heads) < mean ? chance : 0;
    }
    EXPECT_LE(too_high, 1.0 / 50);
    EXPECT_LE(too_low, 1.0 / 50);
    EXPECT_GT(too_high + too_low, 1e-4) << "the bounds are far looser than they need be";
  }
}

TEST(HoeffdingBound, IsNeverLooserThanTheClosedForms) {
  for (const double terms : {64.0, 1e4, 1e9}) {
    for (const double a : {1.0, 14.0, 200.0}) {
      for (double sum = 0; sum <= terms; sum = 1.7 * sum + 0.5) {
        const HoeffdingBound confidence{terms, a};
        const double lower =
            std::pow(std::max(0.0, std::sqrt(sum + 2 * a / 9) - std::sqrt(a / 2)), 2) - a / 18;
        EXPECT_GE(confidence.lower_mean(sum) * terms, lower * (1 - 1e-6));
        EXPECT_LE(confidence.upper_mean(sum) * terms,
                  std::pow(std::sqrt(sum + a / 2) + std::sqrt(a / 2), 2) * (1 + 1e-6));
      }
    }
  }
}

TEST(HoeffdingBound, InvertsItsUpperBound) {
  const HoeffdingBound confidence{1e5, 12};
  for (const double mean : {0.001, 0.1, 0.9})
    EXPECT_NEAR(confidence.upper_mean(confidence.largest_sum_below(mean)), mean, 1e-9);
  EXPECT_EQ(confidence.largest_sum_below(1e-6), 0);
}

// The exact chance that a bound is ever wrong, as coins are thrown one by one and it is looked at after each.
template <class IsWrong>
double chance_of_ever(double mean, int coins, IsWrong is_wrong) {
  std::vector<double> still_right = {1};
  double wrong = 0;
  for (int thrown = 1; thrown <= coins; ++thrown) {
    still_right.push_back(0);
    for (int heads = thrown; heads >= 0; --heads) {
      still_right[heads] = still_right[heads] * (1 - mean) + (heads > 0 ? still_right[heads - 1] * mean : 0);
    }
    for (int heads = 0; heads <= thrown; ++heads) {
      if (still_right[heads] > 1e-14 && is_wrong(Moments{1.0 * thrown, 1.0 * heads, 1.0 * heads}))
        wrong += std::exchange(still_right[heads], 0);
    }
  }
  return wrong;
}

TEST(BetLadder, FailsNoMoreOftenThanPromisedWheneverTheSampleEnds) {
  for (const double mean : {0.03, 0.3, 0.9}) {
    const BetLadder ladder = BetLadder::planned_for({100, 100 * mean, 100 * mean}, std::log(20.0));
    const double too_high =
        chance_of_ever(mean, 300, [&](const Moments& seen) { return ladder.lower_mean(seen) > mean; });
    const double too_low =
        chance_of_ever(mean, 300, [&](const Moments& seen) { return ladder.upper_mean(seen) < mean; });
    EXPECT_LE(too_high, 1.0 / 20);
    EXPECT_LE(too_low, 1.0 / 20);
    EXPECT_GT(std::min(too_high, too_low), 1.0 / 200) << "the bounds are far looser than they need be";
  }
}

TEST(BetLadder, SharesOutNoMoreThanItsChance) {
  const BetLadder ladder(0.01, 3);
  double chance = 0;
  for (int rung = -BetLadder::kRungsEachWay; rung <= BetLadder::kRungsEachWay; ++rung)
    chance += std::exp(-ladder[rung].log_inverse_delta);
  EXPECT_LE(chance, std::exp(-3));
}

TEST(Bet, MomentsNeverClaimMoreThanTheTermsThemselves) {
  const std::vector<double> terms = {0, 0, 0.02, 0.02, 0.3, 0.7, 1};
  constexpr double kCopies = 500;
  for (double odds = 0.001; odds < 1000; odds *= 3) {
    const Bet bet{odds, 5};
    Moments moments;
    double score = 0;
    double winnings = 0;
    for (const double term : terms) {
      moments = {moments.terms + kCopies, moments.sum + kCopies * term,
                 moments.squares + kCopies * term * term};
      score += kCopies * bet.score(term);
      winnings += kCopies * std::log1p(odds * term);
    }
    EXPECT_GE(bet.upper_mean(moments), bet.upper_mean(score, moments.terms));
    EXPECT_LE(bet.lower_mean(moments), std::max(0.0, std::expm1((winnings - 5) / moments.terms) / odds));
    EXPECT_NEAR(bet.upper_mean(1e6 * bet.score(0.4) - 5 / bet.stake(), 1e6), 0.4, 1e-9);
  }
}

TEST(BetLadder, IsNarrowerForSmallTermsThanForCoinsOfTheSameMean) {
  const auto width = [](const Moments& sample) {
    const BetLadder ladder = BetLadder::planned_for(sample, 8);
    return ladder.upper_mean(sample) - ladder.lower_mean(sample);
  };
  EXPECT_LT(5 * width({1e6, 1e4, 200}), width({1e6, 1e4, 1e4}));
}

TEST(LogChoose, StaysFiniteWhereTheCountOverflows) {
  EXPECT_NEAR(log_choose(20, 3), std::log(1140.0), 1e-9);
  EXPECT_TRUE(std::isfinite(log_choose(1e5, 5e4)));
}

}  // namespace
}  // namespace amphib::testing
