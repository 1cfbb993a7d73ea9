#pragma once

#include <string>

#include "cluster/communicator.hpp"

namespace amphib {

/// The cores that this rank may run on, each divided among the ranks of `host` that may run there too.
/// Within its share of every cgroup's CPU quota, and OMP_NUM_THREADS. Rounded down, so 0 if ranks outnumber
/// the cores. Collective.
int share_of_cores(const Communicator& host);

/// Why the ranks and threads of `host` do not suit their binding; empty if they do. Collective.
std::string binding_problem(const Communicator& host);

}  // namespace amphib
