// All that it takes to word a refusal of the user's input.
#pragma once

#include <fmt/format.h>

#include "amphib/error.hpp"
#include "options/option.hpp"

namespace amphib {

template <class... Args>
[[noreturn]] void reject(fmt::format_string<Args...> message, Args&&... args) {
  throw InputError(fmt::format(message, std::forward<Args>(args)...));
}

}  // namespace amphib
