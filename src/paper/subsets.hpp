#pragma once

#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "support/fields.hpp"

namespace amphib {

/// Walks through the α-subsets of a ranking in dictionary order, without ever holding or counting them.
class SubsetCursor {
 public:
  SubsetCursor() = default;
  SubsetCursor(std::size_t items, std::size_t size) : items_(items), places_(size), done_(size > items) {
    std::iota(places_.begin(), places_.end(), 0);
  }

  bool done() const { return done_; }
  /// Ascending.
  const std::vector<std::uint32_t>& places() const { return places_; }
  void advance() { skip(places_.size()); }

  /// Moves to the next subset, this one included, whose `values` sum to at least `least`. The values
  /// descend, so a subset that falls short takes with it all that only move its last run of places on.
  void skip_below(std::span<const double> values, double least) {
    while (!done_ && sum_of(values) < least) {
      std::size_t run = places_.empty() ? 0 : places_.size() - 1;
      while (run > 0 && places_[run - 1] + 1 == places_[run]) --run;
      skip(run);
    }
  }

  double sum_of(std::span<const double> values) const {
    double sum = 0;
    for (const std::uint32_t place : places_) sum += values[place];
    return sum;
  }

  /// The share of all subsets that come before this one.
  double fraction() const {
    double before = 0;
    double share = 1;  // of the subsets that agree with this one so far
    std::size_t item = 0;
    for (std::size_t i = 0; i < places_.size() && !done_; ++i, ++item) {
      const auto chance = [&] {
        return static_cast<double>(places_.size() - i) / static_cast<double>(items_ - item);
      };
      for (; item < places_[i]; ++item) {
        before += share * chance();
        share *= 1 - chance();
      }
      share *= chance();
    }
    return done_ ? 1 : before;
  }

  void serialize(auto& archive, unsigned /*version*/) { each_field(archive, items_, places_, done_); }

 private:
  // Moves past every subset that shares this one's first `prefix` places.
  void skip(std::size_t prefix) {
    while (prefix > 0 && places_[prefix - 1] + (places_.size() - prefix) + 1 == items_) --prefix;
    done_ = prefix == 0;
    if (!done_)
      std::iota(places_.begin() + static_cast<std::ptrdiff_t>(prefix) - 1, places_.end(),
                places_[prefix - 1] + 1);
  }

  std::uint64_t items_ = 0;
  std::vector<std::uint32_t> places_;
  bool done_ = true;
};

}  // namespace amphib
