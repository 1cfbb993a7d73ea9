#include "amphib/probabilities.hpp"

#include "builder/weighting.hpp"
#include "cluster/host_array.hpp"
#include "network/network_data.hpp"

namespace amphib {
namespace {

bool keeps_values(ProbabilityRule rule) {
  return rule.kind == ProbabilityRule::Kind::from_data || rule.kind == ProbabilityRule::Kind::file;
}

/// Keeping them takes memory and saves time.
IdHashes hashes_of(const IdTable& ids, bool keeps) {
  IdHashes hash = [&ids](std::size_t position) { return hash_id(ids.id(position)); };
  if (!keeps) return hash;
  Buffer<std::uint64_t> all(ids.size());
  for (std::size_t position = 0; position < all.size(); ++position) all[position] = hash(position);
  return [all = std::move(all)](std::size_t position) { return all[position]; };
}

/// Of partitioned arcs, a rank changes its own.
void replace_arc_probabilities(NetworkData& network, const NetworkRules& rules, int threads) {
  const auto rule = ProbabilityRule::for_arcs(rules.arc_probability);
  if (keeps_values(rule)) return;
  network.graph = Weighting{rule, rules.seed, threads,
                            hashes_of(network.users, rule.is_random() && !network.graph.slices)}
                      .reweighted(network.graph);
}

void replace_link_probabilities(NetworkData& network, const NetworkRules& rules, int threads) {
  const auto rule = ProbabilityRule::for_links(rules.link_probability);
  if (!network.layer.exists() || keeps_values(rule)) return;
  auto& [audiences, subscriptions] = network.layer;
  Adjacency<Link<ProviderId>> links{{subscriptions.offsets.begin(), subscriptions.offsets.end()},
                                    {subscriptions.links.begin(), subscriptions.links.end()}};
  Weighting{rule, rules.seed, threads, hashes_of(network.users, false), hashes_of(network.providers, true)}
      .weigh(links);
  subscriptions.links = std::move(links.entries);
  audiences.links = transpose(subscriptions, audiences.size()).links;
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

  return Network(std::move(changed));
}

}  // namespace amphib
