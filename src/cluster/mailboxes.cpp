#include "cluster/mailboxes.hpp"

#include <algorithm>
#include <cstring>
#include <tuple>

namespace amphib {
namespace {

std::span<std::uint32_t> piece_of(Mailboxes::Box& box, std::size_t first, std::size_t most) {
  const std::size_t from = std::min(first, box.size());
  return {box.data() + from, std::min(most, box.size() - from)};
}

}  // namespace

// A rank hears the sizes of its boxes, the longest of all, and the most words for one rank. If those fit
// beside that, one call does it all.
bool Mailboxes::send(const std::function<void()>& fill) {
  for (Box& box : out_) box.clear();
  ranks_.hold_failure(fill);
  const auto own = static_cast<std::size_t>(ranks_.rank());
  const auto size = static_cast<std::size_t>(ranks_.size());
  // The last call's messages suggest how long these are.
  constexpr std::size_t kMostSlotBytes = std::size_t{4} << 20;
  const std::size_t expected = 5 * fullest_ * size <= kMostSlotBytes ? 5 * fullest_ * size : 0;
  const std::size_t room =
      std::min(4 * ranks_.chunk_words(), std::max(expected, Communicator::kSmallMessageBytes)) / size / 8;
  const std::size_t slot = per_rank_ + 2 + room;
  std::uint64_t longest = 0;
  std::vector<std::uint64_t> totals(size);
  for (std::size_t box = 0; box < count(); ++box) {
    longest = std::max<std::uint64_t>(longest, out_[box].size());
    totals[box / per_rank_] += box / per_rank_ == own ? 0 : out_[box].size();
  }
  fullest_ = std::ranges::max(totals);
  bool all_fit = fullest_ <= 2 * room;
  std::vector<std::uint64_t> slots(size * slot);
  // Calls visit(box, its size, its words) on the boxes of the other ranks.
  const auto for_each_box = [&](const auto& visit) {
    for (std::size_t rank = 0; rank < size; ++rank) {
      std::uint64_t* sizes = &slots[rank * slot + 2];
      auto* words = reinterpret_cast<std::byte*>(sizes + per_rank_);
      for (std::size_t box = 0; box < per_rank_ && rank != own; words += all_fit ? 4 * sizes[box] : 0, ++box)
        visit(number(rank, box), sizes[box], words);
    }
  };
  for (std::size_t at = 0; at < slots.size(); at += slot)
    std::tie(slots[at], slots[at + 1]) = std::pair(longest, fullest_);
  for_each_box([&](std::size_t box, std::uint64_t& length, std::byte* words) {
    length = out_[box].size();
    if (all_fit) std::ranges::copy(std::as_bytes(std::span(out_[box])), words);
  });
  slots = ranks_.all_to_all(slots);
  for (std::size_t at = 0; at < slots.size(); at += slot) {
    longest = std::max(longest, slots[at]);
    fullest_ = std::max(fullest_, slots[at + 1]);
  }
  all_fit = fullest_ <= 2 * room;

  ranks_.agree_if_large(4 * longest * count(), [&] {
    for_each_box([&](std::size_t box, std::uint64_t length, const std::byte* words) {
      in_[box].clear();
      in_[box].resize(length);
      if (all_fit && length > 0) std::memcpy(in_[box].data(), words, 4 * length);
    });
    const std::size_t words = std::min<std::size_t>(longest * count(), ranks_.chunk_words() + count());
    if (all_fit || packed_out_.size() >= words) return;
    packed_out_ = Box(words);
    packed_in_ = Box(words);
  });
  for (std::size_t box = 0; box < per_rank_; ++box) std::swap(out_[number(own, box)], in_[number(own, box)]);
  if (!all_fit) deliver(longest);
  return longest > 0;
}

void Mailboxes::free_outgoing() {
  for (Box& box : out_) box = Box();
  packed_out_ = Box();
  packed_in_ = Box();
}

void Mailboxes::deliver(std::uint64_t longest) {
  const std::size_t step = ranks_.chunk_words() / count() + 1;
  const auto own = static_cast<std::size_t>(ranks_.rank());
  for (std::size_t first = 0; first < longest; first += step) {
    std::vector<int> sent(ranks_.size());
    std::vector<int> received(ranks_.size());
    std::uint32_t* next = packed_out_.data();
    for (std::size_t box = 0; box < count(); ++box) {
      if (box / per_rank_ == own) continue;
      const auto piece = piece_of(out_[box], first, step);
      next = std::ranges::copy(piece, next).out;
      sent[box / per_rank_] += static_cast<int>(piece.size());
      received[box / per_rank_] += static_cast<int>(piece_of(in_[box], first, step).size());
    }
    ranks_.all_to_all(packed_out_.data(), sent, packed_in_.data(), received);
    next = packed_in_.data();
    for (std::size_t box = 0; box < count(); ++box) {
      if (box / per_rank_ == own) continue;
      const auto piece = piece_of(in_[box], first, step);
      std::copy_n(next, piece.size(), piece.begin());
      next += piece.size();
    }
  }
}

}  // namespace amphib
