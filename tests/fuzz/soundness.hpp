// What must hold of any network that a reader accepts, whatever it was given.
#pragma once

#include <stdexcept>

#include "amphib/error.hpp"
#include "network/network_data.hpp"
#include "text/encoding.hpp"

namespace amphib::testing {

inline void require(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

inline void require_sound(const IdTable& ids) {
  for (std::size_t i = 0; i < ids.size(); ++i) {
    require(ids.find(ids.id(i)) == i, "an id is found where it stands");
    require(is_utf8(ids.id(i)) && is_utf8(ids.name(i)), "ids and names are UTF-8");
  }
}

template <class From, class To>
void require_sound(const LinkTable<From, To>& table, std::size_t bound) {
  for (std::size_t row = 0; row < table.size(); ++row) {
    std::size_t least = 0;
    for (const Link<To>& link : table[id_at<From>(row)]) {
      require(index_of(link.to) >= least && index_of(link.to) < bound, "links ascend within bounds");
      require(link.probability >= 0 && link.probability <= 1, "a link has a probability");
      least = index_of(link.to) + 1;
    }
  }
}

inline void require_sound(const NetworkData& network) {
  const Graph& graph = network.graph;
  require(graph.user_count() == network.users.size(), "every user has an id");
  require(network.layer.provider_count() == network.providers.size(), "every provider has an id");
  require_sound(network.users);
  require_sound(network.providers);
  require_sound(network.layer.audiences, network.users.size());
  require_sound(network.layer.subscriptions, network.providers.size());
  for (std::size_t user = 0; user < graph.user_count(); ++user) {
    std::size_t least = 0;
    for (std::uint64_t arc = graph.offsets[user]; arc < graph.offsets[user + 1]; ++arc) {
      const std::size_t source = index_of(graph.sources[arc]);
      require(source >= least && source < graph.user_count() && source != user, "arcs ascend within bounds");
      const double probability = graph.probability(id_at<UserId>(user), arc);
      require(probability >= 0 && probability <= 1, "an arc has a probability");
      least = source + 1;
    }
  }
}

template <class Read>
void allow_refusal(const Read& read) {
  try {
    read();
  } catch (const InputError& error) {
    require(is_utf8(error.what()), "a message is UTF-8");
  }
}

}  // namespace amphib::testing
