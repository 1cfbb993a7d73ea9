#pragma once

#include <string>
#include <vector>

#include "amphib/options.hpp"
#include "support/notify.hpp"

namespace amphib {

/// Rows of a user and a segment. A row whose segment is empty is passed over. `columns` is what the user gave
/// to --segment-columns: "id,region", "region" or nothing. Not collective.
std::vector<SegmentMember> read_segments(const std::string& path, const std::string& columns,
                                         const Notify& notify);

}  // namespace amphib
