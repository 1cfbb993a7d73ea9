#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "amphib/network.hpp"

namespace amphib {

enum class Model { independent_cascade, linear_threshold };

/// How the links from chosen providers combine into a user's chance of activation.
enum class Activation {
  independent,  ///< each link tries on its own, as in the paper
  max,          ///< the strongest link
  sum,          ///< the sum, capped at 1
};

enum class Algorithm {
  certified,  ///< search with a certificate
  aim,        ///< the paper's AIM-α
  aim0,       ///< the paper's AIM-∅
  sdg,        ///< Sampled Double Greedy, for links of low rank
};

enum class SampleRule { ssa, imm, opim, dssa };
enum class Pruning { tight, paper };
enum class Method { reverse, forward };

/// Providers (X) and seed users (Y), by id.
struct Plan {
  std::vector<std::string> providers;
  std::vector<std::string> users;
};

struct IdValue {
  std::string id;
  double value = 0;
};

/// What an id is that a list of prices leaves out.
struct Unpriced {
  std::optional<double> cost;  ///< none: it is not for sale
};

/// What becomes of the ids in a list or a table that the network lacks. By default those of a ban or a
/// contract are an error, and others are left out and counted unless they are most of their table.
enum class UnknownIds { error, ignore };

/// A spread to reach.
struct Reach {
  double amount = 0;
  bool is_share = false;  ///< `amount` is a share, up to 1, of all users or of the audience's value
};

/// What a plan must reach of one of Breakdown::segments, or of each if `segment` is "*".
struct Floor {
  std::string segment;
  Reach least;  ///< a share is of the segment
};

enum class Objective {
  total,
  worst_segment,  ///< the least share that is reached of any of Breakdown::segments
};

/// One guess at the arcs' probabilities.
struct Scenario {
  std::string name;
  /// With the same users; its provider layer plays no part. Without one, `name` is a rule as in
  /// NetworkRules::arc_probability, which takes the present probabilities as its values.
  std::optional<Network> network;
};

/// Who wins a user whom both messages reach at the same step.
enum class Ties { coin, ours, theirs };

/// What a plan is worth and which plans are allowed.
struct Campaign {
  Model model = Model::independent_cascade;
  Activation activation = Activation::independent;
  /// b_c and b_v: counts, or sums of costs where costs are given. Included ids count against them.
  std::optional<double> provider_budget;
  std::optional<double> user_budget;
  Plan include;
  Plan exclude;
  /// Empty: each costs 1. Otherwise `unpriced` must say what an id is that could be bought and is not listed.
  std::vector<IdValue> provider_costs;
  std::vector<IdValue> user_costs;
  /// The value of reaching each user; those not listed are worth 0. Empty: everyone is worth 1.
  std::vector<IdValue> audience;
  /// One sum for providers and users together. The two budgets above are then further limits.
  std::optional<double> budget;
  /// A deadline: only users reached within this many steps of a seed count. Seeds are step 0.
  std::optional<std::uint32_t> steps;
  std::optional<Unpriced> unpriced;
  std::optional<UnknownIds> unknown_ids;
  std::vector<Floor> floors;
  Objective objective = Objective::total;
  /// The plan maximizes its least share of each scenario's own optimum.
  std::vector<Scenario> scenarios;
  /// A competitor's plan. A user counts if our message arrives first. Without providers, its users are
  /// active for certain.
  Plan rival;
  Ties ties = Ties::coin;
  /// Users whom an earlier wave reached. They count for nothing, and pass nothing on.
  std::vector<std::string> reached;
  /// For a table of users that is too long to give to every rank: how many rows the ranks have in all. Each
  /// must have some, and all the rows of an id must be on one. 0 means that every rank has the whole table.
  struct DividedRows {
    std::uint64_t user_costs = 0;
    std::uint64_t audience = 0;
    std::uint64_t segments = 0;  ///< of the Breakdown
    std::uint64_t exclude_users = 0;
    std::uint64_t reached = 0;
  } divided_rows;
};

struct SegmentMember {
  std::string user;
  std::string segment;
};

/// Asks who is reached.
struct Breakdown {
  /// Fills Result::segments. A user may be in several segments, or in none.
  std::vector<SegmentMember> segments;
  /// Fills Result::per_user.
  bool per_user = false;
  /// Fills Result::outcomes. So do the two above, and with an explanation, `evaluate` and
  /// SolveOptions::reach.
  bool outcomes = false;
  /// In the partitioned layout, leaves Result::per_user in consecutive parts on the ranks, as `save_per_user`
  /// can take it.
  bool divides_per_user = false;
};

struct Limits {
  std::optional<double> seconds;  ///< counted from the start of the call
  /// For all ranks of one host together. The default is what the host or its cgroup has free.
  std::optional<std::uint64_t> memory_bytes;
  /// Makes `forecast` size the run for this many hosts like the present ones.
  std::optional<std::uint32_t> hosts;
};

struct SolveOptions {
  Campaign campaign;
  Algorithm algorithm = Algorithm::certified;
  double delta = 0.001;  ///< the chance that a reported bound is wrong
  std::uint64_t seed = 1;
  Limits limits;

  // For `certified`.
  std::optional<double> target_ratio;
  std::optional<Plan> warm_start;

  // For `aim`, `aim0` and `sdg`.
  int alpha = 1;
  double epsilon = 0.5;
  SampleRule sample_rule = SampleRule::ssa;
  Pruning pruning = Pruning::tight;

  /// Fills Result::explanation.
  bool explain = true;
  /// Progress is saved here, and resumed from here when it holds this run.
  std::string checkpoint_directory;
  double checkpoint_seconds = 60;

  /// Asks for the cheapest plan whose `spread.lower` is at least this. Budgets are then further limits.
  std::optional<Reach> reach;
  Breakdown breakdown;
};

struct EvaluateOptions {
  /// Budgets and constraints matter only to `certify`; a missing budget is what the plan spends.
  Campaign campaign;
  Method method = Method::reverse;
  double relative_error = 0.01;
  /// Also bounds the optimum, to show how far the plan can be from it.
  bool certify = false;
  std::optional<double> target_ratio;
  double delta = 0.001;
  std::uint64_t seed = 1;
  Limits limits;
  bool explain = true;
  Breakdown breakdown;
};

}  // namespace amphib
