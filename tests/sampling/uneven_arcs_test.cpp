#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "reference/tiny_network.hpp"
#include "sampling/models/models.hpp"

namespace amphib::testing {
namespace {

// Rows that start and end all over a block, the last at the very end of the arcs. Row 0 has no arcs.
TinyNetwork rows_of_many_lengths(const std::function<double(Dice&, int degree)>& probability) {
  TinyNetwork tiny{2100};
  Dice dice(3);
  int target = 0;
  for (const int degree : {1, 2, 13, 16, 17, 5, 31, 32, 33, 2000, 100, 3}) {
    ++target;
    for (int arc = 0; arc < degree; ++arc) tiny.arcs.push_back({50 + arc, target, probability(dice, degree)});
  }
  return tiny;
}

// The share of all bits that picks each arc. More bits never pick an earlier one, so bisection finds it.
std::vector<double> shares_of(const UnevenArcs& arcs, const InArcs& row) {
  std::vector<double> shares;
  std::uint64_t first = 0;
  for (std::uint64_t arc = row.first; arc < row.first + row.degree; ++arc) {
    std::uint64_t end = first;
    for (std::uint64_t beyond = std::uint64_t{1} << 48; end < beyond;) {
      const std::uint64_t middle = std::midpoint(end, beyond);
      DrawnArc drawn = arcs.draw_arc(row, 0, middle << 16);
      arcs.settle({&drawn, 1});
      drawn.arc <= arc ? end = middle + 1 : beyond = middle;
    }
    shares.push_back(static_cast<double>(end - first) * 0x1p-48);
    first = end;
  }
  EXPECT_EQ(first, std::uint64_t{1} << 48) << "a draw fell beyond its row";
  return shares;
}

TEST(UnevenArcs, GiveEachArcItsProbabilityUnderIndependentCascade) {
  const Network network = rows_of_many_lengths([](Dice& dice, int degree) {
                            const int kind = dice.between(0, degree < 100 ? 2 : 150);
                            if (kind == 0) return 0.0;
                            if (kind == 100) return 1.0;
                            if (kind > 2 && kind < 30) return dice.unit();
                            return 0.6 * std::pow(10, -8 * dice.unit());
                          }).build();
  const Graph& graph = network.data().graph;
  const IndependentCascade::Uneven arcs(Communicator(), graph);
  for (std::uint32_t user = 0; user < graph.user_count(); ++user) {
    const InArcs row = InArcs::of(graph.offsets.data(), UserId{user});
    const double draws = -std::log(arcs.chance_of_none(row) + 1e-300);
    double certain = 0;
    double rate = 0;
    for (const double probability : graph.probabilities.subspan(row.first, row.degree))
      probability < 1 ? rate -= std::log1p(-probability) : certain += 1;
    rate += certain * 63 * std::numbers::ln2;
    if (rate < 600) {
      EXPECT_NEAR(draws, rate, 4e-7 * rate + 1e-15) << user;
    }
    if (rate == 0) continue;
    ASSERT_LE(rate, row.degree) << "the row is dense";
    const std::vector<double> shares = shares_of(arcs, row);
    for (std::size_t arc = 0; arc < shares.size(); ++arc) {
      const double wanted = graph.probabilities[row.first + arc];
      EXPECT_NEAR(-std::expm1(-rate * shares[arc]), wanted, wanted == 0 ? 0 : 6e-7 * wanted + 0x1p-29 * rate);
    }
  }
}

TEST(UnevenArcs, GiveEachArcItsWeightUnderLinearThreshold) {
  const Network network = rows_of_many_lengths([](Dice& dice, int degree) {
                            return dice.between(0, 4) == 0 ? 0 : std::pow(dice.unit(), 6) / degree;
                          }).build();
  const Graph& graph = network.data().graph;
  const LinearThreshold::Uneven arcs(Communicator(), graph);
  for (std::uint32_t user = 0; user < graph.user_count(); ++user) {
    const InArcs row = InArcs::of(graph.offsets.data(), UserId{user});
    const double chance = 1 - arcs.chance_of_none(row);
    const std::vector<double> shares = chance > 0 ? shares_of(arcs, row) : std::vector<double>(row.degree);
    for (std::size_t arc = 0; arc < shares.size(); ++arc) {
      const double wanted = graph.probabilities[row.first + arc];
      EXPECT_NEAR(chance * shares[arc], wanted, wanted == 0 ? 0 : 6e-7 * wanted + 0x1p-29 * chance + 1e-15);
    }
  }
}

TEST(UnevenArcs, PickTheSameArcsWhetherOrNotTheyKeepEachSum) {
  const Network network =
      rows_of_many_lengths([](Dice& dice, int degree) {
        return dice.between(0, 4) == 0 ? 0 : std::pow(dice.unit(), degree % 2 == 0 ? 12 : 1);
      }).build();
  const Graph& graph = network.data().graph;
  const UnevenArcs kept(Communicator(), graph, Weighing::rate);
  const UnevenArcs worked_out(Communicator(), graph, Weighing::rate, 0);
  for (std::uint32_t user = 3; user <= 11; ++user) {
    const InArcs row = InArcs::of(graph.offsets.data(), UserId{user});
    for (std::uint32_t arc_draw = 0; arc_draw < 20'000; ++arc_draw) {
      const std::uint64_t bits = arc_draw < 2 ? -std::uint64_t{arc_draw} : draw(user, arc_draw);
      DrawnArc one = kept.draw_arc(row, arc_draw % row.degree, bits);
      DrawnArc other = worked_out.draw_arc(row, arc_draw % row.degree, bits);
      kept.settle({&one, 1});
      worked_out.settle({&other, 1});
      ASSERT_EQ(one.arc, other.arc) << user << ' ' << bits;
      ASSERT_EQ(kept.source(one), worked_out.source(other));
    }
  }
}

}  // namespace
}  // namespace amphib::testing
