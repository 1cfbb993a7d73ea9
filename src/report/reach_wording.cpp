#include "report/reach_wording.hpp"

#include <algorithm>

#include "report/numbers.hpp"

namespace amphib::report {
namespace {

std::string with_sign(double value, Rounding rounding) {
  const std::string digits = amount(value, rounding);
  return value > 0 && digits != "0" ? "+" + digits : digits;
}

}  // namespace

std::string difference_words(const Comparison& row) { return with_sign(row.difference, Rounding::nearest); }

std::string interval_words(const Comparison& row) {
  return with_sign(row.lower, Rounding::down) + " to " + with_sign(row.upper, Rounding::up);
}

std::string verdict_words(const Comparison& row, const Comparison& first) {
  if (!row.allowed) return "not allowed";
  if (!first.allowed) return "allowed";
  if (row.lower > 0) return "better";
  return row.upper < 0 ? "worse" : "too close to call";
}

std::string share_words(const SegmentReach& segment) {
  return segment.size > 0 ? percent(segment.reached / segment.size) : "";
}

std::vector<SegmentReach> by_reach(std::vector<SegmentReach> segments, std::size_t most) {
  std::ranges::stable_sort(segments, std::greater<>(), &SegmentReach::reached);
  segments.resize(std::min(segments.size(), most));
  return segments;
}

}  // namespace amphib::report
