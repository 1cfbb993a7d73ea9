// From rows on any ranks, in memory or not, to a table of which each rank has consecutive rows. The owners
// are cut into slices that fit a rank's memory. In each round every rank receives one slice, and sorts it.
#pragma once

#include <functional>
#include <vector>

#include "builder/adjacency.hpp"
#include "cluster/communicator.hpp"

namespace amphib {

struct TableSize {
  std::uint64_t rows = 0;
  std::uint64_t entries = 0;
};

/// One rank's slices of a table, in order.
template <class Entry>
class SlicedTable {
 public:
  explicit SlicedTable(Scratch& scratch) : scratch_(&scratch) {}

  TableSize size() const { return size_; }
  Scratch& scratch() const { return *scratch_; }
  void add(Adjacency<Entry> slice) {
    size_ = {size_.rows + slice.offsets.size() - 1, size_.entries + slice.entries.size()};
    Stored<std::uint64_t> offsets(*scratch_, std::move(slice.offsets));
    Stored<Entry> entries(*scratch_, std::move(slice.entries));
    slices_.push_back({std::move(offsets), std::move(entries), slice.first_owner});
  }
  /// Calls visit(offsets, entries, first owner).
  template <class Visit>
  void read(const Visit& visit) const {
    for (const Slice& slice : slices_) visit(slice.offsets.read(), slice.entries.read(), slice.first_owner);
  }
  /// Leaves the table empty.
  void take(const std::function<void(Adjacency<Entry>)>& visit) {
    for (Slice& slice : std::exchange(slices_, {}))
      visit({slice.offsets.take(), slice.entries.take(), slice.first_owner});
  }

 private:
  struct Slice {
    Stored<std::uint64_t> offsets;
    Stored<Entry> entries;
    std::size_t first_owner;
  };

  Scratch* scratch_;
  std::vector<Slice> slices_;
  TableSize size_;
};

/// How rows, whose keys have become positions, make the entries of a table.
struct Grouping {
  std::size_t owners = 0;
  bool is_graph = false;       ///< so a row may be a self-loop, or undirected
  bool from_is_owner = false;  ///< otherwise a row belongs to its `to`
  bool reads_values = true;    ///< otherwise each is 1, as for a row that has none
  bool adds_repeats = false;

  bool doubles(const RowChunk& chunk) const { return is_graph && chunk.undirected; }
};

/// Frees the rows, and passes this rank's slices in order to `keep`, which must not communicate. Returns what
/// all ranks dropped. Collective.
template <class Entry>
DroppedRows sort_rows(const Communicator& ranks, RowList& rows, Grouping grouping,
                      const std::function<void(Adjacency<Entry>)>& keep);

/// The links seen from their other side, which has `owners` rows. Collective.
template <class From, class To>
SlicedTable<Link<From>> transposed(const Communicator& ranks, const SlicedTable<Link<To>>& table,
                                   std::size_t owners);

}  // namespace amphib
