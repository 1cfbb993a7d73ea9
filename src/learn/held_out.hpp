// Tests fitted models on items that they did not see. Each time that a user had a trial on such an item, a
// model gives the chance that the user followed, and is scored on whether they did.
//
// One much followed user can expose everybody to every item. So that the time stays linear in the log, a
// random part of the users who did not adopt an item may stand for them all.
#pragma once

#include <array>
#include <cstdint>
#include <utility>
#include <valarray>
#include <vector>

#include "amphib/learn.hpp"
#include "learn/arc_fit.hpp"
#include "learn/timeline.hpp"
#include "network/graph.hpp"

namespace amphib::learning {

/// For each user, value(target, arc) of the arcs out of them, by target. Collective.
template <class Value>
auto by_source(const Communicator& ranks, const Graph& graph, Value value) {
  Lists<decltype(value(UserId{}, 0))> lists;
  ranks.on_coordinator([&] {
    lists = lists.of(graph.user_count(), [&](const auto& add) {
      for (std::size_t user = 0; user < graph.user_count(); ++user) {
        for (auto arc = graph.offsets[user]; arc < graph.offsets[user + 1]; ++arc)
          add(index_of(graph.sources[arc]), value(id_at<UserId>(user), arc));
      }
    });
  });
  return lists.shared(ranks);
}

/// A random graph that has none of the arcs of `graph`, and in which each user has the same in-degree and
/// out-degree. Where that leaves no room, as for a user whom nearly all follow, arcs are left out.
Graph rewire(const Graph& graph, std::uint64_t key);

/// A sum of log losses. The exposures of one item are not independent, and nor are those of one user, so it
/// is kept in batches of whole items, and again in batches of whole users.
using Loss = std::valarray<std::uint64_t>;

/// In nats.
double total(const Loss& loss);
/// Standard errors of the total: were there other items, `items` in number, or other users and ties.
double error_over_items(const Loss& loss, std::size_t items);
double error_over_users(const Loss& loss);

/// The counts and scores of the four models that HeldOut lists, and each one's loss. Collective.
std::pair<HeldOut, std::vector<Loss>> score_on_held_out(const Evidence& evidence,
                                                        const std::array<const CascadeModel*, 4>& models);
/// The loss that `model` saves, from a smaller sample, as a difference needs fewer. Collective.
Loss gain_on_held_out(const Evidence& evidence, const CascadeModel& model, const CascadeModel& rival);

/// Makes a plan of seed users on each of two sets of probabilities, and tries both plans on both. The plans
/// are greedy on a few simulated cascades, which is enough to compare them and far quicker than a certified
/// one. The larger the cascades against the log's `trials`, the fewer are simulated. Collective.
CarryOver measure_carry_over(const Communicator& ranks, const Graph& graph, std::span<const float> first,
                             std::span<const float> second, std::uint64_t trials, std::uint64_t key);

}  // namespace amphib::learning
