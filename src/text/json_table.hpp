// Tables that are stored as JSON become delimited text, so that one set of rules chooses their columns.
#pragma once

#include <optional>

#include "text/json.hpp"

namespace amphib {

/// The rows of records, JSON Lines, a list of rows, or any orientation that pandas writes; nothing for
/// other JSON. `file` is where the JSON came from.
std::optional<LineReader> json_table(Json root, const LineReader& file);

/// `lines` as they are, unless they hold JSON: then a table as above, or an object's keys and values.
LineReader as_delimited_text(LineReader lines);

}  // namespace amphib
