#pragma once

#include <vector>

#include "builder/divided_ids.hpp"
#include "builder/probability_rule.hpp"

namespace amphib {

/// The ends of a list's rows that hold ids of one kind.
struct KeyColumns {
  RowList* rows;
  bool from;
  bool to;
};

/// Sorts the ids that the ranks have in these columns or declare, gives them their names, and overwrites each
/// key with the position of its id. Time and memory follow the number of keys, never their magnitude.
/// `odd_ids` is that of NetworkRules. Collective.
DividedIds number_ids(const Communicator& ranks, DraftIds ids, std::vector<KeyColumns> columns,
                      const std::string& odd_ids, const Notify& notify, Questions& questions);

}  // namespace amphib
