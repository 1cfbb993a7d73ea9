#pragma once

#include <vector>

#include "amphib/context.hpp"
#include "amphib/error.hpp"
#include "amphib/network.hpp"
#include "amphib/options.hpp"
#include "amphib/result.hpp"

namespace amphib {

/// Throws InputError for options that no network could make valid. `solve` checks this too.
void validate(const SolveOptions& options);

/// Picks providers and seed users for the largest expected spread. The answer depends on the network
/// and the options, not on ranks or threads, unless a limit ends the run.
Result solve(const Network& network, const SolveOptions& options, const Context& context = {});

/// Solves and certifies every pair of budgets. The budgets in `options` are ignored. Without a provider
/// layer, `provider_budgets` is empty.
Sweep sweep(const Network& network, const SolveOptions& options, const std::vector<double>& provider_budgets,
            const std::vector<double>& user_budgets, const Context& context = {});

/// The same for each of several values of Campaign::budget. The layers' own budgets in `options` are further
/// limits.
Sweep sweep_sums(const Network& network, const SolveOptions& options, const std::vector<double>& sums,
                 const Context& context = {});

/// Estimates the memory and time that `solve` would take.
Forecast forecast(const Network& network, const SolveOptions& options, const Context& context = {});

}  // namespace amphib
