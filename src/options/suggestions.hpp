#pragma once

#include <optional>
#include <string>
#include <vector>

namespace amphib {

/// The word of `known` that `typed` begins, or is a slip or two away from.
std::optional<std::string> nearest_word(const std::string& typed, const std::vector<std::string>& known);

}  // namespace amphib
