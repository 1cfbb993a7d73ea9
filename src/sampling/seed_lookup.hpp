#pragma once

#include <bit>
#include <vector>

#include "problem/seed.hpp"
#include "support/random.hpp"

namespace amphib {

/// The seeds of a plan, arranged for asking about one user at a time.
class SeedLookup {
 public:
  struct Entry {
    UserId user{};
    float activation = 0;
    std::uint32_t place = UINT32_MAX;  ///< in the plan
  };

  explicit SeedLookup(const Seeds& seeds)
      : table_(std::bit_ceil(8 * seeds.size() + 2)), sieve_(std::max<std::size_t>(1 << 12, table_.size())) {
    for (std::uint32_t place = 0; place < seeds.size(); ++place) {
      sieve_[word_of(seeds[place].user)] |= bit_of(seeds[place].user);
      std::size_t cell = home(seeds[place].user);
      while (table_[cell].place != UINT32_MAX) cell = next(cell);
      table_[cell] = {seeds[place].user, seeds[place].activation, place};
    }
  }

  bool contains(UserId user) const {
    return (sieve_[word_of(user)] & bit_of(user)) != 0 && find(user).place != UINT32_MAX;
  }
  /// An empty entry for a user who is no seed.
  const Entry& find(UserId seed) const {
    std::size_t cell = home(seed);
    while (table_[cell].user != seed && table_[cell].place != UINT32_MAX) cell = next(cell);
    return table_[cell];
  }

 private:
  std::size_t home(UserId user) const { return (index_of(user) * kGoldenStep >> 28) & (table_.size() - 1); }
  std::size_t next(std::size_t cell) const { return (cell + 1) & (table_.size() - 1); }

  std::size_t word_of(UserId user) const { return index_of(user) / 64 & (sieve_.size() - 1); }
  static std::uint64_t bit_of(UserId user) { return std::uint64_t{1} << index_of(user) % 64; }

  std::vector<Entry> table_;
  std::vector<std::uint64_t> sieve_;  // by the low bits of the ids, so that it stays in cache on any network
};

}  // namespace amphib
