#pragma once

#include "cluster/communicator.hpp"
#include "files/descriptor.hpp"

#include <optional>

namespace amphib {

/// A memory file that the ranks of a host have open. It takes no memory where it is not written.
struct HostFile {
  std::optional<Descriptor> descriptor;  ///< once it was passed round; empty on a rank that did not get it
  bool is_everywhere = false;
  std::uint64_t used = 0;  ///< no part is used twice
};

/// Rank 0's `file`, on each rank of `host` that is in rank 0's network namespace; none on the others.
/// The ranks may be in different user, process and mount namespaces. Collective.
Descriptor pass_from_coordinator(const Communicator& host, Descriptor file);

}  // namespace amphib
