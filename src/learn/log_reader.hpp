#pragma once

#include <vector>

#include "amphib/learn.hpp"
#include "learn/action_log.hpp"
#include "text/line_reader.hpp"

namespace amphib::learning {

/// Both throw an InputError that names the row at fault. Not collective.
LogDraft read_log(const ActionFile& file, const TextOptions& text);
LogDraft read_log(const std::vector<Action>& actions);

}  // namespace amphib::learning
