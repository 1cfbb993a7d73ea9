#include "certified/bound/set_weights.hpp"

#include <atomic>
#include <cmath>

#include "support/vector_code.hpp"

namespace amphib {
namespace {

constexpr std::int32_t kOneMember = ScoreTable::kOneMember;
constexpr std::int32_t kLargestOverload = 2 * kOneMember;
constexpr std::int32_t kLeastChange = kOneMember / 128;
constexpr std::size_t kSetsPerTask = 1 << 15;

// The step in fixed point, so that it is the same on every CPU.
struct Rates {
  std::int32_t base;
  std::int32_t if_ignored;
  std::int32_t per_256;  // of the weight

  std::int32_t move(std::int32_t weight, std::int32_t load, std::int32_t wanted_load) const {
    const std::int32_t lacking = wanted_load - load;
    const std::int32_t rate =
        std::max(load < kOneMember / 8 ? if_ignored : 0, base + (weight * per_256 >> 8));
    return (std::min(std::max(lacking, -kLargestOverload), kOneMember) * rate + kOneMember / 2) >> 12;
  }
};

// Where one member covers a set, as at full strength, the tables are straight lines. Returns the weights'
// sum.
AMPHIB_FOR_EACH_CPU std::uint64_t descend_straight(std::span<std::uint16_t> weights,
                                                   const std::int32_t* loads, Rates rates,
                                                   std::int32_t highest) {
  std::uint32_t sum = 0;
  for (std::size_t set = 0; set < weights.size(); ++set) {
    const std::int32_t weight =
        std::min(highest, std::max(0, weights[set] + rates.move(weights[set], loads[set], kOneMember)));
    weights[set] = static_cast<std::uint16_t>(weight);
    sum += weight;
  }
  return sum;
}

std::uint64_t weight_of(std::span<const std::uint32_t> sets, const std::uint16_t* weights) {
  std::uint64_t even = 0;
  std::uint64_t odd = sets.size() % 2 == 0 ? 0 : weights[sets.back()];
  for (std::size_t i = 0; i + 1 < sets.size(); i += 2) {
    even += weights[sets[i]];
    odd += weights[sets[i + 1]];
  }
  return even + odd;
}

}  // namespace

ScoreTable::ScoreTable(const Scoring& scoring, double set_weight) {
  const double units = kUnits / scoring.first_gain(1);
  std::vector<double> gains = {0};  // g(N) - g(0)
  while (slopes_.empty() || slopes_.back() > 0) {
    gains.push_back(
        (scoring.of_set(static_cast<double>(gains.size()), set_weight) - scoring.of_set(0, set_weight)) *
        units);
    const double slope = gains.back() - gains[gains.size() - 2];
    slopes_.push_back(slope < 0.5 ? 0 : static_cast<std::int32_t>(std::ceil(slope - 1e-6)));
  }
  ensure(highest() <= UINT16_MAX, "a set's weight fits 16 bits");

  // Beyond the table g rises by less than one unit a member, so for λ >= 1 the largest lies within it.
  std::size_t load = gains.size() - 1;
  for (std::int32_t weight = 0; weight <= highest(); ++weight) {
    const auto value = [&](std::size_t at) { return gains[at] - weight * static_cast<double>(at); };
    while (load > 0 && value(load - 1) >= value(load)) --load;
    const double largest =
        weight == 0 ? (scoring.of_covered_set() - scoring.of_set(0, set_weight)) * units : value(load);
    conjugates_.push_back(static_cast<std::uint32_t>(std::ceil(largest * kFine)));
    best_loads_.push_back(static_cast<std::int32_t>(std::max<std::size_t>(1, load)) * kOneMember);
  }
}

std::uint64_t ScoreTable::descend(std::span<std::uint16_t> weights, const std::int32_t* loads,
                                  WeightStep step) const {
  const Rates rates{static_cast<std::int32_t>(step.of_highest * highest()),
                    static_cast<std::int32_t>(step.if_ignored * highest()),
                    static_cast<std::int32_t>(step.of_itself * 256)};
  if (slopes_.size() <= 2 && conjugates_.front() <= static_cast<std::uint32_t>(kFine * highest() + 1)) {
    return weights.size() * (kFine * std::uint64_t(highest()) + 1) -
           kFine * descend_straight(weights, loads, rates, highest());
  }
  std::uint64_t sum = 0;
  const auto last = static_cast<std::uint32_t>(slopes_.size() - 1);
  for (std::size_t set = 0; set < weights.size(); ++set) {
    const std::int32_t weight = weights[set];
    const std::int32_t target = slopes_[std::min(static_cast<std::uint32_t>(loads[set]) / kOneMember, last)];
    const std::int32_t moved = weight + rates.move(weight, loads[set], best_loads_[weight]);
    weights[set] =
        static_cast<std::uint16_t>(std::clamp(moved, std::min(weight, target), std::max(weight, target)));
    sum += conjugates_[weights[set]];
  }
  return sum;
}

SetWeights::SetWeights(std::shared_ptr<const ThinnedSets> sets, const Scoring& scoring)
    : sets_(std::move(sets)),
      tables_(std::make_shared<Tables>(Tables{{scoring, scoring.heavy_weight}, {scoring, 1}})),
      unit_(scoring.first_gain(1) / ScoreTable::kUnits),
      weights_(sets_->set_count, ScoreTable::kUnits / 2),
      loads_(sets_->set_count),
      activity_(sets_->reduced.users.size()) {
  std::fill_n(weights_.begin(), sets_->heavy_count, tables_->heavy.highest() / 2);
  descend({});
}

void SetWeights::set_activity(std::uint32_t user, const Activity& activity) {
  Activity& old = activity_[user];
  if (old == activity) return;
  // A small change waits until it has grown, since each costs a pass over the cell's sets.
  for (std::uint32_t level = 0; level < kLevels; ++level) {
    const int by = activity[level] - old[level];
    if (by == 0 || (activity[level] != 0 && std::abs(by) < kLeastChange + old[level] / 8 &&
                    activity[level] != kOneMember))
      continue;
    changes_.push_back({static_cast<std::uint32_t>(user * kLevels + level), by});
    old[level] = activity[level];
  }
}

void SetWeights::apply_changes() {
  std::int32_t* loads = loads_.data();
  for (const auto [cell, by] : changes_) {
    for (const std::uint32_t set : sets_->sets_of(cell)) loads[set] += by;
  }
  changes_.clear();
}

void SetWeights::descend(WeightStep step) {
  apply_changes();
  std::atomic<std::uint64_t> sum = 0;
  const auto descend_kind = [&](const ScoreTable& table, Range sets) {
    parallel_ranges(threads(), sets.size(), kSetsPerTask, [&](Range part, int /*thread*/) {
      const std::size_t first = sets.begin + part.begin;
      sum += table.descend(std::span(weights_).subspan(first, part.size()), &loads_[first], step);
    });
  };
  descend_kind(tables_->heavy, {0, sets_->heavy_count});
  descend_kind(tables_->light, {sets_->heavy_count, sets_->set_count});
  own_conjugates_ = sum;
}

void SetWeights::add_up(std::span<const Reach> users) {
  sums_.resize(users.size() * kLevels + 1);
  parallel_ranges(threads(), users.size(), 16, [&](Range part, int /*thread*/) {
    for (std::size_t place = part.begin; place < part.end; ++place) {
      const auto [user, levels] = users[place];
      for (std::size_t level = 0; level < kLevels; ++level)
        sums_[place * kLevels + level] =
            level < levels ? weight_of(sets_->sets_of(user * kLevels + level), weights_.data()) : 0;
    }
  });
  sums_.back() = own_conjugates_;
  sets_->ranks.sum(sums_);
}

SetWeights::RunningSums SetWeights::running_sums(std::size_t place, Reach reach) const {
  RunningSums running{};
  for (std::size_t level = 0; level < kLevels; ++level) {
    const double held =
        static_cast<double>(static_cast<std::int64_t>(sums_[place * kLevels + level])) * unit_;
    running[level + 1] =
        running[level] + (level < reach.levels ? held + sets_->alone[reach.user * kLevels + level] : 0);
  }
  return running;
}

SetWeights SetWeights::whole() const {
  SetWeights copy = *this;
  copy.is_whole_ = true;
  copy.apply_changes();
  const Communicator& ranks = sets_->ranks;
  if (ranks.size() == 1) return copy;

  const auto gather = [&]<class T>(std::vector<T>& values) {
    const Buffer<T> heavy = ranks.concatenate<T>(std::span(values).first(sets_->heavy_count));
    const Buffer<T> light = ranks.concatenate<T>(std::span(values).subspan(sets_->heavy_count));
    values.assign(heavy.begin(), heavy.end());
    values.insert(values.end(), light.begin(), light.end());
  };
  gather(copy.weights_);
  gather(copy.loads_);
  copy.own_conjugates_ = ranks.sum(own_conjugates_);
  copy.sets_ = std::make_shared<const ThinnedSets>(replicate(*sets_));
  return copy;
}

}  // namespace amphib
