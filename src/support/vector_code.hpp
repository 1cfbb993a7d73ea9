#pragma once

#include <array>
#include <cstdint>

/// Compiles a function once for each level of x86-64, and lets the loader pick the best that the CPU has.
/// Every level must give the same result, so use it on integers, or on plain arithmetic whose order is fixed.
/// The sanitizers cannot run the code that picks.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12 && \
    !defined(__SANITIZE_ADDRESS__)
#define AMPHIB_FOR_EACH_CPU __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define AMPHIB_FOR_EACH_CPU
#endif

namespace amphib {

/// Each bit of a word, for loops that would not run as vector code with a shift.
inline constexpr std::array<std::uint32_t, 32> kBits = [] {
  std::array<std::uint32_t, 32> bits{};
  for (std::uint32_t bit = 0; bit < 32; ++bit) bits[bit] = 1U << bit;
  return bits;
}();

}  // namespace amphib
