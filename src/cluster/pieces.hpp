#pragma once

#include "cluster/communicator.hpp"

namespace amphib {

/// Rows of which every rank has a piece, to be joined in rank order. With these each rank can write its own
/// pieces straight to their places in a `HostSums`.
struct Pieces {
  /// `lengths` has this rank's length of each row. Collective.
  Pieces(const Communicator& ranks, const Buffer<std::uint32_t>& lengths);

  Buffer<std::uint32_t> whole;   ///< each row's length on all ranks
  Buffer<std::uint32_t> before;  ///< and on the lower ones
};

}  // namespace amphib
