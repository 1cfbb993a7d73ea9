#pragma once

#include "certified/state.hpp"
#include "control/saved_state.hpp"

namespace amphib {

/// Not from version 1, whose bounds could be false. Nor from version 2 where each arc has a probability, as
/// its sets were drawn in another way.
bool can_go_on_from(const SavedState& saved, const Graph& graph);

/// The plans and search results of such a checkpoint, without its bounds.
CertifiedState plans_of(const SavedState& saved);

}  // namespace amphib
