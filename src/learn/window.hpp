#pragma once

#include <limits>
#include <string>

#include "support/notify.hpp"

namespace amphib::learning {

/// Numbers from here on are taken for Unix times: March 1973, in seconds.
constexpr double kLeastUnixTime = 1e8;

struct LogClock {
  bool has_dates = false;
  double typical_time = 0;  ///< the median
};

/// The longest delay that counts as influence.
class Window {
 public:
  /// From LearnOptions::window. Throws InputError.
  explicit Window(const std::string& text);

  /// In the unit of the log's times. Throws InputError if that leaves it open what was meant.
  double length_in(const LogClock& log, const Notify& notify) const;

 private:
  double length_ = std::numeric_limits<double>::infinity();
  bool is_in_seconds_ = false;
};

}  // namespace amphib::learning
