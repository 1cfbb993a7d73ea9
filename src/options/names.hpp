// The words by which options are given on the command line and recorded in results.
#pragma once

#include <array>
#include <cstddef>
#include <string_view>

#include "amphib/layout.hpp"
#include "amphib/options.hpp"

namespace amphib {

// Each list is in the order of its enumeration; the argument only selects the overload.
constexpr std::array<std::string_view, 2> names_of(Model) { return {"ic", "lt"}; }
constexpr std::array<std::string_view, 3> names_of(Activation) { return {"independent", "max", "sum"}; }
constexpr std::array<std::string_view, 4> names_of(Algorithm) { return {"certified", "aim", "aim0", "sdg"}; }
constexpr std::array<std::string_view, 4> names_of(SampleRule) { return {"ssa", "imm", "opim", "dssa"}; }
constexpr std::array<std::string_view, 2> names_of(Pruning) { return {"tight", "paper"}; }
constexpr std::array<std::string_view, 2> names_of(Method) { return {"reverse", "forward"}; }
constexpr std::array<std::string_view, 2> names_of(UnknownIds) { return {"error", "ignore"}; }
constexpr std::array<std::string_view, 2> names_of(Objective) { return {"total", "worst-segment"}; }
constexpr std::array<std::string_view, 3> names_of(Ties) { return {"coin", "ours", "theirs"}; }
constexpr std::array<std::string_view, 3> names_of(Layout) { return {"auto", "replicated", "partitioned"}; }

template <class Enum>
constexpr std::string_view name_of(Enum value) {
  return names_of(value)[static_cast<std::size_t>(value)];
}

}  // namespace amphib
