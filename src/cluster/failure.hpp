#pragma once

#include <functional>
#include <string>

namespace amphib {

/// An exception in a form that can travel between ranks.
struct Failure {
  enum class Kind : char { none = '-', input = 'i', run = 'r', interrupted = 's' };

  static constexpr const char* kOutOfMemory = "out of memory: give this job more, or make it smaller";

  /// Runs `work` and catches what it throws. Anything but Amphib's own errors is a failed run.
  static Failure of(const std::function<void()>& work);
  static Failure unpack(const std::string& packed) { return {Kind{packed.front()}, packed.substr(1)}; }

  bool happened() const { return kind != Kind::none; }
  std::string pack() const { return static_cast<char>(kind) + message; }
  void throw_if_happened() const;

  Kind kind = Kind::none;
  std::string message;
};

}  // namespace amphib
