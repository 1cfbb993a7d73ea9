#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "builder/numbering.hpp"
#include "builder/row_list.hpp"
#include "support/notify.hpp"

namespace amphib {

/// The users or the providers of a draft.
struct DraftIds {
  IdPool pool;
  std::vector<IdKey> declared;  ///< belong to the network even if no row has them
  NameList names;
  bool merges_spellings = false;  ///< see `unite_spellings`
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

/// These turn the keys in the rows into positions in the table, which rank 0 gets. Collective.
IdTable number_users(const Communicator& ranks, NetworkDraft& draft, const Notify& notify);
IdTable number_providers(const Communicator& ranks, NetworkDraft& draft, const Notify& notify);

}  // namespace amphib
