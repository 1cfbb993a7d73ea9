#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "amphib/network.hpp"
#include "builder/numbering.hpp"
#include "builder/probability_rule.hpp"
#include "builder/row_list.hpp"
#include "network/network_data.hpp"
#include "support/notify.hpp"

namespace amphib {

/// The users or the providers of a draft.
struct DraftIds {
  IdPool pool;
  std::vector<IdKey> declared;  ///< belong to the network even if no row has them
  NameList names;
  /// Told ahead of time how much memory the `declared` keys or the `names` need. It may throw.
  std::function<void(std::uint64_t)> claim_declared = [](std::uint64_t) {};
  std::function<void(std::uint64_t)> claim_names = [](std::uint64_t) {};
};

/// A network as rows in any order, with repeats, before it is built.
struct NetworkDraft {
  DraftIds users;
  DraftIds providers;
  RowList arcs{"the list of arcs", "row"};
  RowList links{"the list of links", "row"};
  Scratch* scratch = nullptr;

  /// Stores the rows to come in `home`, and claims the memory for the ids there.
  void keep_within(Scratch& home);

  void add_arc(std::string_view source, std::string_view target, std::optional<double> value = {}) {
    arcs.add({users.pool.key(source), users.pool.key(target)}, value, arcs.size() + 1);
  }
  void add_link(std::string_view provider, std::string_view user, std::optional<double> value = {}) {
    links.add({providers.pool.key(provider), users.pool.key(user)}, value, links.size() + 1);
  }
};

/// Numbers the ids, drops self-loops and repeats, gives the rows their probabilities, and tells of what
/// looks wrong. The result depends on neither the order of the rows nor `threads`. Not collective.
NetworkData build_network(NetworkDraft draft, const NetworkRules& rules, int threads, const Notify& notify);

// The steps of `build_network`. Where several ranks hold a draft, each has some of the rows, and rank 0 has
// the ids, knows the facts of all the rows and gives the notices.

struct LayerRules {
  ProbabilityRule arcs;
  ProbabilityRule links;
  std::uint64_t seed = 0;
};

/// Decides the rules, and turns the rows as the user asks. Collective.
LayerRules settle_rules(const Communicator& ranks, NetworkDraft& draft, const NetworkRules& rules,
                        const Notify& notify);
/// These turn the keys in the rows into positions in the table, which rank 0 gets. Collective.
IdTable number_users(const Communicator& ranks, NetworkDraft& draft, const Notify& notify);
IdTable number_providers(const Communicator& ranks, NetworkDraft& draft, const Notify& notify);
/// All that follows `number_users`, in the memory of one rank.
NetworkData build_layers(NetworkDraft draft, IdTable users, const LayerRules& rules, int threads,
                         const Notify& notify);

/// These give a built network the probabilities that it would have got from these rules, had its present ones
/// been the values of its rows. Of partitioned arcs, a rank changes its own. Not collective.
void replace_arc_probabilities(NetworkData& network, const NetworkRules& rules, int threads);
void replace_link_probabilities(NetworkData& network, const NetworkRules& rules, int threads);

}  // namespace amphib
