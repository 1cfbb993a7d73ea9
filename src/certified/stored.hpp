// The certified algorithm's checkpoints. The records are frozen: a change to the state cannot change them,
// and a new field goes in a new version. Version 4 is version 3 with more after it.
#pragma once

#include "certified/state.hpp"
#include "control/saved_state.hpp"

namespace amphib {

using StoredCertificate = Frozen<Solution, double, double, double, std::uint32_t, std::uint32_t, double,
                                 double, std::vector<double>>;

/// In the order of StoredCertificate.
auto certificate_fields(auto& it) {
  return std::tie(it.plan, it.spread.estimate, it.spread.lower, it.spread.upper, it.rough_estimates,
                  it.fine_estimates, it.optimum, it.exact_optimum, it.optimum_by_share);
}

std::string packed_state(const CertifiedState& state);
/// `seed` is the run's. Of version 1, whose bounds could be false, only the plans are read.
CertifiedState read_state(const SavedState& saved, std::uint64_t seed);
/// A state that starts again, with the plans and search results of `earlier`.
CertifiedState plans_of(const CertifiedState& earlier);

}  // namespace amphib
