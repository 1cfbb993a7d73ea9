// Plain forward simulation of a plan, as the models are defined (Kempe, Kleinberg and Tardos, KDD 2003):
// a coin for each arc, or a threshold for each user. It shares no code with the RR-set sampler, so each
// is a check on the other.
#pragma once

#include "amphib/result.hpp"
#include "problem/seed.hpp"
#include "sampling/set_source.hpp"

namespace amphib {

struct ForwardPlan {
  /// It ends once the whole spread's interval is this close to its mean.
  double relative_error = 0.01;
  /// For each end of each interval.
  double log_inverse_delta = 8;
  /// Or once the mean is steady, and it has tried this many times the network's arcs, and more in proportion
  /// to the precision. To rule out a rare cascade that reaches everyone can take a thousand times.
  double passes = 250;
  double least_runs = 0;
  Stream stream = Stream::forward;
  /// Pairs of a user and a group, ascending and without repeats. Groups are numbered from 0. A rank needs
  /// only the users that it holds.
  std::span<const std::pair<UserId, std::uint32_t>> members;
  bool counts_users = false;
  /// Whether it goes on for the spread's precision at all, beyond `least_runs` and the outcomes.
  bool is_precise = true;
  /// If set, it gives Outcomes, whose `chance_error` is wrong with at most this probability.
  std::optional<double> delta_of_outcomes;
  std::optional<double> target;
};

/// Users count for their value as roots.
struct ForwardReach {
  Spread spread;
  std::uint64_t runs = 0;
  std::vector<Spread> groups;
  std::vector<double> members_reached;  ///< of each group, whatever their value
  /// With `counts_users`: how many runs reached each user that this rank holds.
  Array<std::uint32_t> counts;
  /// Empty if a limit came before their last cascade.
  std::optional<Outcomes> outcomes;
};

/// Collective.
ForwardReach simulate_reach(const SetSource& source, const Seeds& seeds, const ForwardPlan& plan);

}  // namespace amphib
