#pragma once

#include "coverage/solution.hpp"

namespace amphib {

/// The curve of spread against the user budget has this many points.
constexpr std::size_t kCurvePoints = 20;

/// The providers that would add most on top of the budget, best first.
struct RunnersUp {
  bool are_known = false;
  Providers beside;  ///< the providers that they would be added to
  Providers providers;
  std::vector<double> gains;  ///< in spread

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, are_known, beside, providers, gains);
  }
};

/// What a plan is shown beside. A search finds these on its way; those that it did not are empty.
struct Comparisons {
  Solution largest;
  Solution users_first;
  RunnersUp runners_up;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, largest, users_first, runners_up);
  }
};

}  // namespace amphib
