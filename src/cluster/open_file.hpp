#pragma once

#include "cluster/communicator.hpp"
#include "files/descriptor.hpp"

namespace amphib {

/// Rank 0's `file`, on each rank of `host` that is in rank 0's network namespace; none on the others.
/// The ranks may be in different user, process and mount namespaces. Collective.
Descriptor pass_from_coordinator(const Communicator& host, Descriptor file);

}  // namespace amphib
