#include "coverage/coverage.hpp"
#include "sampling/trial_sums.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace amphib {
namespace {

constexpr std::size_t kAhead = 8;  // rows are prefetched this far ahead, and their offsets twice as far

// Multiplies the miss probabilities of a row by 1 - activation, and returns how much they fell.
std::uint64_t cover(const SetRow& row, float activation, std::uint32_t* miss) {
  const Fall falls(activation);
  std::uint64_t gained = 0;
  row.for_each([&](SetId set) {
    const std::uint32_t fall = falls.of(miss[index_of(set)]);
    miss[index_of(set)] -= fall;
    gained += fall;
  });
  return gained;
}

template <class UserAt>
void prefetch_rows(const SetIndex& index, std::size_t i, std::size_t end, UserAt user_at) {
  if (i + 2 * kAhead < end) index.prefetch(user_at(i + 2 * kAhead));
  if (i + kAhead < end) __builtin_prefetch(index[user_at(i + kAhead)].words().data());
}

}  // namespace

Coverage::Coverage(const SetFamily& family) : family_(family), per_unit_(1.0 / family.unit()) {}

std::vector<double> Coverage::to_sets(const std::vector<std::uint64_t>& units) const {
  std::vector<double> values(units.size());
  std::ranges::transform(units, values.begin(), [&](std::uint64_t sum) { return to_sets(sum); });
  return values;
}

void Coverage::clear() {
  family_.write_weights(miss_);
  scratch_is_current_ = false;
}

void Coverage::add(Seed seed) {
  cover(family_.index[seed.user], seed.activation, miss_.data());
  scratch_is_current_ = false;
}

double Coverage::reset_to_drawn(std::span<const Seed> seeds) {
  clear();
  std::uint64_t gained = 0;
  for (std::size_t i = 0; i < seeds.size(); ++i) {
    prefetch_rows(family_.index, i, seeds.size(), [&](std::size_t at) { return seeds[at].user; });
    gained += cover(family_.index[seeds[i].user], seeds[i].activation, miss_.data());
  }
  return to_sets(family_.ranks.sum(gained));
}

double Coverage::heavy_covered() const {
  if (family_.large == 0) return 0;
  const auto weight = static_cast<std::uint32_t>(family_.heavy_weight * family_.unit());
  std::uint64_t covered = 0;
  for (const SetId set : family_.heavy) covered += weight - miss_[index_of(set)];
  return to_sets(family_.ranks.sum(covered));
}

Moments Coverage::moments() const {
  const std::uint32_t unit = family_.unit();
  const auto term_of = [&](std::size_t set) {
    return (unit - std::min(unit, miss_[set])) * (kCertain / unit);
  };
  FixedMoments all{};
  FixedMoments heavy{};
  for (std::size_t set = 0; set < family_.index.set_count(); ++set) all.add(term_of(set));
  for (const SetId set : family_.heavy) heavy.add(term_of(index_of(set)));
  std::array<std::uint64_t, 3> sums = {all.terms, all.sum - heavy.sum, all.squares - heavy.squares};
  family_.ranks.sum(sums);
  return {static_cast<double>(sums[0]), from_fixed(sums[1]) + family_.large,
          from_fixed(sums[2]) + family_.large};
}

std::vector<double> Coverage::uncovered(std::span<const UserId> users) const {
  std::vector<std::uint64_t> sums;
  uncovered(users, sums);
  return to_sets(sums);
}

void Coverage::uncovered(std::span<const UserId> users, std::vector<std::uint64_t>& sums) const {
  const SetIndex& index = family_.index;
  sums.resize(users.size());
  parallel_ranges(family_.ranks.threads(), users.size(), 256, [&](Range part, int /*thread*/) {
    for (std::size_t i = part.begin; i < part.end; ++i) {
      prefetch_rows(index, i, part.end, [&](std::size_t at) { return users[at]; });
      sums[i] = sum_over(index[users[i]], miss_.data());
    }
  });
  family_.ranks.sum(sums);
}

std::uint64_t Coverage::try_group(const Seeds& seeds, Buffer<std::uint32_t>& scratch) const {
  const SetIndex& index = family_.index;
  if (scratch.empty()) scratch = miss_;
  std::uint64_t gained = 0;
  std::size_t words = 0;
  for (std::size_t i = 0; i < seeds.size(); ++i) {
    prefetch_rows(index, i, seeds.size(), [&](std::size_t at) { return seeds[at].user; });
    const SetRow row = index[seeds[i].user];
    gained += cover(row, seeds[i].activation, scratch.data());
    words += 8 + row.words().size();
  }
  // A straight copy restores many entries in the time that a scattered store restores one.
  if (words * 16 > miss_.size()) {
    std::copy(miss_.begin(), miss_.end(), scratch.begin());
  } else {
    for (const Seed& seed : seeds) {
      index[seed.user].for_each([&](SetId set) { scratch[index_of(set)] = miss_[index_of(set)]; });
    }
  }
  return gained;
}

std::vector<double> Coverage::joint_gains(std::size_t groups,
                                          const std::function<void(std::size_t, Seeds&)>& fill) {
  scratch_.resize(family_.ranks.threads());
  if (!std::exchange(scratch_is_current_, true)) {
    for (auto& copy : scratch_) copy.clear();
  }
  std::vector<std::uint64_t> local(groups);
  parallel_for(family_.ranks.threads(), groups, [&](std::size_t group, int thread) {
    Seeds seeds;
    fill(group, seeds);
    local[group] = try_group(seeds, scratch_[thread]);
  });
  family_.ranks.sum(local);
  return to_sets(local);
}

}  // namespace amphib
