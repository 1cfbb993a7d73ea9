#include "coverage/reach_tally.hpp"

#include <cmath>

namespace amphib {
namespace {

constexpr int kValueBits = 48;      // of a group's size: its squares over 2^28 cascades then fit 128 bits
constexpr double kRounding = 1e-6;  // activations are single precision
constexpr int kLimbs = 4;           // of 32 bits, so that the ranks can add them without a carry

}  // namespace

ReachTally::ReachTally(const Communicator& ranks, const Diffusion& diffusion, const ForwardPlan& plan)
    : ranks_(ranks),
      roots_(diffusion.roots),
      bets_(1, plan.log_inverse_delta),
      members_(plan.members),
      sizes_{roots_.total()} {
  for (const auto& [user, group] : members_) {
    sizes_.resize(std::max<std::size_t>(sizes_.size(), group + 2));
    sizes_[group + 1] += roots_.value_of(user);
  }
  for (const double size : sizes_)
    units_.push_back(size > 0 ? std::max(std::ldexp(1.0, std::ilogb(size) - kValueBits), 0x1p-1074) : 1);
  threads_.assign(ranks.threads(),
                  {std::vector<Sums>(sizes_.size()), std::vector<std::uint64_t>(sizes_.size()), {}});
  if (plan.counts_users) counts_.emplace(ranks, diffusion.graph.user_count());
}

void ReachTally::add(int thread, std::span<const UserId> reached) {
  OfThread& own = threads_[thread];
  const auto add_to = [&](std::uint32_t group, double value) {
    const auto units = static_cast<std::uint64_t>(std::llround(value / units_[group]));
    if (own.in_cascade[group] == 0 && units > 0) own.touched.push_back(group);
    own.in_cascade[group] += units;
  };
  if (roots_.values().empty()) add_to(0, static_cast<double>(reached.size()));
  for (const UserId user : reached) {
    if (counts_) std::atomic_ref(counts_->values()[index_of(user)]).fetch_add(1, std::memory_order_relaxed);
    const double value = roots_.value_of(user);
    if (!roots_.values().empty()) add_to(0, value);
    for (auto member = std::ranges::lower_bound(members_, std::pair(user, 0U));
         member != members_.end() && member->first == user; ++member)
      add_to(member->second + 1, value);
  }
  for (const std::uint32_t group : own.touched) {
    const __uint128_t units = std::exchange(own.in_cascade[group], 0);
    own.sums[group].values += units;
    own.sums[group].squares += units * units;
  }
  own.touched.clear();
}

// A cascade's term is the share of the group that it reached.
std::vector<std::pair<Spread, double>> ReachTally::summarize(Range groups, double runs) const {
  std::vector<std::uint64_t> limbs(groups.size() * 2 * kLimbs);
  for (const OfThread& part : threads_) {
    std::uint64_t* limb = limbs.data();
    for (const Sums& sums : std::span(part.sums).subspan(groups.begin, groups.size())) {
      for (const __uint128_t sum : {sums.values, sums.squares}) {
        for (int i = 0; i < kLimbs; ++i) *limb++ += static_cast<std::uint32_t>(sum >> (32 * i));
      }
    }
  }
  ranks_.sum(limbs);

  const std::uint64_t* limb = limbs.data();
  const auto next_mean = [&] {
    __uint128_t sum = 0;
    for (int i = 0; i < kLimbs; ++i) sum += __uint128_t{*limb++} << (32 * i);
    return static_cast<double>(sum) / runs;
  };
  std::vector<std::pair<Spread, double>> spreads;
  for (std::size_t group = groups.begin; group < groups.end; ++group) {
    const double size = sizes_[group];
    const double share = size > 0 ? units_[group] / size : 0;
    const double mean = next_mean() * share;
    const double square = next_mean() * share * share;
    const Moments terms{runs, runs * mean, runs * square};
    spreads.emplace_back(Spread{size * std::min(1.0, mean), size * bets_.lower_mean(terms) * (1 - kRounding),
                                size * std::min(1.0, bets_.upper_mean(terms) * (1 + kRounding))},
                         size * size * std::max(0.0, square - mean * mean));
  }
  return spreads;
}

ForwardReach ReachTally::finish(std::uint64_t runs) const {
  ForwardReach reach{whole(static_cast<double>(runs)).first,
                     runs,
                     {},
                     {sizes_.begin() + 1, sizes_.end()},
                     counts_ ? counts_->finish() : Array<std::uint32_t>()};
  for (const auto& group : summarize({1, sizes_.size()}, static_cast<double>(runs)))
    reach.groups.push_back(group.first);
  return reach;
}

}  // namespace amphib
