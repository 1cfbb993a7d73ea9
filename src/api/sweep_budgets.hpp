#pragma once

#include "amphib/solve.hpp"

namespace amphib {

/// The lists of a sweep, as the command line and Python give them.
struct SweepBudgets {
  std::vector<double> providers;
  std::vector<double> users;
  std::vector<double> sums;  ///< with these, each list above is at most one limit

  /// Throws InputError for what no network could make valid.
  void validate(SolveOptions options) const;
  Sweep run(const Network& network, SolveOptions options, const Context& context) const;
};

}  // namespace amphib
