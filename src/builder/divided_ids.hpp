#pragma once

#include <string>
#include <vector>

#include "builder/draft.hpp"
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

}  // namespace amphib
