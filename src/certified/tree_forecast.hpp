// How much work a tree of branches needs to bring its bound down to some height. It guides effort, and bears
// on no bound's truth.
//
// Heights are shares of the plan's score, above it. The model is that a branch's subtree doubles for each
// equal step that its bound must fall.
#pragma once

#include "certified/state.hpp"

namespace amphib {

class TreeForecast {
 public:
  /// Before there is a tree, by what is usual for so many providers.
  TreeForecast(const Instance& instance, double root_height, double root_work);
  /// With the step at which the model explains a cell's tree so far.
  TreeForecast(const Instance& instance, const CellState& state);

  /// For what is open of the tree. Infinite below what it has closed.
  double work_to(double height) const;
  /// For a new tree, on `times` as many sets.
  double work_anew(double height, double times) const;

 private:
  double branches(double from, double to, double step) const;
  void fit_step(double solved, double cutoff);

  double root_;
  double step_;
  double root_work_;
  double branch_work_;
  double closed_ = 0;
  double floor_ = 0;  // of branches that cannot be split
  std::vector<double> open_;
};

}  // namespace amphib
