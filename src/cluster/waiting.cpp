#include "cluster/waiting.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <chrono>
#include <optional>
#include <thread>
#include <utility>

namespace amphib {
namespace {

// In seconds.
constexpr double kShortestTimeSlice = 500e-6;
constexpr double kSharedCoreMemory = 0.5;
constexpr double kPollingBetweenSleeps = 30e-6;
constexpr double kLongestSleep = 200e-6;

thread_local Waiting* innermost = nullptr;
thread_local std::optional<Stopwatch> since_core_was_lost;

// Other implementations have no such list of functions to call at each poll.
bool join_progress_loop() {
  using Callback = int (*)();
  const auto add = reinterpret_cast<int (*)(Callback)>(dlsym(RTLD_DEFAULT, "opal_progress_register"));
  const Callback pause = [] {
    if (innermost != nullptr) innermost->pause();
    return 0;
  };
  return add != nullptr && add(pause) == 0;
}

}  // namespace

Waiting::Waiting(double patience) : outer_(std::exchange(innermost, this)), patience_(patience) {
  [[maybe_unused]] static const bool has_joined = join_progress_loop();
}

Waiting::~Waiting() { innermost = outer_; }

void Waiting::pause() {
  const double now = waited_.seconds();
  if (now - std::exchange(polled_at_, now) > kShortestTimeSlice &&
      now - slept_ - cpu_seconds() > kShortestTimeSlice)
    since_core_was_lost.emplace();
  if (now - woke_at_ < kPollingBetweenSleeps) return;
  const bool shares_core = since_core_was_lost && since_core_was_lost->seconds() < kSharedCoreMemory;
  if (!shares_core && now < patience_) return;
  std::this_thread::sleep_for(std::chrono::duration<double>(std::min(now / 8, kLongestSleep)));
  polled_at_ = woke_at_ = waited_.seconds();
  slept_ += woke_at_ - now;
}

}  // namespace amphib
