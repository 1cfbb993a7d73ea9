#include "coverage/error_budget.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "amphib/error.hpp"

namespace amphib::testing {
namespace {

using Event = ErrorBudget::Event;

TEST(ErrorBudget, RefusesToHandOutAnEstimateTwice) {
  ErrorBudget errors(0.01);
  errors.for_estimate(0, Event::fine_estimate, 1);
  EXPECT_THROW(errors.for_estimate(0, Event::fine_estimate, 1), RunError);
}

TEST(ErrorBudget, RefusesOneShareForTwoSamples) {
  ErrorBudget errors(0.01);
  EXPECT_EQ(errors.for_optimum(0, Event::optimum_on_proof_pool, 7),
            errors.for_optimum(0, Event::optimum_on_proof_pool, 7));
  EXPECT_THROW(errors.for_optimum(0, Event::optimum_on_proof_pool, 8), RunError);
}

TEST(ErrorBudget, RefusesMoreThanAllOfDelta) {
  ErrorBudget errors(0.01);
  errors.for_optimum(0, Event::optimum_on_proof_pool, 1);
  errors.for_optimum(0, Event::optimum_on_paper_pool, 2);
  EXPECT_THROW(errors.for_estimate(0, Event::fine_estimate, 1), RunError);
}

TEST(ErrorBudget, GivesEveryEstimateOfEveryCellItsOwnStreamWithinDelta) {
  constexpr double kDelta = 0.01;
  ErrorBudget errors(kDelta);
  std::set<std::uint64_t> streams;
  for (const std::uint32_t cell : {0U, 1U, 2U, ErrorBudget::kGivenPlan}) {
    double chance = std::exp(-errors.for_optimum(cell, Event::optimum_on_pilot, 1));
    for (std::uint32_t number = 1; number <= 500; ++number) {
      chance += std::exp(-errors.for_optimum(cell, Event::optimum_on_proof_pool, 2, number));
      for (const Event kind : {Event::rough_estimate, Event::fine_estimate}) {
        const ErrorBudget::Estimate estimate = errors.for_estimate(cell, kind, number);
        EXPECT_TRUE(streams.insert(estimate.stream_part).second);
        chance += 2 * std::exp(-estimate.log_inverse_delta);
      }
    }
    EXPECT_LE(chance, kDelta);
    EXPECT_GT(chance, 0.99 * kDelta);
  }
}

}  // namespace
}  // namespace amphib::testing
