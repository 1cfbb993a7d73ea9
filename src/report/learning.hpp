// What `amphib learn` found.
#pragma once

#include <string>

#include "amphib/learn.hpp"

namespace amphib::report {

std::string summary(const Learnt& learnt);
std::string json(const Learnt& learnt);

/// Whether the start of a file is that of `json`.
inline bool starts_as_findings(std::string_view start) {
  return start.find(R"("log": {)") != std::string_view::npos;
}

}  // namespace amphib::report
