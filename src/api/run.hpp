#pragma once

#include "api/campaign.hpp"
#include "api/injected.hpp"
#include "api/memory_plan.hpp"
#include "api/parameters.hpp"
#include "control/saved_state.hpp"
#include "coverage/error_budget.hpp"
#include "coverage/solution.hpp"
#include "problem/matching.hpp"

namespace amphib {

/// What one call of the library sets up before any algorithm starts. All members are collective.
class Run {
 public:
  template <class Options>
  Run(const Network& chosen, const Options& options, const Context& context, const Injected& injected = {},
      const Purchases& purchases = {})
      : Run(chosen, options.campaign, options.breakdown, purchases, options.limits, options.seed,
            options.delta, context, injected) {}
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

  /// Saves progress from now on, if the options ask for that. Returns the state to resume from, if any.
  std::optional<SavedState> open_checkpoints(const SolveOptions& options, const BudgetGrid& grid);
  /// Everything but the explanation and the run's own figures.
  Result result_of(const Answer& answer, const Holder& options) const;
  /// Adds the notices and those figures.
  template <class Finished>
  void finish(Finished& answer) {
    answer.notices.insert(answer.notices.begin(), notices_.begin(), notices_.end());
    answer.run = control.finish();
  }

 private:
  std::vector<std::string> notices_;
  const NetworkData& stored_;

 public:
  RunControl control;
  const Communicator& ranks;
  const Notify notify;  ///< for notices that belong in the result
  const MemoryPlan memory;
  const NetworkData network;
  MatchedCampaign matched;

 private:
  Run(const Network& chosen, const Campaign& campaign, const Breakdown& breakdown, const Purchases& purchases,
      const Limits& limits, std::uint64_t seed, double delta, const Context& context,
      const Injected& injected);

  std::optional<UserMask> seedable_;
  std::optional<CheckpointStore> store_;  // on rank 0

 public:
  const Offers offers;
  std::vector<Diffusion> scenarios;  ///< one, if the campaign names none
  SetSource source;                  ///< of the first
  ErrorBudget errors;
};

}  // namespace amphib
