// Independent cascade (Kempe, Kleinberg and Tardos, KDD 2003): each arc is live with its own probability.
//
// In reverse the number of draws is Poisson with mean -sum log(1 - p), and a draw picks an arc in proportion
// to its term, which makes the arcs independent. Two draws on one arc are harmless, so positions need not be
// distinct as a binomial count would require.
#pragma once

#include <algorithm>
#include <cmath>
#include <variant>

#include "network/network_data.hpp"
#include "sampling/models/uneven_arcs.hpp"

namespace amphib {

struct IndependentCascade {
  static double rate_of(double probability) {
    constexpr double kCertainRate = 44;  // exp(-44) is below what 53 random bits can tell from 0
    return probability < 1 ? -std::log1p(-probability) : kCertainRate;
  }

  /// Weighted cascade or a small constant.
  class Even : public EvenArcs {
   public:
    static constexpr bool kNoneIsLow = true;

    explicit Even(const Graph& graph)
        : EvenArcs(graph),
          weighted_cascade_(graph.weights == ArcWeights::weighted_cascade),
          constant_rate_(rate_of(graph.constant)) {
      // Few users can have more than a 64th of the arcs.
      const std::uint64_t degrees = std::min(2 + graph.arc_count() / 64, kTabulatedDegrees);
      for (std::uint32_t degree = 0; degree < degrees; ++degree) {
        const auto chances =
            is_certain(degree) ? CountTable::Chances{0, 1} : poisson_chances(mean_draws(degree));
        by_degree_.emplace_back(chances);
        none_by_degree_.push_back(chances[0]);
      }
    }
    std::uint32_t quick_count(const InArcs& row, std::uint64_t key) const {
      return row.degree < by_degree_.size() ? by_degree_[row.degree].count(key) : kManyDraws;
    }
    std::uint32_t slow_count(const InArcs& row, std::uint64_t key, std::int64_t most) const {
      return is_certain(row.degree) ? 1 : poisson(mean_draws(row.degree), key, most);
    }
    double chance_of_none(const InArcs& row) const {
      return row.degree < by_degree_.size() ? none_by_degree_[row.degree] : std::exp(-mean_draws(row.degree));
    }

   private:
    static constexpr std::uint64_t kTabulatedDegrees = 1 << 16;
    // One arc that is always live needs exactly one draw.
    bool is_certain(std::uint32_t degree) const { return weighted_cascade_ && degree == 1; }
    double mean_draws(std::uint32_t degree) const {
      return degree * (weighted_cascade_ ? rate_of(1.0 / std::max(1U, degree)) : constant_rate_);
    }

    bool weighted_cascade_;
    double constant_rate_;
    std::vector<CountTable> by_degree_;
    std::vector<double> none_by_degree_;
  };

  /// A constant so large that a coin for each arc is cheaper.
  class Dense : public EvenArcs {
   public:
    static constexpr bool kNoneIsLow = true;

    static constexpr double kLeastProbability = 0.4;

    explicit Dense(const Graph& graph) : EvenArcs(graph), probability_(graph.constant) {}
    static std::uint32_t quick_count(const InArcs& row, std::uint64_t /*key*/) { return row.degree; }
    static double chance_of_none(const InArcs& row) { return row.degree == 0 ? 1 : 0; }
    DrawnArc draw_arc(const InArcs& row, std::uint32_t arc_draw, std::uint64_t bits) const {
      return {row.first + arc_draw, to_unit(bits) < probability_, row.user};
    }
    // NOLINTNEXTLINE(bugprone-derived-method-shadowing-base-method): rules are used by their own type
    UserId source(const DrawnArc& drawn) const {
      return drawn.coin != 0 ? EvenArcs::source(drawn) : drawn.user;
    }

   private:
    double probability_;
  };

  /// A probability on each arc.
  class Uneven : public UnevenArcs {
   public:
    static constexpr bool kNoneIsLow = true;

    Uneven(const Communicator& peers, const Graph& graph) : UnevenArcs(peers, graph, Weighing::rate) {}
    std::uint32_t quick_count(const InArcs& row, std::uint64_t key) const {
      const Total& rates = total(row);
      const double unit = to_unit(key);
      const double one = rates.decay * rates.weight;
      const double two = one * rates.weight * 0.5;
      const double up_to_two = rates.decay + one + two;
      const std::uint32_t count = (unit >= rates.decay) + (unit >= rates.decay + one) + (unit >= up_to_two) +
                                  kManyDraws * (unit >= up_to_two + two * rates.weight * (1.0 / 3));
      return rates.is_dense() ? row.degree : count;
    }
    std::uint32_t slow_count(const InArcs& row, std::uint64_t key, std::int64_t most) const {
      return total(row).is_dense() ? row.degree : poisson(total(row).weight, key, most);
    }
    double chance_of_none(const InArcs& row) const { return std::max(0.0, total(row).decay); }
  };

  using Reverse = std::variant<Even, Dense, Uneven>;

  /// Collective.
  static Reverse reverse(const NetworkData& network) {
    const Graph& graph = network.graph;
    if (graph.weights == ArcWeights::per_arc) return Uneven(network.owners.peers(), graph);
    if (graph.weights == ArcWeights::constant && graph.constant >= Dense::kLeastProbability)
      return Dense(graph);
    return Even(graph);
  }

  /// A coin for each arc.
  class Forward {
   public:
    static constexpr double kBytesPerUser = 0;

    explicit Forward(Range /*held*/) {}
    static double scale_into(const Graph& /*graph*/, UserId /*target*/) { return 1; }
    void start(std::uint64_t key) { key_ = key; }
    void turn_to(UserId source) { source_key_ = draw(key_, index_of(source)); }
    bool passes(UserId target, float probability) const {
      return to_unit(draw(source_key_, index_of(target))) < probability;
    }
    static bool fires(std::size_t /*place*/, float /*probability*/) { return true; }

   private:
    std::uint64_t key_ = 0;
    std::uint64_t source_key_ = 0;
  };
};

}  // namespace amphib
