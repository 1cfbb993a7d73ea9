// The certified algorithm's checkpoints. The records are frozen: a change to the state cannot change them,
// and a new field goes in a new version.
#pragma once

#include "certified/state.hpp"
#include "control/saved_state.hpp"

namespace amphib {

using StoredCertificate = Frozen<Solution, double, double, double, std::uint32_t, std::uint32_t, double,
                                 double, double, std::vector<double>>;

/// In the order of StoredCertificate.
auto certificate_fields(auto& it) {
  return std::tie(it.plan, it.spread.estimate, it.spread.lower, it.spread.upper, it.rough_estimates,
                  it.proofs, it.optimum, it.regret, it.exact_regret, it.optimum_by_share);
}

using Certificate3 = Frozen<Solution, double, double, double, std::uint32_t, std::uint32_t, double, double,
                            std::vector<double>>;
Certificate certificate_of(const Certificate3& stored);

std::string packed_state(const CertifiedState& state);
/// Between ranks.
std::string packed_cell(const CellState& cell);
CellState unpacked_cell(const std::string& packed);
/// `seed` is the run's. Of version 1, whose bounds could be false, only the plans are read.
CertifiedState read_state(const SavedState& saved, std::uint64_t seed);
/// A state that starts again, with the plans and search results of `earlier`.
CertifiedState plans_of(const CertifiedState& earlier);

}  // namespace amphib
