// The options that decide an answer, as results and checkpoints record them.
#pragma once

#include "amphib/result.hpp"
#include "problem/budget_grid.hpp"
#include "store/checkpoint_store.hpp"

namespace amphib {

using Parameters = std::vector<std::pair<std::string, Parameter>>;

Parameters parameters_of(const SolveOptions& options);
Parameters parameters_of(const EvaluateOptions& options);

/// Limits are left out: a run may be resumed with more time or memory.
RunIdentity identity_of(const SolveOptions& options, std::uint64_t network_fingerprint,
                        const BudgetGrid& grid);

}  // namespace amphib
