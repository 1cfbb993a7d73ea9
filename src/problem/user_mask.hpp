#pragma once

#include <cstdint>

#include "network/ids.hpp"
#include "support/buffer.hpp"
#include "support/parallel.hpp"

namespace amphib {

/// A set of users out of a range, one bit each.
class UserMask {
 public:
  explicit UserMask(Range users) : first_(users.begin), words_((users.size() + 63) / 64, 0) {}
  /// Inserts those of `users` for whom is_member(number) holds.
  template <class IsMember>
  void insert_each(Range users, int threads, const IsMember& is_member) {
    parallel_ranges(threads, words_.size(), 1 << 10, [&](Range part, int /*thread*/) {
      for (std::size_t word = part.begin; word < part.end; ++word) {
        const std::size_t first = first_ + 64 * word;
        std::uint64_t bits = 0;
        for (std::size_t user = std::max(first, users.begin); user < std::min(first + 64, users.end); ++user)
          bits |= std::uint64_t{is_member(user)} << (user - first);
        words_[word] |= bits;
      }
    });
  }
  void insert(UserId user) { words_[place_of(user) / 64] |= bit_of(user); }
  void erase(UserId user) { words_[place_of(user) / 64] &= ~bit_of(user); }
  bool contains(UserId user) const { return (words_[place_of(user) / 64] >> place_of(user) % 64 & 1) != 0; }

  std::span<std::uint64_t> words() { return words_; }

 private:
  std::size_t place_of(UserId user) const { return index_of(user) - first_; }
  std::uint64_t bit_of(UserId user) const { return std::uint64_t{1} << place_of(user) % 64; }

  std::size_t first_;
  Buffer<std::uint64_t> words_;
};

}  // namespace amphib
