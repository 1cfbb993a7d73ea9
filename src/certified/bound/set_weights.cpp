#include "certified/bound/set_weights.hpp"

#include <atomic>
#include <bit>
#include <cmath>

#include "cluster/round_robin.hpp"
#include "support/vector_code.hpp"

namespace amphib {
namespace {

constexpr std::int32_t kOneMember = ScoreTable::kOneMember;
constexpr std::int32_t kLargestOverload = 2 * kOneMember;
constexpr std::int32_t kLeastChange = kOneMember / 128;
constexpr std::size_t kSetsPerTask = 1 << 15;
constexpr std::size_t kShortRow = 127;
constexpr double kFirstStep = 0.45;
// In nanoseconds.
constexpr double kWorkPerMember = 1;
constexpr double kWorkPerSet = 0.4;
constexpr double kWorkPerUser = 4;

// The step in fixed point, so that it is the same on every CPU.
struct Rates {
  std::int32_t of_highest;  // over 4096, as the next
  std::int32_t if_ignored;
  std::int32_t of_itself;  // over 256

  std::int32_t move(std::int32_t weight, std::int32_t highest, std::int32_t load,
                    std::int32_t wanted_load) const {
    const std::int32_t lacking = wanted_load - load;
    const std::int32_t rate = std::max(load < kOneMember / 8 ? if_ignored * highest >> 12 : 0,
                                       (of_highest * highest >> 12) + (weight * of_itself >> 8));
    return (std::min(std::max(lacking, -kLargestOverload), kOneMember) * rate + kOneMember / 2) >> 12;
  }
};

// Where one member covers a set, as at full strength, there are three kinds and their tables are straight
// lines. Returns how far the weights are below their highest, in all.
AMPHIB_FOR_EACH_CPU std::uint64_t descend_straight(std::span<std::uint16_t> weights,
                                                   const SetKind* __restrict kinds, const std::int32_t* loads,
                                                   Rates rates, std::array<std::int32_t, 3> by_kind) {
  std::uint32_t sum = 0;
  const auto [heavy, missed, covered] = by_kind;
  for (std::size_t set = 0; set < weights.size(); ++set) {
    const std::int32_t highest = kinds[set] == kHeavyKind    ? heavy
                                 : kinds[set] == kMissedKind ? missed
                                                             : covered;
    const std::int32_t moved = weights[set] + rates.move(weights[set], highest, loads[set], kOneMember);
    const std::int32_t weight = std::min(highest, std::max(0, moved));
    weights[set] = static_cast<std::uint16_t>(weight);
    sum += highest - weight;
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
  if (const std::size_t count = cells[levels] - cells[0]; count <= kShortRow) {
    std::array<std::uint32_t, kShortRow + 1> running;  // NOLINT(*-member-init): written before it is read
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

ScoreTable::ScoreTable(const Scoring& scoring, SetKind kind) {
  const double units = kUnits / scoring.usual_gain();
  const double of_none = scoring.of_set(0, kind);
  std::vector<double> gains = {0};  // g(N) - g(0)
  while (slopes_.empty() || slopes_.back() > 0) {
    gains.push_back((scoring.of_set(static_cast<double>(gains.size()), kind) - of_none) * units);
    const double slope = gains.back() - gains[gains.size() - 2];
    slopes_.push_back(slope < 0.5 ? 0 : static_cast<std::int32_t>(std::ceil(slope - 1e-6)));
  }
  ensure(highest() <= UINT16_MAX, "a set's weight fits 16 bits");

  // Beyond the table g rises by less than one unit a member, so for λ >= 1 the largest lies within it.
  std::size_t load = gains.size() - 1;
  for (std::int32_t weight = 0; weight <= highest(); ++weight) {
    const auto value = [&](std::size_t at) { return gains[at] - weight * static_cast<double>(at); };
    while (load > 0 && value(load - 1) >= value(load)) --load;
    const double largest = weight == 0 ? (scoring.of_covered_set(kind) - of_none) * units : value(load);
    conjugates_.push_back(static_cast<std::uint32_t>(std::ceil(largest * kFine)));
    best_loads_.push_back(static_cast<std::int32_t>(std::max<std::size_t>(1, load)) * kOneMember);
  }
}

std::uint64_t ScoreTable::descend(std::span<const ScoreTable> tables, std::span<std::uint16_t> weights,
                                  const SetKind* kinds, const std::int32_t* loads, WeightStep step) {
  // The limits keep the products within 32 bits.
  const Rates rates{static_cast<std::int32_t>(std::min(step.of_highest, 1.0) * 4096),
                    static_cast<std::int32_t>(std::min(step.if_ignored, 1.0) * 4096),
                    static_cast<std::int32_t>(std::min(step.of_itself, 2.5) * 256)};
  const auto is_straight = [](const ScoreTable& table) {
    return table.slopes_.size() <= 2 &&
           std::cmp_less_equal(table.conjugates_[0], kFine * table.highest() + 1);
  };
  if (std::array<std::int32_t, 3> highest{}; tables.size() <= 3 && std::ranges::all_of(tables, is_straight)) {
    std::ranges::transform(tables, highest.begin(), &ScoreTable::highest);
    return weights.size() + kFine * descend_straight(weights, kinds, loads, rates, highest);
  }
  std::uint64_t sum = 0;
  for (std::size_t set = 0; set < weights.size(); ++set) {
    const ScoreTable& table = tables[kinds[set]];
    const std::int32_t weight = weights[set];
    const std::int32_t target =
        table.slopes_[std::min<std::size_t>(loads[set] / kOneMember, table.slopes_.size() - 1)];
    const std::int32_t moved =
        weight + rates.move(weight, table.highest(), loads[set], table.best_loads_[weight]);
    weights[set] =
        static_cast<std::uint16_t>(std::clamp(moved, std::min(weight, target), std::max(weight, target)));
    sum += table.conjugates_[weights[set]];
  }
  return sum;
}

SetWeights::SetWeights(std::shared_ptr<const ThinnedSets> sets, const Scoring& scoring,
                       std::span<const Member> plan)
    : sets_(std::move(sets)),
      unit_(scoring.usual_gain() / ScoreTable::kUnits),
      freshness_(sets_->user_count()),
      totals_(sets_->user_count()) {
  sets_->ranks.agree([&] {
    std::vector<ScoreTable> tables;
    tables.reserve(sets_->all.kinds);
    for (SetKind kind = 0; kind < sets_->all.kinds; ++kind) tables.emplace_back(scoring, kind);
    for (const SetBlock& held : sets_->blocks) {
      const std::size_t first = sets_->first_kept(blocks_.size());
      Block& block = blocks_.emplace_back();
      block.weights.assign(held.starts.back(), 0);
      std::ranges::transform(held.kinds, block.weights.data() + first, [&](SetKind kind) {
        return static_cast<std::uint16_t>(tables[kind].highest() / 2);
      });
      block.loads.assign(held.kinds.size(), 0);
      block.sums.resize(sets_->user_count());
      block.in_loads.resize(sets_->user_count());
    }
    tables_ = std::make_shared<const std::vector<ScoreTable>>(std::move(tables));
  });
  for (std::size_t block = 0; block < blocks_.size(); ++block) descend(plan, {.of_highest = kFirstStep});
}

// A small change waits until it has grown, since each costs a pass over the cell's sets.
void SetWeights::move_loads(std::size_t block, std::size_t user, const Activity& activity,
                            std::int32_t* loads) {
  Activity& old = blocks_[block].in_loads[user];
  const std::uint32_t* cells = sets_->cells_of(block, user);
  const std::uint32_t* sets = sets_->sets.data();
  for (std::size_t level = 0; level < kLevels; ++level) {
    const int by = activity[level] - old[level];
    if (by == 0 || (activity[level] != 0 && std::abs(by) < kLeastChange + old[level] / 8 &&
                    activity[level] != kOneMember))
      continue;
    old[level] = activity[level];
    for (const std::uint32_t set : std::span(sets + cells[level], sets + cells[level + 1])) loads[set] += by;
  }
}

// Over several ranks, each adds its users' changes to the loads that it keeps and to zeros for the others.
void SetWeights::update_loads(std::size_t number, std::span<const Member> plan) {
  const Communicator& ranks = sets_->ranks;
  const std::vector<std::uint64_t>& starts = sets_->blocks[number].starts;
  Block& block = blocks_[number];
  if (ranks.size() > 1) {
    sent_.assign(starts.back(), 0);
    std::ranges::copy(block.loads, sent_.data() + starts[ranks.rank()]);
  }
  std::int32_t* loads = ranks.size() > 1 ? sent_.data() : block.loads.data();
  std::vector<bool> is_in_plan(sets_->user_count());
  for (const Member& member : plan) {
    is_in_plan[member.user] = true;
    if (differ(block.in_loads[member.user], member.activity))
      move_loads(number, member.user, member.activity, loads);
  }
  for (std::size_t user = 0; user < sets_->user_count(); ++user) {
    freshness_[user].stale_blocks |= 1U << number;
    if (differ(block.in_loads[user], {}) && !is_in_plan[user]) move_loads(number, user, {}, loads);
  }
  ranks.sum_parts(sent_, starts, block.loads.data());
  sent_.clear();
}

void SetWeights::descend(std::span<const Member> plan, WeightStep step) {
  const std::size_t number = std::exchange(next_block_, (next_block_ + 1) % blocks_.size());
  update_loads(number, plan);

  const SetBlock& held = sets_->blocks[number];
  Block& block = blocks_[number];
  const auto kept = std::span(block.weights).subspan(sets_->first_kept(number), held.kinds.size());
  std::atomic<std::uint64_t> sum = 0;
  parallel_ranges(threads(), kept.size(), kSetsPerTask, [&](Range part, int /*thread*/) {
    sum += ScoreTable::descend(*tables_, kept.subspan(part.begin, part.size()), &held.kinds[part.begin],
                               &block.loads[part.begin], step);
  });
  block.conjugates = sum;
  sets_->ranks.share_parts(std::span(block.weights), held.starts);
  work_ +=
      kWorkPerSet * sets_->all.sets / static_cast<double>(blocks_.size()) + kWorkPerUser * sets_->all.users;
}

void SetWeights::refresh(const Member& member) {
  Freshness& freshness = freshness_[member.user];
  Sums& totals = totals_[member.user];
  for (; freshness.stale_blocks != 0; freshness.stale_blocks &= freshness.stale_blocks - 1) {
    const auto number = static_cast<std::size_t>(std::countr_zero(freshness.stale_blocks));
    Block& block = blocks_[number];
    const Sums now =
        weigh(sets_->cells_of(number, member.user), member.levels, sets_->sets.data(), block.weights.data());
    Sums& before = block.sums[member.user];
    for (std::size_t level = 0; level < kLevels; ++level) totals[level] += now[level] - before[level];
    before = now;
  }
}

SetWeights::Tally SetWeights::add_up(std::span<const Member> users) {
  std::atomic<std::uint64_t> members = 0;
  const std::size_t grain = std::max<std::size_t>(4, users.size() / 64);
  parallel_ranges(threads(), users.size(), grain, [&](Range part, int /*thread*/) {
    std::uint64_t read = 0;
    for (const Member& member : users.subspan(part.begin, part.size())) {
      Freshness& freshness = freshness_[member.user];
      if (member.levels > freshness.levels) freshness.stale_blocks = UINT32_MAX >> (32 - blocks_.size());
      if (freshness.stale_blocks != 0) freshness.levels = member.levels;
      read += std::uint64_t{sets_->members[member.user * kLevels + member.levels - 1]} *
              static_cast<std::uint64_t>(std::popcount(freshness.stale_blocks));
      refresh(member);
    }
    members += read;
  });
  Tally tally{0, members};
  for (const Block& block : blocks_) tally.conjugates += block.conjugates;
  return tally;
}

void SetWeights::settle(Tally all) {
  conjugates_ = static_cast<double>(all.conjugates) * unit_ / ScoreTable::kFine;
  work_ += kWorkPerMember * static_cast<double>(all.members) / static_cast<double>(blocks_.size());
}

SetWeights::RunningSums SetWeights::running_sums(const Member& member) const {
  RunningSums running{};
  for (std::size_t level = 0; level < kLevels; ++level)
    running[level + 1] = sum_up_to(member.user, std::min<std::size_t>(level, member.levels - 1));
  return running;
}

SetWeights SetWeights::whole(const Instance& instance) const {
  SetWeights copy = *this;
  copy.is_whole_ = true;
  const Communicator& ranks = sets_->ranks;
  if (ranks.size() == 1) return copy;

  copy.sets_ = std::make_shared<const ThinnedSets>(replicate(*sets_, instance));
  const std::size_t users = copy.sets_->user_count();
  copy.freshness_ = join_items(ranks, freshness_, users);
  copy.totals_ = join_items(ranks, totals_, users);
  for (Block& block : copy.blocks_) {
    block.loads = ranks.concatenate<std::int32_t>(block.loads);
    block.conjugates = ranks.sum(block.conjugates);
    block.sums = join_items(ranks, block.sums, users);
    block.in_loads = join_items(ranks, block.in_loads, users);
  }
  return copy;
}

SetWeights SetWeights::divided(const Communicator& ranks, const Instance& instance) const {
  SetWeights part = *this;
  part.is_whole_ = false;
  part.sets_ = std::make_shared<const ThinnedSets>(divide(*sets_, ranks, instance));
  part.freshness_ = own_items(ranks, freshness_);
  part.totals_ = own_items(ranks, totals_);
  for (std::size_t number = 0; number < blocks_.size(); ++number) {
    const Block& block = blocks_[number];
    const std::int32_t* loads = block.loads.data() + part.sets_->first_kept(number);
    part.blocks_[number] = {block.weights,
                            {loads, loads + part.sets_->blocks[number].kinds.size()},
                            ranks.is_coordinator() ? block.conjugates : 0,
                            own_items(ranks, block.sums),
                            own_items(ranks, block.in_loads)};
  }
  return part;
}

}  // namespace amphib
