#include "certified/bound/set_weights.hpp"

#include <atomic>
#include <bit>
#include <cmath>
#include <numeric>

#include "support/vector_code.hpp"

namespace amphib {
namespace {

constexpr std::int32_t kOneMember = ScoreTable::kOneMember;
constexpr std::int32_t kLargestOverload = 2 * kOneMember;
constexpr std::int32_t kLeastChange = kOneMember / 128;
constexpr std::size_t kSetsPerTask = 1 << 15;
constexpr std::size_t kFewMembers = 127;
constexpr double kFirstStep = 0.45;
// In nanoseconds.
constexpr double kWorkPerMember = 1;
constexpr double kWorkPerSet = 0.4;
constexpr double kWorkPerUser = 4;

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

// Without the library call that comparing arrays makes.
bool differ(const SetWeights::Activity& a, const SetWeights::Activity& b) {
  using Words = std::array<std::uint64_t, 2>;
  const auto left = std::bit_cast<Words>(a);
  const auto right = std::bit_cast<Words>(b);
  return ((left[0] ^ right[0]) | (left[1] ^ right[1])) != 0;
}

// `cells` are a user's offsets. Short cells go in one loop, as the end of each would cost more than its sum.
std::array<std::uint64_t, kLevels> weigh(const std::uint32_t* cells, std::size_t levels,
                                         const std::uint32_t* sets, const std::uint16_t* weights) {
  std::array<std::uint64_t, kLevels> sums{};
  if (const std::size_t count = cells[levels] - cells[0]; count <= kFewMembers) {
    std::array<std::uint32_t, kFewMembers + 1> running;  // NOLINT(*-member-init): written before it is read
    std::uint32_t sum = running[0] = 0;
    for (std::size_t i = 0; i < count; ++i) running[i + 1] = sum += weights[sets[cells[0] + i]];
    for (std::size_t level = 0; level < kLevels; ++level)
      sums[level] = running[std::min<std::size_t>(count, cells[level + 1] - cells[0])];
    return sums;
  }
  std::uint64_t sum = 0;
  for (std::size_t level = 0; level < kLevels; sums[level++] = sum) {
    if (level >= levels) continue;
    const std::uint32_t* set = sets + cells[level];
    const std::uint32_t* end = sets + cells[level + 1];
    for (; end - set >= 4; set += 4)
      sum += (weights[set[0]] + weights[set[1]]) + (weights[set[2]] + weights[set[3]]);
    for (; set != end; ++set) sum += weights[*set];
  }
  return sums;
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
  // The limits keep the products within 32 bits.
  const Rates rates{static_cast<std::int32_t>(std::min(step.of_highest, 1.0) * highest()),
                    static_cast<std::int32_t>(std::min(step.if_ignored, 1.0) * highest()),
                    static_cast<std::int32_t>(std::min(step.of_itself, 2.5) * 256)};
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

SetWeights::SetWeights(std::shared_ptr<const ThinnedSets> sets, const Scoring& scoring,
                       std::span<const Member> plan)
    : sets_(std::move(sets)),
      tables_(std::make_shared<Tables>(Tables{{scoring, scoring.heavy_weight}, {scoring, 1}})),
      unit_(scoring.first_gain(1) / ScoreTable::kUnits),
      weights_(sets_->starts.back(), ScoreTable::kUnits / 2),
      loads_(weights_.size(), 0),
      conjugates_(sets_->block_count()),
      freshness_(sets_->user_count()),
      totals_(sets_->user_count()),
      sums_(sets_->block_count() * sets_->user_count()),
      in_loads_(sums_.size()) {
  for (std::size_t block = 0; block < sets_->block_count(); ++block) {
    const Range heavy = sets_->heavy_sets(block);
    std::fill_n(weights_.data() + heavy.begin, heavy.size(), tables_->heavy.highest() / 2);
    descend(plan, {.of_highest = kFirstStep});
  }
}

// A small change waits until it has grown, since each costs a pass over the cell's sets.
void SetWeights::move_loads(std::size_t block, std::size_t user, const Activity& activity) {
  Activity& old = in_loads_[block * sets_->user_count() + user];
  const std::uint32_t* cells = sets_->cells_of(block, user);
  const std::uint32_t* sets = sets_->sets.data();
  std::int32_t* loads = loads_.data();
  for (std::size_t level = 0; level < kLevels; ++level) {
    const int by = activity[level] - old[level];
    if (by == 0 || (activity[level] != 0 && std::abs(by) < kLeastChange + old[level] / 8 &&
                    activity[level] != kOneMember))
      continue;
    old[level] = activity[level];
    for (const std::uint32_t set : std::span(sets + cells[level], sets + cells[level + 1])) loads[set] += by;
  }
}

void SetWeights::descend(std::span<const Member> plan, WeightStep step) {
  const std::size_t block = std::exchange(next_block_, (next_block_ + 1) % sets_->block_count());
  const std::uint32_t bit = 1U << block;
  const Activity* in_loads = in_loads_.data() + block * sets_->user_count();
  std::vector<bool> is_in_plan(sets_->user_count());
  for (const Member& member : plan) {
    is_in_plan[member.user] = true;
    if (differ(in_loads[member.user], member.activity)) move_loads(block, member.user, member.activity);
  }
  for (std::size_t user = 0; user < sets_->user_count(); ++user) {
    freshness_[user].stale_blocks |= bit;
    if (differ(in_loads[user], {}) && !is_in_plan[user]) move_loads(block, user, {});
  }

  std::atomic<std::uint64_t> sum = 0;
  const auto descend_kind = [&](const ScoreTable& table, Range sets) {
    parallel_ranges(threads(), sets.size(), kSetsPerTask, [&](Range part, int /*thread*/) {
      const std::size_t first = sets.begin + part.begin;
      sum += table.descend(std::span(weights_).subspan(first, part.size()), &loads_[first], step);
    });
  };
  descend_kind(tables_->heavy, sets_->heavy_sets(block));
  descend_kind(tables_->light, sets_->light_sets(block));
  conjugates_[block] = sum;
  work_ += kWorkPerSet * sets_->all_sets / static_cast<double>(sets_->block_count()) +
           kWorkPerUser * static_cast<double>(sets_->user_count());
}

void SetWeights::refresh(const Member& member) {
  Freshness& freshness = freshness_[member.user];
  Sums& totals = totals_[member.user];
  for (; freshness.stale_blocks != 0; freshness.stale_blocks &= freshness.stale_blocks - 1) {
    const auto block = static_cast<std::size_t>(std::countr_zero(freshness.stale_blocks));
    const Sums now =
        weigh(sets_->cells_of(block, member.user), member.levels, sets_->sets.data(), weights_.data());
    Sums& before = sums_[block * sets_->user_count() + member.user];
    for (std::size_t level = 0; level < kLevels; ++level) totals[level] += now[level] - before[level];
    before = now;
  }
}

void SetWeights::add_up(std::span<const Member> users) {
  const std::size_t blocks = sets_->block_count();
  message_.resize(users.size() * kLevels + 1);
  std::atomic<std::uint64_t> members = 0;
  parallel_ranges(threads(), users.size(), std::max<std::size_t>(4, users.size() / 64),
                  [&](Range part, int /*thread*/) {
                    std::uint64_t read = 0;
                    for (std::size_t place = part.begin; place < part.end; ++place) {
                      const Member& member = users[place];
                      Freshness& freshness = freshness_[member.user];
                      if (member.levels > freshness.levels)
                        freshness.stale_blocks = UINT32_MAX >> (32 - blocks);
                      if (freshness.stale_blocks != 0) freshness.levels = member.levels;
                      read += std::uint64_t{sets_->members[member.user * kLevels + member.levels - 1]} *
                              static_cast<std::uint64_t>(std::popcount(freshness.stale_blocks));
                      refresh(member);
                      std::ranges::copy(totals_[member.user], &message_[place * kLevels]);
                    }
                    members += read;
                  });
  message_.back() = std::accumulate(conjugates_.begin(), conjugates_.end(), std::uint64_t{0});
  sets_->ranks.sum(message_);
  work_ += kWorkPerMember * static_cast<double>(members) / static_cast<double>(blocks);
}

SetWeights::RunningSums SetWeights::running_sums(std::size_t place, const Member& member) const {
  RunningSums running{};
  double alone = 0;
  for (std::size_t level = 0; level < kLevels; ++level) {
    alone += sets_->alone[member.user * kLevels + level];
    const auto held = static_cast<double>(static_cast<std::int64_t>(message_[place * kLevels + level]));
    running[level + 1] = level < member.levels ? held * unit_ + alone : running[level];
  }
  return running;
}

SetWeights SetWeights::whole() const {
  SetWeights copy = *this;
  copy.is_whole_ = true;
  const Communicator& ranks = sets_->ranks;
  if (ranks.size() == 1) return copy;

  copy.sets_ = std::make_shared<const ThinnedSets>(replicate(*sets_));
  const std::vector<std::uint32_t>& starts = sets_->starts;
  const Buffer<std::uint32_t> all_starts = ranks.concatenate<std::uint32_t>(starts);
  const auto gather = [&]<class T>(Buffer<T>& values) {
    const Buffer<T> by_rank = ranks.concatenate<T>(values);
    values.resize(by_rank.size());
    std::vector<std::uint32_t> next = copy.sets_->starts;
    const T* read = by_rank.data();
    for (std::size_t at = 0; at < all_starts.size(); ++at) {
      const std::size_t run = at % starts.size();
      const std::uint32_t length = run + 1 < starts.size() ? all_starts[at + 1] - all_starts[at] : 0;
      std::copy_n(std::exchange(read, read + length), length,
                  values.data() + std::exchange(next[run], next[run] + length));
    }
  };
  gather(copy.weights_);
  gather(copy.loads_);
  ranks.sum(copy.conjugates_);
  for (std::vector<Sums>* sums : {&copy.totals_, &copy.sums_})
    ranks.sum(std::span(reinterpret_cast<std::uint64_t*>(sums->data()), sums->size() * kLevels));
  return copy;
}

}  // namespace amphib
