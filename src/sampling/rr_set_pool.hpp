#pragma once

#include "sampling/sampler.hpp"
#include "sampling/set_family.hpp"
#include "sampling/set_source.hpp"

namespace amphib {

/// A pool only ever rests at a size with at most five significant bits. There are few enough of these
/// for one union bound to cover them all, so a run may stop at any of them for any reason.
struct PoolSizes {
  static constexpr std::uint64_t kSmallest = 64;
  static constexpr std::uint64_t kLargest = std::uint64_t{30} << 26;  // a user's count has 32 bits
  static constexpr int kCount = 16 * 26;

  /// The least size that is at least `sets`, or the largest.
  static std::uint64_t at_least(double sets);
  static std::uint64_t at_most(double sets);
};

/// The first sets of one stream, each rank holding its own partition.
class RRSetPool {
 public:
  /// Held by whatever is built on the pool as it is. The pool refuses to grow while one lives, so nothing
  /// stale can be used.
  class Pin {
   public:
    explicit Pin(const RRSetPool& pool) : pool_(pool) { ++pool_.pins_; }
    ~Pin() { --pool_.pins_; }
    Pin(const Pin&) = delete;
    Pin& operator=(const Pin&) = delete;

   private:
    const RRSetPool& pool_;
  };

  RRSetPool(const SetSource& source, std::uint64_t stream_key, Shortcuts shortcuts);
  RRSetPool(const RRSetPool&) = delete;
  RRSetPool& operator=(const RRSetPool&) = delete;

  /// Grows to at least `sets`. False if a limit or a signal stopped it short, though never below the
  /// smallest size. Collective.
  bool grow_to(double sets);
  /// See Partition::stratified_from. No later set has been drawn unless this was already so.
  void stratify_from(std::uint64_t first) { partition_.stratified_from = first; }

  const SetSource& source() const { return source_; }
  const Shortcuts& shortcuts() const { return shortcuts_; }
  const Partition& partition() const { return partition_; }
  const SetFamily& sets() const { return sets_; }

  /// Sets drawn.
  std::uint64_t size() const { return size_; }
  /// The plain RR-sets that it stands for: those drawn, and the lone ones that were counted beside them.
  double terms() const { return static_cast<double>(size_) * terms_per_set_; }
  /// The most sets that counts of 32 bits allow.
  double largest_size() const {
    return static_cast<double>(PoolSizes::at_most(PoolSizes::kLargest / terms_per_set_));
  }
  /// The spread that covering `covered` of it stands for.
  double spread_of(double covered) const { return covered * source_.diffusion.roots.total() / terms(); }

  /// Of the sets drawn, with each finished large one counted for those that were cut.
  const SizeClasses& sizes() const { return tally_.sizes; }
  std::uint64_t finished_large() const { return tally_.heavy; }
  /// Roots and draws on all ranks: the measure of a pool's cost that does not depend on the machine.
  double work() const { return static_cast<double>(tally_.work); }
  double work_per_set() const { return work() / static_cast<double>(size_); }
  /// By this rank's clock.
  double seconds_per_set() const { return seconds_ / static_cast<double>(size_); }

  /// What all ranks together would hold at a size, judging by the sets so far.
  double bytes_at(double sets) const;
  double affordable_sets() const;

 private:
  class Drawing;
  struct Tally {
    std::uint64_t work = 0;
    std::uint64_t large = 0;
    std::uint64_t heavy = 0;
    SizeClasses sizes;
    std::uint64_t bytes = 0;
    std::uint64_t scratch_bytes = 0;
  };

  double offset_bytes_per_set() const;
  double most_offset_bytes() const;
  std::uint64_t next_step(std::uint64_t target) const;

  SetSource source_;
  Shortcuts shortcuts_;
  Partition partition_;
  double terms_per_set_;
  SetFamily sets_;
  std::uint64_t size_ = 0;
  Tally tally_;
  double index_bytes_per_set_ = 0;
  // Of the samplers, beyond what they take for small sets. Half comes out of the room for what is built
  // later.
  double scratch_bytes_ = 0;
  double seconds_ = 0;
  mutable int pins_ = 0;
};

}  // namespace amphib
