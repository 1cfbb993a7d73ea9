#pragma once

#include <string>
#include <utility>
#include <vector>

#include "builder/row_list.hpp"
#include "builder/scratch.hpp"
#include "cluster/communicator.hpp"
#include "network/id_table.hpp"

namespace amphib {

/// The ends of a list's rows that hold ids of one kind.
struct KeyColumns {
  RowList* rows;
  bool from;
  bool to;
};

/// All the keys of the users, or of the providers, that one rank keeps.
struct Keys {
  std::vector<KeyColumns> columns;
  std::vector<IdKey> extra;

  template <class Visit>
  void read(int threads, const Visit& visit) const {
    for (const KeyColumns& list : columns)
      list.rows->read_pairs(threads, [&](std::span<const KeyPair> pairs) { visit_ends(list, pairs, visit); });
    for (const IdKey key : extra) visit(key);
  }

  /// Overwrites each key with replacement(key).
  template <class Replacement>
  void replace(int threads, const Replacement& replacement) {
    const auto visit = [&](IdKey& key) { key = replacement(key); };
    for (const KeyColumns& list : columns)
      list.rows->change_pairs(threads, [&](std::span<KeyPair> pairs) { visit_ends(list, pairs, visit); });
    for (IdKey& key : extra) visit(key);
  }

 private:
  template <class Pair, class Visit>
  static void visit_ends(KeyColumns list, std::span<Pair> pairs, const Visit& visit) {
    for (Pair& pair : pairs) {
      if (list.from) visit(pair.from);
      if (list.to) visit(pair.to);
    }
  }
};

/// Makes the table of the ids whose keys the ranks keep, and overwrites each key with the position of its id
/// there. Time and memory follow the number of keys, never their magnitude. Collective: rank 0 gives the
/// pool and gets the table. The memory is claimed as `what`.
IdTable number_ids(const Communicator& ranks, IdPool pool, Keys keys, Scratch& scratch,
                   const std::string& what);

/// Pairs of id and display name.
using NameList = std::vector<std::pair<std::string, std::string>>;

/// What `attach_names` needs for each id of the table, beside the names.
constexpr std::uint64_t kBytesToNameAnId = 24;

/// Gives `table` the names that are for its ids, the last where an id has several. Returns how many ids
/// have a name.
std::size_t attach_names(IdTable& table, const NameList& names);

}  // namespace amphib
