#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "problem/user_mask.hpp"
#include "sampling/set_index.hpp"
#include "sampling/visited.hpp"

namespace amphib {

/// One thread's freshly drawn members, sorted by index block and waiting to be merged. An entry packs
/// the user's row in its block with the low bits of the set; the high bits are recorded once per run.
class alignas(64) Staging {
 public:
  explicit Staging(const SetIndex& index);

  /// Keeps the members in `wanted`, or all if it is null.
  void add(std::uint64_t first_set, std::span<const Member> members, const UserMask* wanted);
  std::uint64_t size() const { return size_; }
  std::size_t size_of(std::size_t block) const;

  /// Calls visit(row, set) for each member staged for a block.
  template <class Visit>
  void for_each(std::size_t block, Visit&& visit) const {
    const std::uint32_t row_mask = (std::uint32_t{1} << row_bits_) - 1;
    const int row_bits = row_bits_;
    for (const Run& run : blocks_[block]) {
      const std::uint32_t* end = run.end != nullptr ? run.end : cursors_[block].next;
      const std::uint32_t first_set = run.first_set;
      for (const std::uint32_t* entry = run.begin; entry != end; ++entry) {
        visit(*entry & row_mask, SetId{first_set + (*entry >> row_bits)});
      }
    }
  }

 private:
  struct Run {
    const std::uint32_t* begin;
    const std::uint32_t* end;  // null while the run is being written
    std::uint32_t first_set;
  };
  struct Cursor {
    std::uint32_t* next = nullptr;
    std::uint32_t* limit = nullptr;
  };

  void start_run(std::size_t block);

  int row_bits_;
  std::size_t chunk_entries_;
  std::uint32_t first_set_ = 0;
  std::uint64_t size_ = 0;
  std::vector<std::vector<Run>> blocks_;
  std::vector<Cursor> cursors_;
  std::vector<Buffer<std::uint32_t>> slabs_;
  std::size_t slab_used_ = 0;
  Buffer<Member> kept_;
};

/// Moves staged members into the index, which then covers `sets` sets.
void merge_into(SetIndex& index, std::size_t sets, std::vector<Staging>& staged, int threads);

}  // namespace amphib
