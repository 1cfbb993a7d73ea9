// What a step's outcome does to a cell's certificate.
#include "certified/steps/outcome.hpp"

#include <gtest/gtest.h>

namespace amphib {
namespace {

TEST(Apply, KeepsThePlanWithTheHigherRatioAndTheLowerBound) {
  CellState state{
      .certificate = {.plan = {.spread = 1}, .spread = {100, 90, 110}, .optimum = 120, .regret = 30}};
  const auto prove = [&](std::uint32_t number, double lower, double excess, bool is_relative) {
    state = apply(state, {},
                  {.plan = Solution{.spread = static_cast<double>(number)},
                   .validation = {{{.number = number, .is_relative = is_relative}, {{100, lower, 110}}}},
                   .root = Root(),
                   .bounds = {{{.closed = excess}}}},
                  1000);
    return std::tuple(state.certificate.plan.spread, state.certificate.ratio(), state.certificate.optimum);
  };
  EXPECT_EQ(prove(2, 80, 130, false), std::tuple(1, 0.75, 120));
  EXPECT_EQ(prove(3, 96, 4, true), std::tuple(3, 0.96, 114));
  EXPECT_EQ(prove(4, 97, 100, false), std::tuple(4, 0.97, 100));
}

TEST(Apply, CertifiesAGivenPlanEvenIfThePilotsHadAHigherRatio) {
  const Solution given{.users = {.seeds = {{UserId{7}, 1}}}};
  const CellState state =
      apply({.certificate = {.spread = {100, 90, 110}, .optimum = 120, .regret = 30}}, {},
            {.validation = {{{.number = 1, .is_relative = true}, {{65, 60, 70}}}}}, 1000, given);
  EXPECT_EQ(state.certificate.plan.users.seeds, given.users.seeds);
  EXPECT_EQ(state.certificate.ratio(), 0.5);
}

}  // namespace
}  // namespace amphib
