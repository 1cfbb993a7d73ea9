#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "amphib/network.hpp"
#include "amphib/options.hpp"

namespace amphib {

/// Expected users reached (or audience value), from samples that selection did not see.
struct Spread {
  double estimate = 0;
  double lower = 0;
  double upper = 0;
};

/// Where the distance between a ratio and 1 comes from. The parts add up to that distance.
struct Gap {
  double sampling = 0;    ///< chance in the samples; more of them close it
  double relaxation = 0;  ///< plans that the bound could not yet rule out; branching closes it
};

/// With probability `confidence`, the plan reaches at least `ratio` of the optimum of what was asked.
struct Guarantee {
  double ratio = 0;
  double confidence = 0;
  std::optional<double> optimum_upper_bound;
  std::optional<double> rho;  ///< AIM-α only
  std::optional<Gap> gap;     ///< the certified algorithm only
  /// Under SolveOptions::reach: no plan that costs less reaches the target.
  std::optional<double> least_cost;
  /// Under scenarios or Objective::worst_segment: the plan's least share is at least the first, and that of
  /// no allowed plan is above the second. `optimum_upper_bound` is then empty.
  std::optional<double> worst_share;
  std::optional<double> worst_share_upper_bound;
};

/// What a plan spends. Where a layer has no prices, each id costs 1.
struct PlanCost {
  double providers = 0;
  double users = 0;
  double total = 0;
};

struct SegmentReach {
  std::string name;
  double size = 0;     ///< its users, or their value in the audience
  double reached = 0;  ///< expected, out of `size`
  double lower = 0;
  double upper = 0;
  std::uint64_t unknown = 0;    ///< members that are not in the network, and so not in `size`
  std::optional<double> floor;  ///< which `lower` meets, unless a notice says otherwise
  std::uint64_t members = 0;    ///< in the network, whatever their value
  double members_reached = 0;   ///< expected, out of `members`
};

/// The plan's expected spread under one of Campaign::scenarios.
struct ScenarioReach {
  std::string name;
  double estimate = 0;
  double lower = 0;
  double upper = 0;
  std::optional<double> optimum_upper_bound;  ///< of the plans made for this scenario alone
};

/// What single campaigns reach, from forward cascades.
struct Outcomes {
  double p05 = 0;
  double p50 = 0;
  double p95 = 0;
  std::optional<double> chance_of_target;  ///< under SolveOptions::reach
  std::vector<double> by_step;             ///< the mean reach after each step, from step 0
  std::uint64_t cascades = 0;
  /// With probability 1 - δ, each share of campaigns behind these figures is right to within this.
  double chance_error = 0;
};

/// One of several plans that were tried on the same samples.
struct Comparison {
  std::string solution;
  double estimate = 0;
  double difference = 0;  ///< from the first plan
  double lower = 0;       ///< of the difference
  double upper = 0;
  double cost = 0;
  bool allowed = true;  ///< whether it keeps the campaign's budgets, contracts and bans
  std::string why_not;
};

/// `contribution` is the spread lost if this provider alone is dropped. For a runner-up it is the
/// spread gained by adding it on top of the budget and choosing users again.
struct ProviderDetail {
  std::string id;
  std::string name;  ///< empty without display names
  double cost = 1;
  double contribution = 0;
  std::uint64_t audience = 0;    ///< linked users
  std::uint64_t seed_users = 0;  ///< of those, the ones in the plan
};

struct UserDetail {
  std::string id;
  std::string name;
  double cost = 1;
  double contribution = 0;  ///< the spread lost if this user alone is dropped
  double activation = 1;    ///< the chance that the plan's providers activate this user
  /// The plan's providers that reach this user, with link probabilities, strongest first.
  std::vector<IdValue> providers;
};

/// What a plan made by a rule of thumb reaches, within the same budgets and constraints.
struct Baseline {
  std::string name;  ///< "largest", "users_first" or "for_the_money"
  std::string description;
  double spread = 0;
};

/// Estimates that explain a plan. They carry no guarantee.
struct Explanation {
  std::vector<ProviderDetail> providers;  ///< in the order of the plan
  std::vector<UserDetail> users;
  std::vector<ProviderDetail> runners_up;
  std::vector<Baseline> baselines;
};

/// The spread at one pair of budgets.
struct CurvePoint {
  double provider_budget = 0;
  double user_budget = 0;
  double spread = 0;
  std::optional<double> optimum_upper_bound;
  std::optional<double> budget;  ///< for both layers, where there is one
};

/// How a plan differs from its warm start.
struct PlanChanges {
  Plan added;
  Plan removed;
  Plan missing;  ///< ids of the warm start that the network no longer has
};

/// Where a network's probabilities came from: a rule of NetworkRules, or "stored" for those of a network
/// file.
struct ProbabilityRules {
  std::string arcs;                   ///< empty if not known
  std::string links;                  ///< also empty without a provider layer
  std::optional<std::uint64_t> seed;  ///< if a rule is random
};

/// The only part of a result that may differ between two runs of one job.
struct RunInfo {
  int ranks = 1;
  int threads = 1;
  std::uint64_t rr_sets = 0;  ///< every set drawn
  std::uint64_t subsets_solved = 0;
  std::uint64_t branches = 0;
  bool complete = true;
  std::string stopped_by;  ///< when incomplete: "time", "memory", "signal" or "samples"
  bool resumed = false;
  struct Seconds {
    double load = 0;
    double sample = 0;
    double solve = 0;  ///< everything after loading, `sample` included
    double total = 0;
  } seconds;
  std::uint64_t peak_memory_bytes = 0;  ///< of the largest rank
  /// Wall time and rank 0's collective traffic, by phase.
  struct Phase {
    std::string name;
    double seconds = 0;
    std::uint64_t collective_calls = 0;
    std::uint64_t collective_bytes = 0;
    /// Of all ranks together, and of the busiest, leaving out their time inside MPI.
    double cpu_seconds = 0;
    double slowest_cpu_seconds = 0;
  };
  std::vector<Phase> phases;
  std::string command;                ///< the command line, where there was one
  ProbabilityRules probabilities;     ///< filled by whoever loaded the network, as the program does
  std::string layout = "replicated";  ///< or "partitioned"
  std::string folder;                 ///< the one that the campaign's relative paths start from
  std::string version;                ///< of the release that made a stored result; empty for this one
};

using Parameter = std::variant<bool, std::uint64_t, double, std::string>;

/// One option behind a result: a value, or else a table or a network.
struct CampaignOption {
  std::string name;  ///< as in a campaign file, with _ for -
  std::optional<Parameter> value;
  std::string path;        ///< empty if it came from memory
  std::string checksum;    ///< empty if it came from memory or a pipe
  std::uint64_t rows = 0;  ///< of a table
};

/// The same on every rank.
struct Result {
  Plan plan;
  Spread spread;
  std::optional<Guarantee> guarantee;
  NetworkSize network;
  /// The options that decided the answer: "algorithm", "model", "provider_budget", "delta", ...
  std::vector<std::pair<std::string, Parameter>> parameters;
  std::optional<Explanation> explanation;
  /// Spread against the user budget, up to the budget given. Filled with the explanation.
  std::vector<CurvePoint> curve;
  std::optional<PlanChanges> changes;
  RunInfo run;
  /// The display names of the plan's ids, in their order. A list is empty where the network has no names.
  Plan names;
  PlanCost cost;
  std::vector<SegmentReach> segments;
  /// Each user's chance of being reached, in the order of `user_ids(network)`. On rank 0 only,
  /// unless Breakdown::divides_per_user.
  std::vector<float> per_user;
  std::vector<Comparison> comparison;
  /// Every option that decides the answer. Whoever read files adds their paths, as the program does.
  std::vector<CampaignOption> campaign;
  /// Those about the input and the answer. Those about the machine and checkpoints are left out.
  std::vector<std::string> notices;
  /// How many ids the network lacks, for each option that names any: "audience", "user_costs", ...
  std::vector<std::pair<std::string, std::uint64_t>> unknown_ids;
  std::vector<ScenarioReach> scenarios;  ///< `spread` is the first one's
  std::optional<Outcomes> outcomes;      ///< see Breakdown::outcomes
  Plan contracted;                       ///< the ids of Campaign::include
};

/// One result for each pair of budgets: provider budgets ascending, user budgets ascending in each.
struct Sweep {
  struct Cell {
    double provider_budget = 0;
    double user_budget = 0;
    Result result;                 ///< its `run` is left empty; only the last cell has an explanation
    std::optional<double> budget;  ///< in a sweep over sums for both layers
  };
  std::vector<Cell> cells;
  RunInfo run;
  std::vector<CampaignOption> campaign;  ///< with lists of budgets
  std::vector<std::string> notices;
};

/// What a solve would need, judged from a small sample.
struct Forecast {
  NetworkSize network;
  std::uint64_t rr_sets = 0;
  std::uint64_t memory_bytes_per_host = 0;
  std::uint64_t memory_limit_bytes = 0;
  double log10_subsets = 0;  ///< of the α-subsets before pruning; 0 unless the algorithm is `aim`
  double seconds = 0;
  std::uint32_t hosts = 1;
  std::uint32_t hosts_per_copy = 1;  ///< of the network; above 1 in the partitioned layout
};

}  // namespace amphib
