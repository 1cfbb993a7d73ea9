#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <functional>

namespace amphib {

struct Range {
  std::size_t begin = 0;
  std::size_t end = 0;
  std::size_t size() const { return end - begin; }
};

/// Part `part` of [0, count) cut into `parts` nearly equal ranges.
inline Range share_of(std::size_t count, std::size_t part, std::size_t parts) {
  const auto edge = [&](std::size_t i) { return count / parts * i + std::min(i, count % parts); };
  return {edge(part), edge(part + 1)};
}

/// Calls work(0) here, and work(thread) on those of `threads` - 1 helpers that start before that returns.
/// Waits for them, and throws the first exception again. A call from inside `work` gets no helpers.
void run_with_helpers(int threads, const std::function<void(int)>& work);

/// Calls body(task, thread) for each task in [0, tasks), dealt out as threads come free.
/// The first exception stops the dealing and is thrown again in the caller.
template <class Body>
void parallel_for(int threads, std::size_t tasks, Body&& body) {
  if (threads <= 1 || tasks <= 1) {
    for (std::size_t task = 0; task < tasks; ++task) body(task, 0);
    return;
  }
  std::atomic<std::size_t> next = 0;
  run_with_helpers(threads, [&](int thread) {
    try {
      for (std::size_t task = next++; task < tasks; task = next++) body(task, thread);
    } catch (...) {
      next = tasks;
      throw;
    }
  });
}

/// Calls body(range, thread) on consecutive ranges of at most `grain` that cover [0, count).
template <class Body>
void parallel_ranges(int threads, std::size_t count, std::size_t grain, Body&& body) {
  parallel_for(threads, (count + grain - 1) / grain, [&](std::size_t task, int thread) {
    body(Range{task * grain, std::min(count, (task + 1) * grain)}, thread);
  });
}

}  // namespace amphib
