// The options that decide an answer, as results and checkpoints record them.
#pragma once

#include "amphib/result.hpp"
#include "cluster/communicator.hpp"
#include "options/record.hpp"
#include "problem/budget_grid.hpp"
#include "store/checkpoint_store.hpp"

namespace amphib {

std::vector<std::pair<std::string, Parameter>> parameters_of(const Holder& options);

/// Without checksums.
std::vector<CampaignOption> campaign_of(const Holder& options);
std::vector<CampaignOption> campaign_of(SolveOptions options, const BudgetGrid& grid);

/// Limits are left out: a run may be resumed with more time or memory. Collective.
RunIdentity identity_of(SolveOptions options, const Communicator& ranks, const NetworkData& network,
                        const BudgetGrid& grid);

}  // namespace amphib
