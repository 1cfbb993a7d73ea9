#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "network/ids.hpp"
#include "support/buffer.hpp"
#include "support/random.hpp"

namespace amphib {

/// A user in one of the RR-sets of a batch.
struct Member {
  UserId user;
  std::uint32_t slot;  ///< the set's place in its batch
};

/// The members that a batch has so far. A hash table, so that it stays in cache and its size follows the
/// batch rather than the network. Keys carry a serial number that rises from batch to batch, which makes
/// older entries count as empty without any clearing.
class Visited {
 public:
  /// A copy of the table's state for an inner loop to keep in registers.
  class View {
   public:
    void prefetch(Member member) const { __builtin_prefetch(&cells_[home(key_of(member))], 1); }
    /// True if the member is new.
    bool insert(Member member) const {
      const std::uint64_t key = key_of(member);
      std::size_t cell = home(key);
      // Taking the two tests as one keeps repeats, which are unpredictable, off the branch.
      while ((cells_[cell] & -std::uint64_t{cells_[cell] != key}) >= floor_) [[unlikely]] {
          cell = (cell + 1) & (SIZE_MAX >> shift_);
        }
      const bool is_new = cells_[cell] != key;
      cells_[cell] = key;
      return is_new;
    }

   private:
    friend class Visited;
    std::uint64_t key_of(Member member) const {
      return floor_ + (std::uint64_t{member.slot} << 32 | index_of(member.user));
    }
    std::size_t home(std::uint64_t key) const { return key * kGoldenStep >> shift_; }

    std::uint64_t* cells_ = nullptr;
    std::uint64_t floor_ = 0;
    int shift_ = 0;
  };

  /// A table that is larger than it need be has fewer collisions.
  explicit Visited(std::size_t least_cells) : least_cells_(least_cells) {}

  void start_batch(std::uint32_t sets) {
    if (next_floor_ >> 63 != 0) {
      cells_.assign(cells_.size(), 0);
      next_floor_ = kFirstFloor;
    }
    view_.floor_ = next_floor_;
    next_floor_ += std::uint64_t{sets} << 32;
  }

  std::size_t bytes() const { return cells_.size() * sizeof(std::uint64_t); }

  /// A view with room for `more` beside the `present` members.
  View with_room(std::span<const Member> present, std::size_t more) {
    const std::size_t needed = present.size() + more;
    if (needed * 2 >= cells_.size()) {
      cells_.assign(std::bit_ceil(std::max(needed * 3, least_cells_)), 0);
      view_.cells_ = cells_.data();
      view_.shift_ = 64 - std::countr_zero(cells_.size());
      for (const Member member : present) view_.insert(member);
    }
    return view_;
  }

 private:
  static constexpr std::uint64_t kFirstFloor = std::uint64_t{1} << 32;

  std::size_t least_cells_;

  Buffer<std::uint64_t> cells_;
  View view_;
  std::uint64_t next_floor_ = kFirstFloor;
};

}  // namespace amphib
