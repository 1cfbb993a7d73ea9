#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "problem/ranked_ids.hpp"
#include "support/random.hpp"

namespace amphib {

/// Whose activation counts, and for how much. RR-sets start from a user drawn in proportion to this.
class Roots {
 public:
  /// Everyone, worth 1 each.
  explicit Roots(std::size_t users) : users_(users), total_(static_cast<double>(users)) {}
  /// The users listed, ascending, each with a positive value.
  explicit Roots(std::vector<std::pair<UserId, double>> values);

  /// The spread if everyone is reached: n in the paper.
  double total() const { return total_; }
  std::size_t count() const { return users_; }
  double mean() const { return total_ / static_cast<double>(users_); }
  /// Root number `place`, below count(), and its value.
  std::pair<UserId, double> operator[](std::size_t place) const {
    return values_.empty() ? std::pair(id_at<UserId>(place), 1.0) : values_[place];
  }
  /// Empty when everyone is worth 1.
  std::span<const std::pair<UserId, double>> values() const { return values_; }
  double value_of(UserId user) const {
    if (values_.empty()) return 1;
    return user <= values_.back().first && listed_.contains(user) ? values_[listed_.place_of(user)].second
                                                                  : 0;
  }

  UserId pick(std::uint64_t bits) const {
    return values_.empty() ? id_at<UserId>(to_below(bits, users_)) : pick_by_value(bits);
  }

 private:
  UserId pick_by_value(std::uint64_t bits) const;

  std::size_t users_;
  double total_ = 0;
  std::vector<std::pair<UserId, double>> values_;
  RankedUsers listed_;
  std::vector<double> running_totals_;
  std::vector<std::uint32_t>
      guide_;  // the root at the start of each equal part of the total (Chen and Asau 1974)
};

}  // namespace amphib
