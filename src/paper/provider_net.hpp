// SDG's net: a list of vectors s such that every set x of providers that uses up the budget has one with
//
//     s <= xᵀM <= (1 + ε) s     for every allowed user.
//
// Smaller sets need none, as a further provider never lowers a spread. The net is a geometric grid over the
// sums of the anchors of link_rank.hpp, and a point is the least that each user can have within its cell.
// docs/guarantees.md derives the grid's step.
#pragma once

#include <cstdint>
#include <vector>

#include "paper/link_rank.hpp"

namespace amphib {

class ProviderNet {
 public:
  /// Throws InputError without a provider layer, or if the net would be too large. Providers must have no
  /// costs, and `instance` must outlive the net. Collective.
  ProviderNet(const Instance& instance, double epsilon);

  /// Of the links, as far as ε can tell.
  std::size_t rank() const { return factors_.rank(); }
  std::uint64_t size() const { return size_; }
  /// s, for the users that this rank holds. Cells of large sums come first.
  std::vector<double> point(std::uint64_t index) const;

 private:
  std::vector<double> corner_of_cell(std::uint64_t index) const;

  const Instance& instance_;
  LinkFactors factors_;
  double step_ = 0;                          // a cell spans a factor of 1 + step_ for each anchor
  std::vector<std::vector<double>> levels_;  // where each anchor's cells begin, descending
  std::vector<Providers> sets_;              // in place of the grid, where there are fewer of them
  std::uint64_t size_ = 0;
};

}  // namespace amphib
