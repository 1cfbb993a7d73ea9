#pragma once

#include "certified/state.hpp"
#include "control/saved_state.hpp"

namespace amphib {

/// The plans and search results of a checkpoint of version 1. Its bounds could be false, so they are left
/// behind.
CertifiedState read_version_1(const SavedState& saved);

}  // namespace amphib
