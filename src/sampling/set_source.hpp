#pragma once

#include "control/run_control.hpp"
#include "problem/user_mask.hpp"
#include "sampling/diffusion.hpp"
#include "sampling/shortcuts.hpp"
#include "sampling/streams.hpp"

namespace amphib {

class SavedState;

/// What it takes to draw RR-sets on all ranks.
struct SetSource {
  RunControl& control;
  const Diffusion& diffusion;
  std::uint64_t seed = 1;
  /// Of the users that this rank holds, those who may become seeds; null if that is everyone.
  const UserMask* seedable = nullptr;
  /// For each rank's part of a pool. As much again is left for what is built from it.
  std::uint64_t pool_bytes = UINT64_MAX / 4;

  /// As an earlier pool of such sets showed, or 0. It only sizes the steps of sampling.
  double work_per_set = 0;

  /// How many sets to draw before the next look at the clock, when `sets` took `work`.
  double step_after(double sets, double work) const;
  const Communicator& ranks() const { return control.ranks(); }
  std::uint64_t key(Stream stream, std::uint64_t part = 0) const { return stream_key(seed, stream, part); }
  /// The same for another diffusion, with streams of its own for each `salt`.
  SetSource drawing(const Diffusion& other, std::uint64_t salt) const {
    return {control, other, draw(seed, salt), seedable, pool_bytes};
  }
  double drawn_total(const Shortcuts& shortcuts) const {
    return diffusion.drawn_total(shortcuts.counts_lone);
  }
  double lone_value(const Shortcuts& shortcuts, UserId user) const {
    return shortcuts.counts_lone ? diffusion.lone_value(user) : 0;
  }
  /// Reading it is collective, and introduces the seeds of its plans.
  std::optional<SavedState> saved_state(const std::string& text) const;
  /// Throws RunError if a checkpoint's pool needs tables for which there is no room now.
  void check_can_resume(const Shortcuts& saved) const {
    if (saved.counts_lone && !diffusion.counts_lone())
      throw RunError(
          "the checkpoint was made with more memory; give as much again, or use another directory");
  }
  /// The users and arcs, as a scale for how much work is reasonable.
  double network_size() const {
    return static_cast<double>(diffusion.graph.arc_count() + diffusion.graph.user_count());
  }
};

}  // namespace amphib
