#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "builder/row_list.hpp"
#include "support/notify.hpp"

namespace amphib {

/// Pairs of id and display name.
using NameList = std::vector<std::pair<std::string, std::string>>;

/// The users or the providers that one rank has met.
struct DraftIds {
  DraftIds(const char* plural, Scratch& home) : kind(plural), scratch(&home) {
    pool.claim = [&home, what = "the ids of the " + kind](std::uint64_t bytes) { home.claim(what, bytes); };
  }

  /// To be told ahead of time how much memory the `declared` keys or the `names` need. They may throw.
  void claim_declared(std::uint64_t bytes) const {
    scratch->claim("the " + kind + " that the file lists", bytes);
  }
  void claim_names(std::uint64_t bytes) const { scratch->claim("the names of the " + kind, bytes); }

  std::string kind;  ///< "users" or "providers"
  Scratch* scratch;
  IdPool pool;
  std::vector<IdKey> declared;  ///< belong to the network even if no row has them
  NameList names;
};

/// A network, or one rank's part of it, as rows in any order and with repeats.
struct NetworkDraft {
  explicit NetworkDraft(Scratch& scratch = Scratch::unlimited())
      : users("users", scratch),
        providers("providers", scratch),
        arcs("the list of arcs", "row", scratch),
        links("the list of links", "row", scratch) {}

  void add_arc(std::string_view source, std::string_view target, std::optional<double> value = {}) {
    arcs.add({users.pool.key(source), users.pool.key(target)}, value, arcs.size() + 1);
  }
  void add_link(std::string_view provider, std::string_view user, std::optional<double> value = {}) {
    links.add({providers.pool.key(provider), users.pool.key(user)}, value, links.size() + 1);
  }

  DraftIds users;
  DraftIds providers;
  RowList arcs;
  RowList links;
};

}  // namespace amphib
