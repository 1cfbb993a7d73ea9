#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "network/ids.hpp"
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
  double value_of(UserId user) const { return values_.empty() ? 1 : look_up(user); }

  UserId pick(std::uint64_t bits) const {
    return values_.empty() ? id_at<UserId>(to_below(bits, users_)) : pick_by_value(bits);
  }

 private:
  UserId pick_by_value(std::uint64_t bits) const;
  double look_up(UserId user) const;

  std::size_t users_;
  double total_ = 0;
  std::vector<std::pair<UserId, double>> values_;
  std::vector<double> running_totals_;
};

}  // namespace amphib
