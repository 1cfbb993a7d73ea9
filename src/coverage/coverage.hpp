// The estimator. For RR-sets R and seeds Y with activations p,
//
//     F = sum over R of  weight(R) * (1 - product over v in R ∩ Y of (1 - p[v])).
//
// A set carries its weight times that product, and a user's gain is their activation times the sum of
// those over their sets. They are rounded up, so gains are never too small.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "problem/seed.hpp"
#include "sampling/reverse_trials.hpp"
#include "sampling/set_family.hpp"

namespace amphib {

/// How much a seed lowers what is uncovered of one of its sets.
class Fall {
 public:
  explicit Fall(float activation) : hit_(static_cast<std::uint64_t>(double{activation} * 0x1p32)) {}
  std::uint32_t of(std::uint32_t miss) const { return static_cast<std::uint32_t>(miss * hit_ >> 32); }

 private:
  std::uint64_t hit_;
};

/// How far some seeds cover a family of sets, once `clear` or `reset_to` has been called. Members that
/// return sums are collective over the family's ranks. Only `reset_to` counts lone sets.
class Coverage {
 public:
  explicit Coverage(const SetFamily& family);

  const SetFamily& family() const { return family_; }

  /// Forgets all seeds.
  void clear();
  void add(Seed seed);
  /// Holds just these seeds, and returns F.
  double reset_to(std::span<const Seed> seeds) { return reset_to_drawn(seeds) + family_.lone(seeds); }
  /// The same without the lone sets.
  double reset_to_drawn(std::span<const Seed> seeds);

  /// For each user, what is still uncovered of their sets.
  std::vector<double> uncovered(std::span<const UserId> users) const;
  /// The same in the family's unit.
  void uncovered(std::span<const UserId> users, std::vector<std::uint64_t>& sums) const;
  /// For each of `groups` groups of seeds, what adding the whole group would gain. `fill` may be called
  /// from several threads.
  std::vector<double> joint_gains(std::size_t groups, const std::function<void(std::size_t, Seeds&)>& fill);

  /// The part of F that comes from heavy sets.
  double heavy_covered() const;
  /// Of the sets' terms, each rounded down. That of a large set is 1.
  Moments moments() const;

  /// What is uncovered of each of this rank's sets, in the family's unit.
  std::span<const std::uint32_t> misses() const { return miss_; }
  double to_sets(std::uint64_t units) const { return static_cast<double>(units) * per_unit_; }

 private:
  std::uint64_t try_group(const Seeds& seeds, Buffer<std::uint32_t>& scratch) const;
  std::vector<double> to_sets(const std::vector<std::uint64_t>& units) const;

  const SetFamily& family_;
  double per_unit_;
  Buffer<std::uint32_t> miss_;
  std::vector<Buffer<std::uint32_t>> scratch_;  // a copy of miss_ for each thread's trials
  bool scratch_is_current_ = false;
};

}  // namespace amphib
