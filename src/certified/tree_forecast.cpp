#include "certified/tree_forecast.hpp"

#include "certified/tuning.hpp"

namespace amphib {
namespace {

using namespace tuning;

constexpr double kLeastStep = 1e-4;
constexpr double kMostDoublings = 60;

// How often a tree doubles before it has closed the whole of its root's gap.
double usual_doublings(const Instance& instance) {
  const Providers open = instance.open_providers();
  const double rivals = std::min(kRivalProviders, static_cast<double>(open.size()));
  const auto slots =
      static_cast<double>(instance.providers.most_affordable(open, instance.providers.budget()));
  return 1 + kDoublingsPerChoice * log_choose(rivals, std::min(slots, rivals / 2));
}

}  // namespace

TreeForecast::TreeForecast(const Instance& instance, double root_height, double root_work)
    : root_(root_height),
      step_(std::max(kLeastStep, root_height / usual_doublings(instance))),
      root_work_(root_work),
      branch_work_(kBranchPerRoot * root_work) {}

TreeForecast::TreeForecast(const Instance& instance, const CellState& state)
    : TreeForecast(instance, std::max(state.root_bound, state.tree.bound()) / state.plan_score - 1,
                   state.root_work) {
  const Tree& tree = state.tree;
  const auto height_of = [&](double bound) { return bound / state.plan_score - 1; };
  for (const Branch& branch : tree.open) open_.push_back(height_of(branch.bound));
  closed_ = height_of(tree.closed);
  if (tree.closed > state.cutoff) floor_ = closed_;
  if (tree.solved == 0) return;
  const auto solved = static_cast<double>(tree.solved);
  branch_work_ = (tree.work - root_work_ + branch_work_) / (solved + 1);
  fit_step(solved, std::max(closed_, height_of(state.cutoff)));
}

double TreeForecast::branches(double from, double to, double step) const {
  return from > to ? 2 * std::exp2(std::min(kMostDoublings, (from - to) / step)) - 1 : 0;
}

// The root's subtree is what was solved and the subtrees of the open branches. A young tree says little.
void TreeForecast::fit_step(double solved, double cutoff) {
  double too_short = step_ / 2;
  double too_long = step_ * 8;
  for (int halving = 0; halving < 12; ++halving) {
    const double step = std::sqrt(too_short * too_long);
    double parts = solved;
    for (const double height : open_) parts += branches(height, cutoff, step);
    (branches(root_, cutoff, step) > parts ? too_short : too_long) = step;
  }
  step_ *= std::pow(too_long / step_, solved / (solved + kBranchesToTrust));
}

double TreeForecast::work_to(double height) const {
  if (height < closed_) return HUGE_VAL;
  double count = 0;
  for (const double from : open_) count += branches(from, height, step_);
  return count * branch_work_;
}

double TreeForecast::work_anew(double height, double times) const {
  if (height < std::max(floor_, std::min(root_, kLeastHeight))) return HUGE_VAL;
  return (root_work_ + branches(root_, height, step_) * branch_work_) * std::pow(times, kBranchGrowth);
}

}  // namespace amphib
