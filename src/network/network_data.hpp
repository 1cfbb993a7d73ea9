#pragma once

#include <cstdint>

#include "amphib/network.hpp"
#include "cluster/communicator.hpp"
#include "network/graph.hpp"
#include "network/id_table.hpp"
#include "network/provider_layer.hpp"

namespace amphib {

struct NetworkData {
  Graph graph;
  ProviderLayer layer;
  IdTable users;
  IdTable providers;

  /// With slices: reads all the users' ids, on the rank that calls it.
  std::function<IdTable()> read_user_ids;
  Owners owners;  ///< set by `in_use`

  NetworkSize size() const {
    return {graph.user_count(), graph.arc_count(), layer.provider_count(), layer.link_count()};
  }
  IdTable all_user_ids() const { return read_user_ids ? read_user_ids() : users; }
};

/// Calls visit(array) on every array of a NetworkData, in a fixed order.
template <class Data, class Visit>
void for_each_array(Data& network, Visit&& visit) {
  visit(network.graph.offsets);
  visit(network.graph.sources);
  visit(network.graph.probabilities);
  visit(network.layer.audiences.offsets);
  visit(network.layer.audiences.links);
  visit(network.layer.subscriptions.offsets);
  visit(network.layer.subscriptions.links);
  for (auto* table : {&network.users, &network.providers}) {
    visit(table->numbers);
    for (auto* strings : {&table->texts, &table->names}) {
      visit(strings->offsets);
      visit(strings->bytes);
    }
  }
}

/// Of what this rank holds.
std::uint64_t memory_bytes(const NetworkData& network);

/// Turns the network that rank 0 built into one copy per host, on every rank. Collective.
void share_from_coordinator(const Communicator& ranks, NetworkData& network);

}  // namespace amphib
