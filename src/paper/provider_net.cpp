#include "paper/provider_net.hpp"

#include <cmath>
#include <numbers>

#include "coverage/tail_bounds.hpp"
#include "options/reject.hpp"
#include "paper/subsets.hpp"

namespace amphib {
namespace {

constexpr double kMostPoints = 1e5;     // minutes of one core on a small network
constexpr double kMostSets = 2000;      // where no grid fits; listing more is AIM-α's job
constexpr double kMisfitShare = 0.05;   // of ε, for links that were rounded
constexpr double kSumRounding = 1e-12;  // a sum of links depends on their order

// The largest η with (1 - ξ) - η (2 + η) ν >= (1 + η) (1 + ξ) / (1 + ε), for misfit ξ and cancellation ν.
double step_for(const LinkFactors& factors, double epsilon) {
  const double needed = (1 + factors.misfit) / (1 + epsilon);
  const double room = 1 - factors.misfit - needed;
  const double slope = 2 * factors.cancellation + needed;
  return 2 * room / (slope + std::sqrt(slope * slope + 4 * factors.cancellation * room));
}

// The sums that full sets of providers can give one anchor.
struct SumRange {
  SumRange(const Instance& instance, const std::vector<double>& links, const Providers& open,
           std::size_t budget) {
    std::vector<double> choices;
    for (const ProviderId provider : open) choices.push_back(links[index_of(provider)]);
    std::ranges::sort(choices);
    for (const ProviderId provider : instance.providers.included) least += links[index_of(provider)];
    const auto count = static_cast<std::ptrdiff_t>(budget);
    most = std::accumulate(choices.end() - count, choices.end(), least) * (1 + kSumRounding);
    least = std::accumulate(choices.begin(), choices.begin() + count, least) * (1 - kSumRounding);
    holds_zero = least == 0;
    if (holds_zero && most > 0) least = *std::ranges::upper_bound(choices, 0.0);
  }

  double positive_levels(double step) const {
    return most > 0 ? std::floor(std::log(most / least) / std::log1p(step)) + 1 : 0;
  }
  double level_count(double step) const { return positive_levels(step) + (holds_zero ? 1 : 0); }

  std::vector<double> levels(double step) const {
    std::vector<double> levels(holds_zero ? 1 : 0);
    for (double level = least; level > 0 && level <= most;) {
      levels.push_back(level);
      level *= 1 + step;
    }
    std::ranges::reverse(levels);
    return levels;
  }

  double least = 0;  // above 0, if any is
  double most = 0;
  bool holds_zero;
};

[[noreturn]] void refuse(const LinkFactors& factors, double log10_points) {
  const char* bound = factors.is_whole ? "" : "at least ";
  const std::string points = log10_points < 9 ? fmt::format("{:.0f}", std::pow(10, log10_points))
                                              : fmt::format("1e{:.0f}", std::floor(log10_points));
  reject(
      "the links have rank {}{}, so SDG's net would have {}{} points, where it takes up to {:.0f} "
      "points and rank {}; use the default, {}, which takes any links",
      bound, factors.rank(), factors.is_whole && log10_points >= 9 ? "over " : bound, points, kMostPoints,
      LinkFactors::kHighestRank, Setting{Option::algorithm, "certified"});
}

std::vector<Providers> full_sets(const Instance& instance, const Providers& open, std::size_t budget) {
  std::vector<Providers> sets;
  for (SubsetCursor cursor(open.size(), budget); !cursor.done(); cursor.advance()) {
    Providers& set = sets.emplace_back(instance.providers.included);
    for (const std::uint32_t place : cursor.places()) set.push_back(open[place]);
  }
  return sets;
}

}  // namespace

ProviderNet::ProviderNet(const Instance& instance, double epsilon) : instance_(instance) {
  if (!instance.layer.exists())
    reject("{} needs a provider layer; give {}, or use {}", Setting{Option::algorithm, "sdg"}, Option::links,
           Setting{Option::algorithm, "certified"});
  const Providers open = instance.open_providers();
  const std::size_t budget = instance.providers.most_affordable(open, instance.providers.budget());
  factors_ = factor_links(instance, budget + instance.providers.included.size(), kMisfitShare * epsilon);
  step_ = step_for(factors_, epsilon);

  std::vector<SumRange> ranges;
  double log_cells = 0;
  for (const std::vector<double>& anchor : factors_.anchors)
    log_cells += std::log(ranges.emplace_back(instance, anchor, open, budget).level_count(step_));

  const double log_sets = log_choose(static_cast<double>(open.size()), static_cast<double>(budget));
  const bool grid_fits = factors_.is_whole && log_cells <= std::log(kMostPoints + 0.5);
  if (grid_fits ? log_sets < log_cells : log_sets <= std::log(kMostSets + 0.5)) {
    sets_ = full_sets(instance, open, budget);
    size_ = sets_.size();
    return;
  }
  if (!grid_fits) refuse(factors_, log_cells / std::numbers::ln10);
  size_ = 1;
  for (const SumRange& range : ranges) size_ *= levels_.emplace_back(range.levels(step_)).size();
}

std::vector<double> ProviderNet::point(std::uint64_t index) const {
  if (sets_.empty()) return corner_of_cell(index);
  const Range held = instance_.users.held();
  std::vector<double> sums(held.size());
  for (const ProviderId provider : sets_[index]) {
    for (const auto [user, probability] : instance_.layer.audiences[provider])
      sums[index_of(user) - held.begin] += probability;
  }
  return sums;
}

std::vector<double> ProviderNet::corner_of_cell(std::uint64_t index) const {
  std::vector<double> cell;
  for (const std::vector<double>& levels : levels_) {
    cell.push_back(levels[index % levels.size()]);
    index /= levels.size();
  }
  const Range held = instance_.users.held();
  std::vector<double> sums(held.size());
  auto weight = factors_.weights.begin();
  for (std::size_t i = 0; i < factors_.users.size(); ++i) {
    double least = 0;
    for (const double level : cell) {
      least += *weight * level * (*weight < 0 ? 1 + step_ : 1);
      ++weight;
    }
    // Far below the user's weakest link, the true sum is 0 and the rest is misfit.
    if (least > factors_.weakest[i] / 2)
      sums[index_of(factors_.users[i]) - held.begin] = least / (1 + factors_.misfit);
  }
  return sums;
}

}  // namespace amphib
