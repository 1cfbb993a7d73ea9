#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "network/owners.hpp"
#include "problem/ranked_ids.hpp"
#include "support/random.hpp"

namespace amphib {

/// Whose activation counts, and for how much. RR-sets start from a user drawn in proportion to this. A rank
/// has the roots among the users that it holds.
class Roots {
 public:
  using Values = std::vector<std::pair<UserId, double>>;

  /// Everyone, worth 1 each.
  explicit Roots(std::size_t users, const Owners& owners = {})
      : count_(users), total_(static_cast<double>(users)), held_(owners.held(users)) {}
  /// The users listed, ascending, each with a positive value. Those of other slices are passed over.
  /// Collective.
  explicit Roots(Values values, const Owners& owners = {});

  /// The spread if everyone is reached: n in the paper.
  double total() const { return total_; }
  std::size_t count() const { return count_; }
  double mean() const { return total_ / static_cast<double>(count_); }
  bool has_values() const { return table_ != nullptr; }
  /// The numbers, below count(), of this rank's roots.
  Range held() const { return held_; }
  /// One of those, and its value.
  std::pair<UserId, double> operator[](std::size_t number) const {
    return table_ ? table_->values[number - held_.begin] : std::pair(id_at<UserId>(number), 1.0);
  }
  double value_of(UserId user) const { return table_ ? listed_value_of(user) : 1; }

  /// With values, only the rank of this number in the team can pick the root.
  std::uint32_t picker_of(std::uint64_t bits) const;
  UserId pick(std::uint64_t bits) const {
    return table_ ? pick_by_value(bits) : id_at<UserId>(to_below(bits, count_));
  }

 private:
  // Values are laid end to end in whole units, so that no sum depends on the slices.
  struct Table {
    double held_value_of(UserId user) const;

    Range users;
    Values values;
    RankedUsers listed;                // from the first of `users`
    std::vector<std::uint64_t> ends;   // of the values, from the start of the slice
    std::vector<std::uint32_t> guide;  // the root at the start of each equal part (Chen and Asau 1974)
    double parts_per_unit = 0;
    std::vector<std::uint64_t> starts;  // of the slices
    std::uint64_t start = 0;
  };

  double listed_value_of(UserId user) const;
  UserId pick_by_value(std::uint64_t bits) const;

  std::size_t count_;
  double total_;
  Range held_;
  std::shared_ptr<const Table> table_;
  std::shared_ptr<const Copies> copies_;
};

}  // namespace amphib
