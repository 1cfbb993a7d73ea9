// Segments and comparisons of plans, in the words that the summary and the HTML report share.
#pragma once

#include <string>

#include "amphib/result.hpp"

namespace amphib::report {

/// "+12.5", "-3" or "0"
std::string difference_words(const Comparison& row);
/// "+9.8 to +15.2"
std::string interval_words(const Comparison& row);
/// "better", "worse" or "too close to call", as the interval proves.
std::string verdict_words(const Comparison& row, const Comparison& first);

/// "41.2%"; empty for a segment that is worth nothing.
std::string share_words(const SegmentReach& segment);
/// Those with the most reached come first. At most `most`.
std::vector<SegmentReach> by_reach(std::vector<SegmentReach> segments, std::size_t most);

}  // namespace amphib::report
