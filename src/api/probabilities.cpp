#include "amphib/probabilities.hpp"

#include "builder/weighting.hpp"
#include "cluster/host_array.hpp"
#include "network/network_data.hpp"

namespace amphib {
namespace {

bool keeps_values(ProbabilityRule rule) {
  return rule.kind == ProbabilityRule::Kind::from_data || rule.kind == ProbabilityRule::Kind::file;
}

/// Of partitioned arcs, a rank changes its own.
void replace_arc_probabilities(NetworkData& network, const NetworkRules& rules, int threads) {
  const auto rule = ProbabilityRule::for_arcs(rules.arc_probability);
  if (keeps_values(rule)) return;
  const bool keeps_hashes = !network.graph.slices;
  network.graph =
      ArcWeighting(rule, network.users, rules.seed, threads, keeps_hashes).reweighted(network.graph);
}

void replace_link_probabilities(NetworkData& network, const NetworkRules& rules, int threads) {
  const auto rule = ProbabilityRule::for_links(rules.link_probability);
  if (!network.layer.exists() || keeps_values(rule)) return;
  LinkTable<ProviderId, UserId>& audiences = network.layer.audiences;
  Adjacency<Link<UserId>> links{{audiences.offsets.begin(), audiences.offsets.end()},
                                {audiences.links.begin(), audiences.links.end()}};
  LinkWeighting weighting(rule, network.users, network.providers, rules.seed, threads);
  if (weighting.needs_survey()) weighting.survey(links);
  audiences = weighting.audiences(std::move(links));
  network.layer.subscriptions = transpose(audiences, network.users.size());
}

}  // namespace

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
