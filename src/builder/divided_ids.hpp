// The ids of a network in the making: how they are spelled, numbered and divided among the ranks.
#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "builder/draft.hpp"
#include "builder/probability_rule.hpp"
#include "cluster/communicator.hpp"
#include "network/id_table.hpp"

namespace amphib {

/// The ids of the users or of the providers, in order, of which each rank holds a consecutive range. The
/// members that are not defined here are collective.
class DividedIds {
 public:
  static constexpr std::uint32_t kAbsent = UINT32_MAX;

  DividedIds(const Communicator& ranks, IdTable mine);

  std::size_t size() const { return starts_.back(); }
  const IdTable& mine() const { return mine_; }
  /// The position of this rank's first id.
  std::size_t first() const { return starts_[ranks_.rank()]; }

  /// Every rank asks for the same one.
  std::string id(std::size_t position) const;
  /// The positions of the ids that this rank asks for, in any Unicode form, or kAbsent.
  Buffer<std::uint32_t> find(std::size_t count, const std::function<std::string(std::size_t)>& id_of) const;
  /// Takes the names that are for these ids, the last where an id has several. Returns how many have one.
  std::size_t attach_names(const NameList& names);

 private:
  int holder_of(std::size_t position) const;

  const Communicator& ranks_;
  IdTable mine_;
  std::vector<std::uint64_t> starts_;
};

/// A table of text_of(i) for each i below `count`.
StringTable table_of(std::size_t count, int threads,
                     const std::function<std::string_view(std::size_t)>& text_of);

/// The likes of 1.2E+15.
bool is_rounded_number(std::string_view id);
/// The question about two ids with one `plain_spelling`.
std::string lookalikes_question(std::string_view one, std::string_view other, std::string_view kind);

/// Ids are text, so one that was respelled on its way here is another id. Asks about those that look so:
/// 1.2E+15, NaN, "(12", and pairs with one `plain_spelling`. `kind` is "users" or "providers". Collective.
void check_id_spellings(const Communicator& ranks, const DividedIds& ids, std::string_view kind,
                        Questions& questions);

/// Where an id comes in several Unicode normal forms, leads from the key of each to that of its composed
/// form. An id that comes in one form keeps it. With `merges`, ids with one `plain_spelling` become one too:
/// an integer, or else the first in the order of bytes. Collective.
std::unordered_map<IdKey, IdKey> unite_spellings(const Communicator& ranks, DraftIds& ids, bool merges,
                                                 const Notify& notify);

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
