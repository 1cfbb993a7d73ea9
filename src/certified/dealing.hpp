// The cells of a sweep, side by side.
//
// Much of a short solve does not divide, so groups of ranks or threads take cells of their own. They work for
// a spell, and then all ranks hear how far each cell has come and the rest are dealt again. A cell's states
// depend on nothing but the input, so this changes no answer. A step that meets a limit is thrown away, as
// all ranks together have more memory and are quicker.
#pragma once

#include "certified/job.hpp"

namespace amphib {

/// Advances the cells that are in `pass`, for as long as that is quicker than to take them in turn.
/// Calls `after_spell` when all ranks have the same states. Collective.
void deal_cells(const SetSource& source, const ErrorBudget& errors, const CertifiedJob& job, Pass pass,
                std::vector<CellState>& cells, const std::function<void()>& after_spell);

}  // namespace amphib
