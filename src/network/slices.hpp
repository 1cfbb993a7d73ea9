#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "cluster/communicator.hpp"
#include "network/ids.hpp"
#include "support/parallel.hpp"

namespace amphib {

/// How the partitioned layout divides a network. A slice is a run of users, with their ids, in-arcs and
/// links. A *team* is as many consecutive ranks as there are slices, and holds one copy of the network.
class Slices {
 public:
  /// How many entries of a table belong to the users below this one.
  using Below = std::function<std::uint64_t(std::size_t)>;

  /// Slices of about equally many bytes. `count` divides the ranks. Collective.
  Slices(const Communicator& ranks, int count, std::size_t users, const Below& arcs, const Below& links);

  /// Whether it was made for these ranks.
  bool suits(const Communicator& ranks) const { return ranks.rank() == rank_ && ranks.size() == ranks_; }
  int count() const { return static_cast<int>(first_users_.size()) - 1; }
  std::size_t user_count() const { return first_users_.back(); }
  Range users_of(int slice) const { return {first_users_[slice], first_users_[slice + 1]}; }
  Range held() const { return users_of(own_); }

  std::uint32_t slice_of(UserId user) const {
    std::uint32_t slice = first_slices_[index_of(user) >> stretch_bits_];
    while (index_of(user) >= first_users_[slice + 1]) ++slice;
    return slice;
  }

  bool operator==(const Slices&) const = default;

 private:
  int rank_;
  int ranks_;
  int own_;
  int stretch_bits_;
  std::vector<std::size_t> first_users_;
  std::vector<std::uint32_t> first_slices_;  // of each stretch of users
};

}  // namespace amphib
