// What a request takes from a campaign file, an earlier result, or the plan that it evaluates.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "amphib/result.hpp"
#include "options/request.hpp"
#include "support/notify.hpp"

namespace amphib {

using Settings = std::vector<std::pair<Option, std::string>>;

/// Sets the options that the request lacks, and returns them. Reads its `plans` on the way. Throws one
/// InputError for all that is recorded but cannot be had. Not collective.
Settings inherit(Request& request, const Notify& notify);

/// The plan in a file or in one of the request's `documents`.
Result read_plan(Request& request, const std::string& name, const Notify& notify);

}  // namespace amphib
