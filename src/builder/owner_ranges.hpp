#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "builder/adjacency.hpp"
#include "cluster/communicator.hpp"
#include "support/parallel.hpp"

namespace amphib {

/// Consecutive ranges that cover the owners of a layer.
class OwnerRanges {
 public:
  /// `starts` ascends from 0 to the number of owners.
  explicit OwnerRanges(std::vector<std::size_t> starts);

  std::size_t size() const { return starts_.size() - 1; }
  Range operator[](std::size_t range) const { return {starts_[range], starts_[range + 1]}; }
  std::size_t range_of(std::size_t owner) const {
    const Range candidates = directory_[owner >> shift_];
    return candidates.size() == 1 ? candidates.begin : search(owner, candidates);
  }

 private:
  std::size_t search(std::size_t owner, Range candidates) const {
    const std::size_t* const all = starts_.data();
    return std::upper_bound(all + candidates.begin, all + candidates.end, owner) - all - 1;
  }

  std::vector<std::size_t> starts_;
  std::vector<Range> directory_;  // the ranges of the owners that share their bits above `shift_`
  int shift_;
};

struct Slices {
  OwnerRanges owners;
  std::vector<std::uint64_t> entries;  ///< of each, on all ranks together
  std::uint64_t self_loops = 0;

  /// An owner takes about as much memory as an entry.
  std::uint64_t load(std::size_t slice) const { return entries[slice] + owners[slice].size(); }
};

/// Cuts a layer into several slices for each rank. Only a slice of one owner has a load above `most_load`.
/// Collective.
Slices cut_into_slices(const Communicator& ranks, RowList& rows, Layer layer, std::size_t owners,
                       std::uint64_t most_load);

}  // namespace amphib
