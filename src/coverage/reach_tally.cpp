#include "coverage/reach_tally.hpp"
#include "cluster/exact_sums.hpp"
#include "cluster/exchange.hpp"

#include <cmath>

namespace amphib {
namespace {

constexpr int kValueBits = 48;      // of a group's size: its squares over 2^28 cascades then fit 128 bits
constexpr double kRounding = 1e-6;  // activations are single precision
constexpr std::size_t kMostSteps = 1000;  // in Outcomes::by_step

std::vector<double> sum_of(const Communicator& ranks, const std::vector<__uint128_t>& mine) {
  const std::vector<long double> sums = sum_wide(ranks, mine);
  return {sums.begin(), sums.end()};
}

}  // namespace

ReachTally::ReachTally(const Communicator& ranks, const Diffusion& diffusion, const ForwardPlan& plan)
    : ranks_(ranks),
      owners_(diffusion.owners),
      held_(diffusion.graph.held_users()),
      roots_(diffusion.roots),
      bets_(1, plan.log_inverse_delta),
      plan_(plan),
      grouped_(plan.members.empty() ? 0 : held_.size()) {
  std::uint32_t groups = 0;
  const auto is_held = [&](UserId user) { return index_of(user) - held_.begin < held_.size(); };
  for (std::size_t i = 0; i < plan.members.size(); ++i) {
    const auto [user, group] = plan.members[i];
    groups = std::max(groups, group + 1);
    if (!is_held(user) || (i > 0 && plan.members[i - 1].first == user)) continue;
    first_members_.push_back(i);
    grouped_.insert(id_at<UserId>(index_of(user) - held_.begin));
  }
  grouped_.seal();
  sizes_ = add_up(owners_.team(), static_cast<std::size_t>(owners_.team().max(groups)), [&](const auto& add) {
    for (const auto& [user, group] : plan.members) add(group, is_held(user) ? roots_.value_of(user) : 0);
  });
  sizes_.insert(sizes_.begin(), roots_.total());
  for (const double size : sizes_)
    units_.push_back(size > 0 ? std::max(std::ldexp(1.0, std::ilogb(size) - kValueBits), 0x1p-1074) : 1);
  threads_.assign(ranks.threads(), {.sums = std::vector<Sums>(sizes_.size()),
                                    .in_cascade = std::vector<std::uint64_t>(sizes_.size()),
                                    .members = std::vector<std::uint64_t>(sizes_.size() - 1)});
  if (plan.counts_users) counts_.emplace(owners_.peers(), held_.size());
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
  const bool needs_each_user = counts_ || !plan_.members.empty() || roots_.has_values();
  for (std::size_t step = 0, begin = 0; step < trace.step_ends.size(); begin = trace.step_ends[step++]) {
    const auto level = std::span(trace.users).subspan(begin, trace.step_ends[step] - begin);
    const std::uint64_t before = own.in_cascade[0];
    if (!roots_.has_values()) add_to(0, static_cast<double>(level.size()));
    for (const UserId user : level.first(needs_each_user ? level.size() : 0)) {
      const auto place = id_at<UserId>(index_of(user) - held_.begin);
      if (counts_)
        std::atomic_ref(counts_->values()[index_of(place)]).fetch_add(1, std::memory_order_relaxed);
      const double value = roots_.value_of(user);
      if (roots_.has_values()) add_to(0, value);
      if (plan_.members.empty() || !grouped_.contains(place)) continue;
      for (const auto& [member, group] : plan_.members.subspan(first_members_[grouped_.place_of(place)])) {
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
    const std::uint64_t units = std::exchange(own.in_cascade[group], 0);
    owners_.are_divided() ? own.parts.push_back({static_cast<std::uint32_t>(run), group, units})
                          : own.sums[group].add(units);
  }
  own.touched.clear();
}

void ReachTally::join_parts() {
  const Communicator& team = owners_.team();
  Buffer<Part> parts = send_to_ranks<Part>(team, [&](const auto& emit) {
    for (const OfThread& some : threads_) {
      for (const Part& part : some.parts) emit(part.run % team.size(), part);
    }
  });
  for (OfThread& some : threads_) some.parts.clear();
  const auto key = [](const Part& part) { return std::pair(part.run, part.group); };
  std::ranges::sort(parts, {}, key);
  std::uint64_t units = 0;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    units += parts[i].units;
    if (i + 1 == parts.size() || key(parts[i + 1]) != key(parts[i]))
      threads_[0].sums[parts[i].group].add(std::exchange(units, 0));
  }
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
  const std::vector<double> sums = sum_of(ranks_, mine);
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
  std::vector<double> gains = sum_of(ranks_, mine);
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
  for (const double reached : sum_of(ranks_, members)) reach.members_reached.push_back(reached / count);
  if (counts_) reach.counts = counts_->finish();
  if (kept_.size() > 0 && runs >= kept_.end) reach.outcomes = outcomes();
  return reach;
}

}  // namespace amphib
