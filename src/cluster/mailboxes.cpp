#include "cluster/mailboxes.hpp"

#include <algorithm>

#include "cluster/failure.hpp"

namespace amphib {
namespace {

std::span<std::uint32_t> piece_of(Mailboxes::Box& box, std::size_t first, std::size_t most) {
  const std::size_t from = std::min(first, box.size());
  return {box.data() + from, std::min(most, box.size() - from)};
}

}  // namespace

bool Mailboxes::send(const std::function<void()>& fill) {
  for (Box& box : out_) box.clear();
  const Failure failure = Failure::of(fill);

  // A rank hears the sizes of its boxes, and from the longest of all how many calls will carry them.
  std::uint64_t longest = 0;
  for (const Box& box : out_) longest = std::max<std::uint64_t>(longest, box.size());
  std::vector<std::uint64_t> sizes;
  for (int rank = 0; rank < ranks_.size(); ++rank) {
    for (std::size_t box = 0; box < per_rank_; ++box) sizes.push_back(out_[number(rank, box)].size());
    sizes.push_back(longest);
  }
  sizes = ranks_.all_to_all(sizes);
  for (std::size_t at = per_rank_; at < sizes.size(); at += per_rank_ + 1)
    longest = std::max(longest, sizes[at]);

  ranks_.agree([&] {
    failure.throw_if_happened();
    for (std::size_t box = 0; box < count(); ++box) {
      in_[box].clear();
      if (box / per_rank_ != static_cast<std::size_t>(ranks_.rank()))
        in_[box].resize(sizes[box + box / per_rank_]);
    }
    const std::size_t words = std::min<std::size_t>(longest * count(), ranks_.chunk_words() + count());
    if (ranks_.size() == 1 || packed_out_.size() >= words) return;
    packed_out_ = Box(words);
    packed_in_ = Box(words);
  });
  for (std::size_t box = 0; box < per_rank_; ++box)
    std::swap(out_[number(ranks_.rank(), box)], in_[number(ranks_.rank(), box)]);
  if (ranks_.size() > 1) deliver(longest);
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
