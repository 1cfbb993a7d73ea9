#pragma once

#include <string>

#include "amphib/error.hpp"

namespace amphib {

/// It may come on one rank alone, wherever that is.
class InternalError : public RunError {
 public:
  using RunError::RunError;
};

/// Checks something that a proof or a loop's ending rests on, in every build.
inline void ensure(bool holds, const char* what) {
  if (holds) return;
  throw InternalError(std::string("internal error, please report it: it should hold that ") + what);
}

/// For after a `switch` that returns in every case.
[[noreturn]] inline void unknown_case() { throw InputError("an option has a value outside its enumeration"); }

}  // namespace amphib
