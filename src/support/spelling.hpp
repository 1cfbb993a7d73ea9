// A message refers to options by marks, and is spelled once, where it leaves the library. So it can be
// formatted into another, and sent between ranks, as any text can. options/option.hpp makes the marks.
#pragma once

#include <string>
#include <string_view>

#include "amphib/error.hpp"

namespace amphib {

/// A reference to an option, or with `value` to a setting of it. A switch's value is "true".
std::string option_mark(std::string_view name, std::string_view value = {});

std::string spelled(std::string_view message, Spelling spelling);

}  // namespace amphib
