#include "sampling/staging.hpp"

#include <algorithm>

namespace amphib {
namespace {

constexpr std::size_t kSlabEntries = std::size_t{1} << 19;  // one huge page
constexpr std::uint64_t kLargestBatch = 4096;

}  // namespace

// A chunk's length is not a power of two, so that the blocks' cursors do not all fall in one cache set.
Staging::Staging(const SetIndex& index)
    : row_bits_(index.block_bits()),
      chunk_entries_(
          std::bit_floor(std::clamp<std::size_t>(kSlabEntries / (index.block_count() + 1), 64, 1024)) - 16),
      blocks_(index.block_count()),
      cursors_(index.block_count()) {}

void Staging::start_run(std::size_t block) {
  Cursor& cursor = cursors_[block];
  if (!blocks_[block].empty()) blocks_[block].back().end = cursor.next;
  if (cursor.next == cursor.limit) {
    if (slabs_.empty() || slab_used_ + chunk_entries_ > kSlabEntries) {
      slabs_.emplace_back(kSlabEntries);
      slab_used_ = 0;
    }
    cursor.next = slabs_.back().data() + slab_used_;
    cursor.limit = cursor.next + chunk_entries_;
    slab_used_ += chunk_entries_;
  }
  blocks_[block].push_back({cursor.next, nullptr, first_set_});
}

void Staging::add(std::uint64_t first_set, std::span<const Member> members, const UserMask* wanted) {
  if (first_set < first_set_ || (first_set - first_set_ + kLargestBatch) >> (32 - row_bits_) != 0) {
    // Batches may end out of order, so a run also leaves room for some that began earlier.
    first_set_ =
        static_cast<std::uint32_t>(first_set - std::min(first_set, std::uint64_t{1} << (30 - row_bits_)));
    for (std::size_t block = 0; block < blocks_.size(); ++block) {
      if (!blocks_[block].empty()) start_run(block);
    }
  }
  if (wanted != nullptr) {
    kept_.resize(members.size());
    std::size_t kept = 0;
    for (const Member member : members) {
      kept_[kept] = member;
      kept += wanted->contains(member.user) ? 1 : 0;
    }
    members = std::span(kept_).first(kept);
  }
  const int row_bits = row_bits_;
  const std::uint32_t row_mask = (std::uint32_t{1} << row_bits) - 1;
  const auto offset = static_cast<std::uint32_t>(first_set - first_set_);
  Cursor* cursors = cursors_.data();
  for (const Member member : members) {
    const auto user = static_cast<std::uint32_t>(member.user);
    Cursor& cursor = cursors[user >> row_bits];
    if (cursor.next == cursor.limit) [[unlikely]]
      start_run(user >> row_bits);
    __builtin_prefetch(cursor.next + 16, 1);
    *cursor.next++ = (offset + member.slot) << row_bits | (user & row_mask);
  }
  size_ += members.size();
}

std::size_t Staging::size_of(std::size_t block) const {
  std::size_t size = 0;
  for (const Run& run : blocks_[block])
    size += (run.end != nullptr ? run.end : cursors_[block].next) - run.begin;
  return size;
}

void merge_into(SetIndex& index, std::size_t sets, std::vector<Staging>& staged, int threads) {
  index.rebuild(sets, threads, [&](Range users) {
    const std::size_t block = users.begin >> index.block_bits();
    const RowBlock& old = index.block(block);
    std::size_t entries = old.kept_rows();
    for (const Staging& part : staged) entries += part.size_of(block);
    return RowBlock::of(users.size(), entries, sets, [&](const auto& visit) {
      old.for_each_row(visit);
      for (const Staging& part : staged) part.for_each(block, visit);
    });
  });
  for (Staging& part : staged) part = Staging(index);
}

}  // namespace amphib
