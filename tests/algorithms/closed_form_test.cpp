// Whole runs on networks of over a thousand users whose optimum has a closed form.
//
// Each is made of separate groups. A group's leader reaches each other member with one probability, only
// leaders can be seeded, and each provider reaches its own leaders. In a ring everyone reaches everyone, so
// RR-sets are large.
#include <gtest/gtest.h>

#include <numeric>

#include "algorithms/checks.hpp"
#include "api/injected.hpp"

namespace amphib::testing {
namespace {

enum class Shape { stars, faint_stars, rings, one_giant_ring };

struct Groups {
  struct Group {
    int leader;
    int provider;
    double spread;  // if its leader is seeded and its provider bought
  };
  static constexpr int kProviders = 8;

  TinyNetwork tiny{0, kProviders};
  std::vector<Group> groups;

  Groups(Shape shape, double link_scale, Dice& dice) {
    for (int group = 0; group < 40; ++group) {
      const bool is_ring = shape == Shape::rings || (shape == Shape::one_giant_ring && group < 4);
      if (shape == Shape::one_giant_ring && group > 0 && group < 4) continue;
      // The giant ring holds nearly half of all users.
      const int size = shape != Shape::one_giant_ring ? dice.between(20, 150)
                       : is_ring                      ? 600
                                                      : dice.between(5, 35);
      const double arc = is_ring ? 1 : shape == Shape::faint_stars ? 0.03 : 0.3 + 0.7 * dice.unit();
      const int leader = std::exchange(tiny.users, tiny.users + size);
      for (int member = 1; member < size; ++member)
        tiny.arcs.push_back({is_ring ? leader + member - 1 : leader, leader + member, arc});
      if (is_ring) tiny.arcs.push_back({leader + size - 1, leader, 1});
      const double link = size > 150 ? link_scale : link_scale * (0.2 + 0.8 * dice.unit());
      const int provider = static_cast<int>(groups.size()) % kProviders;
      tiny.links.push_back({provider, leader, link});
      groups.push_back({leader, provider, link * (1 + arc * (size - 1))});
    }
  }

  double spread(const Plan& plan) const {
    double total = 0;
    for (const Group& group : groups) {
      const bool is_on = std::ranges::count(plan.users, std::to_string(group.leader)) > 0 &&
                         std::ranges::count(plan.providers, std::to_string(group.provider)) > 0;
      total += is_on ? group.spread : 0;
    }
    return total;
  }

  double optimum(double providers, double users) const {
    double best = 0;
    for (unsigned bought = 0; bought < 1U << kProviders; ++bought) {
      if (std::popcount(bought) != providers) continue;
      std::vector<double> spreads(static_cast<std::size_t>(users));
      for (const Group& group : groups) spreads.push_back((bought >> group.provider & 1) * group.spread);
      std::ranges::sort(spreads, std::greater<>());
      best = std::max(
          best, std::accumulate(spreads.begin(), spreads.begin() + static_cast<std::ptrdiff_t>(users), 0.0));
    }
    return best;
  }

  void expect_true(const Result& result, double providers, double users) const {
    const double reached = spread(result.plan);
    EXPECT_LE(result.spread.lower, reached);
    EXPECT_GE(result.spread.upper, reached);
    if (!result.guarantee) return;
    EXPECT_GE(result.guarantee->optimum_upper_bound, optimum(providers, users) * (1 - 1e-6));
    EXPECT_LE(result.guarantee->ratio * optimum(providers, users), reached);
  }
};

class ClosedForm : public ::testing::TestWithParam<std::uint64_t> {
 protected:
  Dice dice{GetParam()};
  const Groups groups{static_cast<Shape>(GetParam() % 4), GetParam() / 4 % 2 == 0 ? 1 : 0.03, dice};
  const Network network = groups.tiny.build();
  const double providers = dice.between(1, 4);
  const double users = dice.between(4, 12);
  SolveOptions options{
      .campaign = {.model = GetParam() / 8 % 2 == 0 ? Model::independent_cascade : Model::linear_threshold,
                   .provider_budget = providers,
                   .user_budget = users},
      .seed = GetParam()};
};

TEST_P(ClosedForm, TheDefaultIsTrueAndSharp) {
  const Result result = solve(network, options, kOneThread);
  groups.expect_true(result, providers, users);
  EXPECT_GE(groups.spread(result.plan), 0.99 * groups.optimum(providers, users));
  EXPECT_GE(ratio_of(result), 0.95);
}

TEST_P(ClosedForm, AimIsTrue) {
  options.algorithm = Algorithm::aim;
  options.sample_rule = static_cast<SampleRule>(GetParam() % 3);
  groups.expect_true(solve(network, options, kOneThread), providers, users);
}

// The pool grows from cell to cell, and memory stops it somewhere among them.
TEST_P(ClosedForm, ASweepUnderAMemoryLimitIsTrue) {
  const Injected limited{.pool_bytes = dice.between(200'000, 3'000'000)};
  for (const Sweep::Cell& cell : sweep(network, options, {1, 3}, {2, 3, 12}, kOneThread, limited).cells)
    groups.expect_true(cell.result, cell.provider_budget, cell.user_budget);
}

INSTANTIATE_TEST_SUITE_P(Seeds, ClosedForm, ::testing::Range<std::uint64_t>(0, 16));

TEST(LargeSets, AreCertifiedWhereThePlanMissesManyOfThem) {
  constexpr int kSize = 300;
  TinyNetwork rings{3 * kSize};
  for (int user = 0; user < rings.users; ++user)
    rings.arcs.push_back({user, user - user % kSize + (user + 1) % kSize, 1});
  const Result result =
      solve(rings.build(kOneThread, "1"), {.campaign = {.user_budget = 2}, .explain = false}, kOneThread);
  EXPECT_LE(result.spread.lower, 2 * kSize);
  EXPECT_GE(result.guarantee.value_or(Guarantee()).optimum_upper_bound, 2 * kSize);
  EXPECT_GE(ratio_of(result), 0.95);
}

}  // namespace
}  // namespace amphib::testing
