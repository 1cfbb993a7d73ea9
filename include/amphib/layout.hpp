#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "amphib/context.hpp"
#include "amphib/error.hpp"
#include "amphib/network.hpp"

namespace amphib {

/// Where a network lies. Answers and checkpoints do not depend on it.
enum class Layout {
  automatic,    ///< partitioned only if a host cannot hold the whole network
  replicated,   ///< each host holds it all
  partitioned,  ///< each rank holds a slice of the users
};

struct LoadOptions {
  Layout layout = Layout::automatic;
  /// As in Limits. A network that cannot fit is refused before it is read.
  std::optional<std::uint64_t> memory_bytes;
};

/// Reads a network file. In the partitioned layout each rank reads only its own slice. Such a network can be
/// solved, evaluated and sampled on the same ranks, but not saved or listed.
Network open_network(const std::string& path, const LoadOptions& options, const Context& context = {});

/// The same network in the partitioned layout.
Network partitioned(const Network& network, const Context& context = {});

}  // namespace amphib
