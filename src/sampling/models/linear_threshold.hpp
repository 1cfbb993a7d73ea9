// Linear threshold (Kempe, Kleinberg and Tardos, KDD 2003): a user becomes active once the weights from
// active users pass a uniform threshold. In reverse at most one in-arc is live, each with its weight.
#pragma once

#include <fmt/format.h>

#include <numeric>
#include <variant>

#include "amphib/error.hpp"
#include "network/layouts.hpp"
#include "network/network_data.hpp"
#include "options/option.hpp"
#include "sampling/models/uneven_arcs.hpp"
#include "support/parallel.hpp"

namespace amphib {

struct LinearThreshold {
  /// Weights that were rounded when written may sum to this much more than 1. They are scaled down.
  static constexpr double kRounding = 1e-3;

  /// Weighted cascade or a constant.
  class Even : public EvenArcs {
   public:
    static constexpr bool kNoneIsLow = false;

    explicit Even(const Graph& graph)
        : EvenArcs(graph), weight_(graph.weights == ArcWeights::constant ? graph.constant : 1) {}
    std::uint32_t quick_count(const InArcs& row, std::uint64_t key) const {
      return to_unit(key) < weight_ * row.degree;
    }
    double chance_of_none(const InArcs& row) const { return std::max(0.0, 1 - weight_ * row.degree); }

   private:
    double weight_;
  };

  /// A weight on each arc.
  class Uneven : public UnevenArcs {
   public:
    static constexpr bool kNoneIsLow = false;

    Uneven(const Communicator& peers, const Graph& graph) : UnevenArcs(peers, graph, Weighing::probability) {}
    std::uint32_t quick_count(const InArcs& row, std::uint64_t key) const {
      return to_unit(key) < total(row).weight;
    }
    double chance_of_none(const InArcs& row) const { return std::max(0.0, 1.0 - total(row).weight); }
  };

  using Reverse = std::variant<Even, Uneven>;

  /// Collective. Throws InputError if the weights into a user sum to more than 1.
  static Reverse reverse(const NetworkData& network) {
    const Graph& graph = network.graph;
    if (graph.weights == ArcWeights::weighted_cascade) return Even(graph);
    const Communicator& peers = network.owners.peers();
    network.owners.ranks().agree([&] { check_weights(network, share_by_arcs(peers, graph)); });
    return graph.weights == ArcWeights::per_arc ? Reverse(Uneven(peers, graph)) : Even(graph);
  }

  /// A threshold for each user. Only the arc that passes it fires.
  class Forward {
   public:
    static constexpr double kBytesPerUser = 12;

    explicit Forward(Range held)
        : first_user_(held.begin), pressure_(held.size()), pressed_(held.size() + 1) {}
    static double scale_into(const Graph& graph, UserId target) {
      return std::max(1.0, weight_into(graph, target));
    }
    void start(std::uint64_t key) {
      for (const std::uint32_t place : std::span(pressed_).first(std::exchange(pressed_count_, 0)))
        pressure_[place] = 0;
      key_ = key;
    }
    static void turn_to(UserId /*source*/) {}
    static bool passes(UserId /*target*/, float /*weight*/) { return true; }
    bool fires(std::size_t place, float weight) {
      pressed_[pressed_count_] = static_cast<std::uint32_t>(place);
      pressed_count_ += pressure_[place] == 0 ? 1 : 0;
      const std::uint64_t before = pressure_[place] & ~kPressed;
      const auto added = static_cast<std::uint64_t>(static_cast<std::int64_t>(double{weight} * 0x1p62));
      pressure_[place] = (before + added) | kPressed;
      const std::uint64_t threshold = draw(key_, first_user_ + place) >> 2;
      return threshold - before < added;  // which wraps round if it had been passed
    }

   private:
    static constexpr std::uint64_t kPressed = std::uint64_t{1} << 63;

    std::size_t first_user_;
    std::vector<std::uint64_t> pressure_;  // whole numbers, which add up alike in any order
    std::vector<std::uint32_t> pressed_;
    std::size_t pressed_count_ = 0;
    std::uint64_t key_ = 0;
  };

 private:
  static double weight_into(const Graph& graph, UserId user) {
    const InArcs row = InArcs::of(graph, user);
    if (row.degree == 0) return 0;
    if (graph.weights != ArcWeights::per_arc) return graph.probability(user, row.first) * row.degree;
    const auto weights = graph.probabilities.subspan(row.first, row.degree);
    return std::accumulate(weights.begin(), weights.end(), 0.0);
  }

  static void check_weights(const NetworkData& network, Range users) {
    for (std::size_t user = users.begin; user < users.end; ++user) {
      const double weight = weight_into(network.graph, id_at<UserId>(user));
      if (weight <= 1 + kRounding) continue;
      throw InputError(
          fmt::format("the LT weights into user '{}' sum to {:.6g}, above 1; {} scales down just those that "
                      "do; or use {}",
                      network.users.id(user), weight, Setting{Option::arc_probability, "capped"},
                      Setting{Option::model, "ic"}));
    }
  }
};

}  // namespace amphib
