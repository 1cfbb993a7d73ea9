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
  /// Without a branch.
  void insert_if(bool is_member, UserId user) {
    words_[place_of(user) / 64] |= std::uint64_t{is_member} << place_of(user) % 64;
  }
  void insert(UserId user) { insert_if(true, user); }
  bool contains(UserId user) const { return (words_[place_of(user) / 64] >> place_of(user) % 64 & 1) != 0; }

  std::span<std::uint64_t> words() { return words_; }

 private:
  std::size_t place_of(UserId user) const { return index_of(user) - first_; }

  std::size_t first_;
  Buffer<std::uint64_t> words_;
};

}  // namespace amphib
