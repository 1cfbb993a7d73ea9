#include "amphib/probabilities.hpp"

#include "builder/weighting.hpp"
#include "cluster/exchange.hpp"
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
  for (std::size_t row = 0; row < all.size(); ++row) all[row] = hash(ids.first + row);
  return [all = std::move(all), first = ids.first](std::size_t position) { return all[position - first]; };
}

// A few users at a time, whose sources' holders are asked for the hashes. Weighting sees each arc's source as
// a user of its own, after those that the rank holds.
Buffer<float> draw_for_slice(const Owners& owners, const Graph& graph, const Weighting& how) {
  constexpr std::uint64_t kArcsAtOnce = 1 << 20;
  const Range held = graph.held_users();
  Buffer<float> probabilities(graph.sources.size());
  for (std::size_t row = 0; owners.team().any(row < held.size());) {
    const std::size_t end = std::min<std::size_t>(
        held.size(),
        std::ranges::lower_bound(graph.offsets, graph.offsets[row] + kArcsAtOnce) - graph.offsets.begin());
    const auto sources = graph.sources.subspan(graph.offsets[row], graph.offsets[end] - graph.offsets[row]);
    const Groups<UserId> asked =
        exchange(owners.team(), in_groups<UserId>(owners.team().size(), [&](const auto& emit) {
                   for (const UserId source : sources) emit(owners.slices().slice_of(source), source);
                 }));
    Groups<std::uint64_t> hashes{Buffer<std::uint64_t>(asked.values.size()), asked.starts};
    std::ranges::transform(asked.values, hashes.values.begin(),
                           [&](UserId user) { return how.users(index_of(user)); });
    hashes = exchange(owners.team(), std::move(hashes));

    Adjacency<UserId> arcs{{&graph.offsets[row], &graph.offsets[end] + 1}};
    for (const UserId source : sources)
      arcs.entries.push_back(id_at<UserId>(end - row + hashes.starts[owners.slices().slice_of(source)]++));
    Weighting some = how;
    some.users = [&](std::size_t i) {
      return i < end - row ? how.users(held.begin + row + i) : hashes.values[i - (end - row)];
    };
    std::ranges::copy(some.graph(std::move(arcs)).probabilities, probabilities.data() + graph.offsets[row]);
    row = end;
  }
  return probabilities;
}

/// Of partitioned arcs, a rank changes its own. Collective over the team of the `owners`.
void replace_arc_probabilities(NetworkData& network, const Owners& owners, const NetworkRules& rules,
                               int threads) {
  const auto rule = ProbabilityRule::for_arcs(rules.arc_probability);
  if (keeps_values(rule)) return;
  const Weighting how{rule, rules.seed, threads, hashes_of(network.users, rule.is_random())};
  if (!rule.is_random() || !owners.are_divided()) {
    network.graph = how.reweighted(network.graph);
    return;
  }
  network.graph.probabilities = draw_for_slice(owners, network.graph, how);
  network.graph.weights = ArcWeights::per_arc;
  network.graph.constant = 0;
}

void replace_link_probabilities(NetworkData& network, const NetworkRules& rules, int threads) {
  const auto rule = ProbabilityRule::for_links(rules.link_probability);
  if (!network.layer.exists() || keeps_values(rule)) return;
  auto& subscriptions = network.layer.subscriptions;
  Adjacency<Link<ProviderId>> links{{subscriptions.offsets.begin(), subscriptions.offsets.end()},
                                    {subscriptions.links.begin(), subscriptions.links.end()}};
  links.first_owner = subscriptions.first;
  Weighting{rule, rules.seed, threads, hashes_of(network.users, false), hashes_of(network.providers, true)}
      .weigh(links);
  subscriptions.links = std::move(links.entries);
  network.layer.audiences.links = transpose(subscriptions, network.layer.provider_count()).links;
}

}  // namespace

Network with_probabilities(const Network& network, const NetworkRules& rules, const Context& context) {
  if (rules.arc_probability.empty() && rules.link_probability.empty()) return network;
  const Communicator ranks(context);
  auto changed = std::make_shared<NetworkData>(network.data());
  Graph& graph = changed->graph;
  const Owners owners(ranks, graph.slices);
  const auto replace = [&] {
    replace_arc_probabilities(*changed, owners, rules, ranks.threads());
    replace_link_probabilities(*changed, rules, ranks.threads());
  };
  graph.slices ? ranks.agree(replace) : ranks.on_coordinator(replace);
  if (graph.slices) return Network(std::move(changed));

  const auto share_if_changed = [&](auto& array, const auto& before) {
    if (ranks.broadcast_value(array.data() != before.data())) array = share_from_coordinator(ranks, array);
  };
  const NetworkData& before = network.data();
  graph.weights = ranks.broadcast_value(graph.weights);
  graph.constant = ranks.broadcast_value(graph.constant);
  share_if_changed(graph.probabilities, before.graph.probabilities);
  share_if_changed(changed->layer.audiences.links, before.layer.audiences.links);
  share_if_changed(changed->layer.subscriptions.links, before.layer.subscriptions.links);

  return Network(std::move(changed));
}

}  // namespace amphib
