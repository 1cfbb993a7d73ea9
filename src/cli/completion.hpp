#pragma once

#include <string>

namespace amphib::cli {

/// A script that completes commands, options, choices and paths.
std::string bash_completion();

}  // namespace amphib::cli
