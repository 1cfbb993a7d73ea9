// Sets of integers that tell each member's rank in constant time. Each rank inserts its own members; `close`
// is collective and leaves all the members with every rank.
#pragma once

#include <atomic>
#include <bit>
#include <cstdint>
#include <functional>

#include "cluster/communicator.hpp"
#include "support/buffer.hpp"

namespace amphib {

/// A bitmap with a running count of its bits.
class DenseSet {
 public:
  static std::uint64_t bytes_for(std::size_t bound) { return (bound / 32 + 1) * sizeof(Word); }
  explicit DenseSet(std::size_t bound = 0) : words_(bound / 32 + 1, Word{}) {}

  /// Threads may insert at once. Most members come many times, so a test saves most atomic writes.
  void insert(std::uint32_t member) {
    const std::atomic_ref bits(words_[member / 32].bits);
    const std::uint32_t bit = 1U << member % 32;
    if ((bits.load(std::memory_order_relaxed) & bit) == 0) bits.fetch_or(bit, std::memory_order_relaxed);
  }
  void close(const Communicator& ranks);

  std::size_t size() const { return size_; }
  std::uint64_t bytes() const { return words_.size() * sizeof(Word); }
  std::uint32_t rank(std::uint32_t member) const {
    const Word word = words_[member / 32];
    return word.members_before + std::popcount(word.bits & ((1U << member % 32) - 1));
  }
  /// In ascending order.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (std::size_t i = 0; i < words_.size(); ++i) {
      for (std::uint32_t bits = words_[i].bits; bits != 0; bits &= bits - 1)
        visit(static_cast<std::uint32_t>(32 * i + std::countr_zero(bits)));
    }
  }

 private:
  struct Word {
    std::uint32_t bits;
    std::uint32_t members_before;
  };
  Buffer<Word> words_;
  std::size_t size_ = 0;
};

/// For members that lie far apart: a hash table while they come, then a sorted array under a directory.
class SparseSet {
 public:
  /// `claim` is told ahead of time how much memory the set needs, and may throw.
  explicit SparseSet(std::function<void(std::uint64_t)> claim) : claim_(std::move(claim)) {}

  /// From one thread at a time.
  void insert(std::uint32_t member);
  void close(const Communicator& ranks);

  std::size_t size() const { return size_; }
  std::uint64_t bytes() const { return (members_.capacity() + starts_.size()) * sizeof(std::uint32_t); }
  std::uint32_t rank(std::uint32_t member) const;
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const std::uint32_t member : members_) visit(member);
  }

 private:
  std::uint32_t& slot_of(std::uint32_t member);
  void grow();

  std::function<void(std::uint64_t)> claim_;
  Buffer<std::uint32_t> members_;
  Buffer<std::uint32_t> starts_;  // of the members that share their bits above `shift_`
  std::size_t size_ = 0;
  int shift_ = 0;
};

}  // namespace amphib
