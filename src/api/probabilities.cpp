#include "amphib/probabilities.hpp"

#include "builder/builder.hpp"
#include "cluster/host_array.hpp"

namespace amphib {

Network with_probabilities(const Network& network, const NetworkRules& rules, const Context& context) {
  if (rules.arc_probability.empty() && rules.link_probability.empty()) return network;
  const Communicator ranks(context);
  auto changed = std::make_shared<NetworkData>(network.data());
  Graph& graph = changed->graph;
  ranks.agree([&] {
    if (graph.slices) replace_arc_probabilities(*changed, rules, ranks.threads());
  });
  ranks.on_coordinator([&] {
    if (!graph.slices) replace_arc_probabilities(*changed, rules, ranks.threads());
    replace_link_probabilities(*changed, rules, ranks.threads());
  });

  const auto share_if_changed = [&](auto& array, const auto& before) {
    if (ranks.broadcast_value(array.data() != before.data())) array = share_from_coordinator(ranks, array);
  };
  const NetworkData& before = network.data();
  graph.weights = ranks.broadcast_value(graph.weights);
  graph.constant = ranks.broadcast_value(graph.constant);
  if (!graph.slices) share_if_changed(graph.probabilities, before.graph.probabilities);
  share_if_changed(changed->layer.audiences.links, before.layer.audiences.links);
  share_if_changed(changed->layer.subscriptions.links, before.layer.subscriptions.links);
  changed->layer.subscriptions.offsets = before.layer.subscriptions.offsets;
  return Network(std::move(changed));
}

}  // namespace amphib
