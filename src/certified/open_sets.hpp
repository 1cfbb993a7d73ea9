// The sets of a pool that a plan leaves in doubt, and some users' rows of them.
#pragma once

#include "sampling/set_family.hpp"
#include "sampling/set_mask.hpp"

namespace amphib {

/// Expected active seeds in a set. It is then missed under 5% of the time.
constexpr double kDecidingSeeds = 3;

/// Of one rank.
struct OpenSets {
  /// Of its first `among` sets, those in which fewer than `deciding` of the seeds are expected to be active.
  OpenSets(const SetFamily& sets, std::size_t among, const Seeds& seeds, double deciding);

  void close_heavy();

  SetMask all;
  SetMask heavy;  ///< of those
  std::size_t heavy_count = 0;
};

/// For each of some users, a list of this rank's open sets, to be worked on in place.
class OpenRows {
 public:
  static constexpr std::size_t kUsersPerTask = 32;

  OpenRows(const SetFamily& sets, const OpenSets& open, std::span<const UserId> users)
      : sets_(sets),
        open_(open),
        users_(users),
        tasks_(users.size() / kUsersPerTask + 1),
        rows_(users.size()) {}

  /// Lists the rows of one task. Each keeps its first thin(user, row) sets. Threads may do different tasks.
  template <class Thin>
  void fill(Range task, Thin thin) {
    Buffer<std::uint32_t>& members = tasks_[task.begin / kUsersPerTask];
    for (std::size_t user = task.begin; user < task.end; ++user) {
      const std::size_t first = members.size();
      open_.all.select(sets_.index[users_[user]], members);
      members.resize(first + thin(user, std::span(members).subspan(first)));
      rows_[user] = {first, members.size()};
    }
  }

  /// Where a user's row starts among those of their task.
  std::size_t start_of(std::size_t user) const { return rows_[user].begin; }
  std::span<std::uint32_t> operator[](std::size_t user) {
    return std::span(tasks_[user / kUsersPerTask]).subspan(rows_[user].begin, rows_[user].size());
  }

  /// The sets that are in two or more of these rows.
  SetMask shared_sets(std::span<const std::uint32_t> among);

 private:
  const SetFamily& sets_;
  const OpenSets& open_;
  std::span<const UserId> users_;
  std::vector<Buffer<std::uint32_t>> tasks_;
  std::vector<Range> rows_;
};

}  // namespace amphib
