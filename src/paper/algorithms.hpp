// The paper's algorithms. All are collective.
#pragma once

#include "paper/paper_run.hpp"
#include "paper/provider_net.hpp"

namespace amphib {

/// Algorithm 2: the best users for each α-subset of providers that might win. Carries the run's enumeration
/// on to the end, or to a stop.
const Enumeration& basic_algorithm(PaperRun& run);

/// Algorithm 4: the best α providers by enumeration, then three ways to spend the whole budget. Without a
/// provider layer this is one call of FindUser: classical SSA, IMM or OPIM-C.
Answer aim_alpha(PaperRun& run);

/// Algorithm 5: two of AIM-α's candidates without its enumeration, and so without a guarantee.
Answer aim_zero(PaperRun& run);

/// Sampled Double Greedy (Chen, Li, Lin and Rubinstein, EC 2015), for links of low rank. The net must be for
/// the run's instance and ε.
Answer sdg(PaperRun& run, const ProviderNet& net);

}  // namespace amphib
