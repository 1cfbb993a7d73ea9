// Each user's chance of being reached, as a table or as a network for Gephi. The file's ending picks which.
#pragma once

#include <string>

#include "amphib/result.hpp"
#include "cluster/communicator.hpp"
#include "network/network_data.hpp"

namespace amphib::report {

/// Throws InputError unless `path` ends in .csv or .gexf.
void check_per_user_name(const std::string& path);

/// Rank 0 writes it, whole or not at all. Collective.
void write_per_user(const std::string& path, const NetworkData& network, const Result& result,
                    const Communicator& ranks);

}  // namespace amphib::report
