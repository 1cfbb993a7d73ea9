#pragma once

#include "certified/bound/verifier.hpp"
#include "certified/policy/tuning.hpp"
#include "certified/state.hpp"

namespace amphib {

struct CertifiedJob {
  std::uint32_t cells = 1;
  /// The same on every call for a cell, from any thread.
  std::function<Instance(std::uint32_t cell)> instance_of;
  /// Of a sweep: the cells, those that are likely to take longest first.
  std::vector<std::uint32_t> longest_first;
  std::optional<double> target_ratio;
  /// A plan that the ratio is meant for, in place of the one that is found. An absolute bound is set against
  /// the interval that it comes with. Otherwise the proofs estimate it and bound its regret, its certificate
  /// replaces the pilot's, and the ratio to work towards is that of the best plan.
  std::optional<Answer> judged;
  Providers warm_start;
  /// For the first cell.
  bool wants_runners_up = false;
  Auditor auditor;
  /// Is worked towards with the default's patience.
  double default_ratio = kDefaultRatio;
  /// Of the patience that a lone solve has.
  double share = 1;
  /// The solve ends once a plan is proved to reach this, or that none does.
  std::optional<double> needed_spread;
  /// The bound on the optimum is wanted in itself, and not only for the ratio. That takes more samples.
  bool is_absolute = false;
  /// It ends with the pilot's search, and saves and claims nothing. The plan is that of the first cell's
  /// round.
  bool only_searches = false;
  /// For a solve that is a part of a larger run: turns its packed state into that run's.
  std::function<std::string(std::string)> enclose;
  Tuning tuning;

  Pass last_pass() const { return target_ratio ? Pass::target : Pass::default_effort; }
};

}  // namespace amphib
