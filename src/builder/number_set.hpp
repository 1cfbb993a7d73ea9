#pragma once

#include <atomic>
#include <bit>
#include <cstdint>

#include "cluster/exchange.hpp"
#include "support/parallel.hpp"

namespace amphib {

/// A bitmap with a running count of its bits, which tells each member's position in constant time.
class NumberSet {
 public:
  /// The most that it takes, while it is closed.
  static std::uint64_t bytes_for(std::size_t bound) { return 3 * (bound / 8 + 4); }
  explicit NumberSet(std::size_t bound = 0) : words_(bound / 32 + 1, 0) {}

  /// Threads may insert at once. Most members come many times, so a test saves most atomic writes.
  void insert(std::uint32_t member) {
    const std::atomic_ref bits(words_[member / 32]);
    const std::uint32_t bit = 1U << member % 32;
    if ((bits.load(std::memory_order_relaxed) & bit) == 0) bits.fetch_or(bit, std::memory_order_relaxed);
  }
  bool contains(std::size_t member) const { return (words_[member / 32] >> member % 32 & 1) != 0; }

  /// Adds the members of the other ranks, and counts them. Collective.
  void close(const Communicator& ranks) {
    if (ranks.size() > 1) unite(ranks);
    ranks.agree([&] { before_.resize(words_.size()); });
    for (std::size_t word = 0; word < words_.size(); ++word) {
      before_[word] = static_cast<std::uint32_t>(size_);
      size_ += std::popcount(words_[word]);
    }
  }

  // These are for a closed set.
  std::size_t size() const { return size_; }
  std::uint32_t position_of(std::uint32_t member) const {
    return before_[member / 32] + std::popcount(words_[member / 32] & ((1U << member % 32) - 1));
  }
  /// The members of one of `shares` consecutive ranges, ascending.
  Buffer<std::uint64_t> members(std::size_t share, std::size_t shares) const {
    const Range wanted = share_of(size_, share, shares);
    Buffer<std::uint64_t> found;
    found.reserve(wanted.size());
    std::size_t word = std::ranges::upper_bound(before_, wanted.begin) - before_.begin() - 1;
    for (std::size_t position = before_[word]; position < wanted.end; ++word) {
      for (std::uint32_t bits = words_[word]; bits != 0 && position < wanted.end; bits &= bits - 1) {
        if (position++ >= wanted.begin) found.push_back(32 * word + std::countr_zero(bits));
      }
    }
    return found;
  }

 private:
  // Each rank unites a share of the words.
  void unite(const Communicator& ranks) {
    const std::vector<std::uint64_t> starts =
        starts_by_rank(ranks, share_of(words_.size(), ranks.rank(), ranks.size()).size());
    const Groups<std::uint32_t> theirs = exchange<std::uint32_t>(ranks, {std::move(words_), starts});
    ranks.agree([&] { words_.assign(starts.back(), 0); });
    for (int rank = 0; rank < ranks.size(); ++rank) {
      std::uint32_t* mine = words_.data() + starts[ranks.rank()];
      for (const std::uint32_t bits : theirs[rank]) *mine++ |= bits;
    }
    ranks.share_parts(std::span(words_), starts);
  }

  Buffer<std::uint32_t> words_;
  Buffer<std::uint32_t> before_;  // the members in all earlier words
  std::size_t size_ = 0;
};

}  // namespace amphib
