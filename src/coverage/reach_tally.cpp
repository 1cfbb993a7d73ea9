#include "coverage/reach_tally.hpp"

#include <cmath>

namespace amphib {
namespace {

constexpr int kValueBits = 48;      // of a group's size: its squares over 2^28 cascades then fit 128 bits
constexpr double kRounding = 1e-6;  // activations are single precision
constexpr int kLimbs = 4;           // of 32 bits, so that the ranks can add them without a carry
constexpr std::size_t kMostSteps = 1000;  // in Outcomes::by_step

/// Over all ranks, each of which has as many.
std::vector<double> sum_wide(const Communicator& ranks, const std::vector<__uint128_t>& mine) {
  std::vector<std::uint64_t> limbs(mine.size() * kLimbs);
  for (std::size_t i = 0; i < limbs.size(); ++i)
    limbs[i] = static_cast<std::uint32_t>(mine[i / kLimbs] >> (32 * (i % kLimbs)));
  ranks.sum(limbs);
  std::vector<__uint128_t> sums(mine.size());
  for (std::size_t i = 0; i < limbs.size(); ++i)
    sums[i / kLimbs] += __uint128_t{limbs[i]} << (32 * (i % kLimbs));
  return {sums.begin(), sums.end()};
}

}  // namespace

ReachTally::ReachTally(const Communicator& ranks, const Diffusion& diffusion, const ForwardPlan& plan)
    : ranks_(ranks),
      roots_(diffusion.roots),
      bets_(1, plan.log_inverse_delta),
      plan_(plan),
      grouped_(plan.members.empty() ? 0 : diffusion.graph.user_count()),
      sizes_{roots_.total()} {
  for (std::size_t i = 0; i < plan.members.size(); ++i) {
    const auto [user, group] = plan.members[i];
    if (!grouped_.contains(user)) first_members_.push_back(i);
    grouped_.insert(user);

    sizes_.resize(std::max<std::size_t>(sizes_.size(), group + 2));
    sizes_[group + 1] += roots_.value_of(user);
  }
  grouped_.seal();
  for (const double size : sizes_)
    units_.push_back(size > 0 ? std::max(std::ldexp(1.0, std::ilogb(size) - kValueBits), 0x1p-1074) : 1);
  threads_.assign(ranks.threads(), {.sums = std::vector<Sums>(sizes_.size()),
                                    .in_cascade = std::vector<std::uint64_t>(sizes_.size()),
                                    .members = std::vector<std::uint64_t>(sizes_.size() - 1)});
  if (plan.counts_users) counts_.emplace(ranks, diffusion.graph.user_count());
}

void ReachTally::keep_outcomes(Range runs) {
  kept_ = runs;
  totals_.resize(runs.size());
}

void ReachTally::add(int thread, std::size_t run, const CascadeTrace& trace) {
  OfThread& own = threads_[thread];
  const auto add_to = [&](std::uint32_t group, double value) {
    const auto units =
        static_cast<std::uint64_t>(static_cast<std::int64_t>(std::rint(value / units_[group])));
    if (own.in_cascade[group] == 0 && units > 0) own.touched.push_back(group);
    own.in_cascade[group] += units;
  };
  const bool is_kept = run >= kept_.begin && run < kept_.end;
  const bool needs_each_user = counts_ || !plan_.members.empty() || !roots_.values().empty();
  for (std::size_t step = 0, begin = 0; step < trace.step_ends.size(); begin = trace.step_ends[step++]) {
    const auto level = std::span(trace.users).subspan(begin, trace.step_ends[step] - begin);
    const std::uint64_t before = own.in_cascade[0];
    if (roots_.values().empty()) add_to(0, static_cast<double>(level.size()));
    for (const UserId user : level.first(needs_each_user ? level.size() : 0)) {
      if (counts_) std::atomic_ref(counts_->values()[index_of(user)]).fetch_add(1, std::memory_order_relaxed);
      const double value = roots_.value_of(user);
      if (!roots_.values().empty()) add_to(0, value);
      if (plan_.members.empty() || !grouped_.contains(user)) continue;
      for (const auto& [member, group] : plan_.members.subspan(first_members_[grouped_.place_of(user)])) {
        if (member != user) break;
        add_to(group + 1, value);
        ++own.members[group];
      }
    }
    if (!is_kept || step >= kMostSteps) continue;
    if (own.by_step.size() == step) own.by_step.push_back(0);
    own.by_step[step] += own.in_cascade[0] - before;
  }
  if (is_kept) totals_[run - kept_.begin] = own.in_cascade[0];
  for (const std::uint32_t group : own.touched) {
    const __uint128_t units = std::exchange(own.in_cascade[group], 0);
    own.sums[group].values += units;
    own.sums[group].squares += units * units;
  }
  own.touched.clear();
}

// A cascade's term is the share of the group that it reached.
std::vector<std::pair<Spread, double>> ReachTally::summarize(Range groups, double runs) const {
  std::vector<__uint128_t> mine(2 * groups.size());
  for (const OfThread& part : threads_) {
    for (std::size_t i = 0; i < groups.size(); ++i) {
      mine[2 * i] += part.sums[groups.begin + i].values;
      mine[2 * i + 1] += part.sums[groups.begin + i].squares;
    }
  }
  const std::vector<double> sums = sum_wide(ranks_, mine);
  std::vector<std::pair<Spread, double>> spreads;
  for (std::size_t group = groups.begin; group < groups.end; ++group) {
    const double size = sizes_[group];
    const double share = size > 0 ? units_[group] / size : 0;
    const double mean = sums[2 * (group - groups.begin)] / runs * share;
    const double square = sums[2 * (group - groups.begin) + 1] / runs * share * share;
    const Moments terms{runs, runs * mean, runs * square};
    spreads.emplace_back(Spread{size * std::min(1.0, mean), size * bets_.lower_mean(terms) * (1 - kRounding),
                                size * std::min(1.0, bets_.upper_mean(terms) * (1 + kRounding))},
                         size * size * std::max(0.0, square - mean * mean));
  }
  return spreads;
}

Outcomes ReachTally::outcomes() const {
  std::vector<std::uint64_t> totals = totals_;
  ranks_.sum(totals);
  std::ranges::sort(totals);
  const auto count = static_cast<double>(totals.size());
  const auto value_of = [&](std::uint64_t units) { return static_cast<double>(units) * units_[0]; };
  const auto percentile = [&](std::size_t percent) {
    return value_of(totals[(percent * totals.size() - 1) / 100]);
  };
  Outcomes outcomes{
      .p05 = percentile(5),
      .p50 = percentile(50),
      .p95 = percentile(95),
      .cascades = totals.size(),
      .chance_error = std::sqrt(std::log(2 / plan_.delta_of_outcomes.value_or(1)) / (2 * count))};
  if (plan_.target) {
    // Values that add up to the target in decimals may be just short of it in binary.
    const auto hit = std::ranges::lower_bound(totals, *plan_.target * (1 - 1e-9), {}, value_of);
    outcomes.chance_of_target = static_cast<double>(totals.end() - hit) / count;
  }

  std::vector<__uint128_t> mine(kMostSteps);
  for (const OfThread& part : threads_)
    std::transform(part.by_step.begin(), part.by_step.end(), mine.begin(), mine.begin(), std::plus());
  std::vector<double> gains = sum_wide(ranks_, mine);
  while (gains.size() > 1 && gains.back() == 0) gains.pop_back();
  double sum = 0;
  for (const double gain : gains) outcomes.by_step.push_back((sum += gain) / count * units_[0]);
  return outcomes;
}

ForwardReach ReachTally::finish(std::uint64_t runs) const {
  const auto count = static_cast<double>(runs);
  ForwardReach reach{.spread = whole(count).first, .runs = runs};
  for (const auto& group : summarize({1, sizes_.size()}, count)) reach.groups.push_back(group.first);
  std::vector<__uint128_t> members(reach.groups.size());
  for (const OfThread& part : threads_)
    std::ranges::transform(part.members, members, members.begin(), std::plus());
  for (const double reached : sum_wide(ranks_, members)) reach.members_reached.push_back(reached / count);
  if (counts_) reach.counts = counts_->finish();
  if (kept_.size() > 0 && runs >= kept_.end) reach.outcomes = outcomes();
  return reach;
}

}  // namespace amphib
