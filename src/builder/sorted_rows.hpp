// `group_rows` for a layer that may be spread over ranks or not fit in memory: a distribution sort. The
// owners are cut into slices that each fit a rank's working memory, every row is sent to the rank that keeps
// its slice, and that rank sorts one slice at a time. Whatever waits is stored in the rank's own Scratch.
#pragma once

#include <functional>
#include <vector>

#include "builder/adjacency.hpp"
#include "builder/owner_ranges.hpp"
#include "builder/scratch.hpp"
#include "cluster/communicator.hpp"

namespace amphib {

template <class Entry>
class SortedRows {
 public:
  /// The keys of `rows` are positions. Frees the rows. With `one_slice`, a lone rank sorts them all at once.
  /// Collective.
  SortedRows(const Communicator& ranks, Scratch& scratch, RowList& rows, Layer layer, std::size_t owners,
             bool one_slice);

  /// How many entries there are on all ranks.
  std::uint64_t size() const { return size_; }
  const DroppedRows& dropped() const { return dropped_; }

  /// Passes the slices in order to `take` on rank 0, and with `last_use` frees them. Collective.
  void collect(bool last_use, const std::function<void(Adjacency<Entry>)>& take);

 private:
  struct Slice {
    int rank = 0;
    Stored<std::uint64_t> offsets;
    Stored<Entry> entries;
    DroppedRows dropped;
  };

  void assign_ranks(const std::string& origin);
  Range next_pass(std::size_t first) const;
  std::vector<RowList> distribute(RowList& rows, Range pass);
  void sort(std::size_t slice, RowList& bucket);
  void keep(std::size_t slice, Adjacency<Entry> sorted);

  const Communicator& ranks_;
  Scratch& scratch_;
  Layer layer_;
  Slices cuts_;
  std::vector<Slice> slices_;
  DroppedRows dropped_;
  std::uint64_t size_ = 0;
};

}  // namespace amphib
