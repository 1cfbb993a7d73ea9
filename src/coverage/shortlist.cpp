#include "coverage/shortlist.hpp"

#include "cluster/tallies.hpp"
#include "coverage/gain_queue.hpp"
#include "problem/instance.hpp"

namespace amphib {
namespace {

constexpr std::size_t kBands = GainQueue::kBands;
constexpr std::size_t kUsersPerTask = std::size_t{1} << 18;
constexpr double kUnitsPerBudget = 0x1p30;

}  // namespace

Shortlist::Shortlist(const BudgetConstraint<UserId>& users, const CandidatesAmong& candidates,
                     const Gain& gain, Order order)
    : owners_(users.owners),
      scale_(users.has_costs() ? std::max(users.money(users.budget()), 1e-100) : 1),
      ends_(kBands + 1),
      budgets_(kBands + 1) {
  const Communicator& ranks = owners_.ranks();
  const Range mine = owners_.own(users.count);
  const double per_cost = kUnitsPerBudget / static_cast<double>(std::max<Cost>(1, users.budget()));
  std::vector sums(ranks.threads(), std::vector<std::uint64_t>(2 * kBands));  // users and their cost, by band
  parts_.resize(mine.size() / kUsersPerTask + 1);
  ranks.hold_failure([&] {
    parallel_ranges(ranks.threads(), mine.size(), kUsersPerTask, [&](Range range, int thread) {
      auto& [seeds, bands] = parts_[range.begin / kUsersPerTask];
      seeds = candidates({mine.begin + range.begin, mine.begin + range.end});
      bands.reserve(seeds.size());
      for (const Seed seed : seeds) {
        const bool is_open = users.is_open(seed.user);
        if (!is_open && !users.is_included(seed.user)) continue;
        const double key = !is_open                   ? HUGE_VAL
                           : order == Order::by_yield ? users.yield(seed.user, gain(seed)) * scale_
                                                      : gain(seed);
        seeds[bands.size()] = seed;
        const std::size_t band = bands.emplace_back(GainQueue::band_of(key));
        ++sums[thread][2 * band];
        if (is_open)
          sums[thread][2 * band + 1] +=
              static_cast<std::int64_t>(per_cost * static_cast<double>(users.cost(seed.user)));
      }
    });
  });
  const std::vector<std::uint64_t> all = sum_lists(ranks, std::move(sums));
  for (std::size_t band = kBands; band-- > 0;) {
    ends_[band] = ends_[band + 1] + static_cast<double>(all[2 * band]);
    budgets_[band] = budgets_[band + 1] + static_cast<double>(all[2 * band + 1]) / kUnitsPerBudget;
  }
}

// The band of the user at that place, which is below size().
std::size_t Shortlist::band_at(double length) const {
  return std::ranges::lower_bound(ends_, length, std::greater<>()) - ends_.begin() - 1;
}

double Shortlist::length_for(double count, double budgets) const {
  if (budgets_.front() <= budgets) return size();
  const std::size_t band =
      std::ranges::lower_bound(budgets_, budgets, std::greater<>()) - budgets_.begin() - 1;
  const double share = (budgets - budgets_[band + 1]) / (budgets_[band] - budgets_[band + 1]);
  const double length = count + ends_[band + 1] + share * (ends_[band] - ends_[band + 1]);
  return length < size() ? std::min(ends_[band_at(length)], 4 * length) : size();
}

double Shortlist::ceiling(double length) const {
  return length < size() ? GainQueue::floor_of(band_at(length) + 1) / scale_ : 0;
}

double Shortlist::length_above(double yield) const { return ends_[GainQueue::band_of(yield * scale_)]; }

Seeds Shortlist::take(double from, double to) const {
  Buffer<Seed> listed;
  for (const auto& [seeds, bands] : parts_) {
    for (std::size_t i = 0; i < bands.size(); ++i) {
      const double above = ends_[bands[i] + 1];
      if (above >= to) continue;
      const double place =
          above + static_cast<double>(to_below(mix(index_of(seeds[i].user)),
                                               static_cast<std::uint64_t>(ends_[bands[i]] - above)));
      if (place >= from && place < to) listed.push_back(seeds[i]);
    }
  }
  listed = owners_.ranks().concatenate<Seed>(listed, static_cast<std::size_t>(std::min(to, size()) - from));
  Seeds all(listed.begin(), listed.end());
  if (!std::ranges::is_sorted(all, {}, &Seed::user)) std::ranges::sort(all, {}, &Seed::user);
  if (owners_.are_divided()) owners_.introduce(users_of(all));
  return all;
}

Selection select_among(Coverage& coverage, const CandidatesAmong& candidates,
                       const BudgetConstraint<UserId>& users, Bound bound, const RunControl* control) {
  constexpr double kShortest = 2048;
  constexpr double kBudgets = 24;
  constexpr double kLongest = 1 << 20;
  constexpr double kStrongest = 64;
  const auto gain = [&counts = coverage.family().counts](const Seed& seed) {
    return double{seed.activation} * counts[index_of(seed.user)];
  };
  const Shortlist list(users, candidates, gain);
  double length = list.length_for(kShortest, kBudgets);
  // One costly user may be worth more than all those of a higher yield.
  Seeds strongest;
  if (users.has_costs() && length < list.size()) {
    const Shortlist by_gain(users, candidates, gain, Shortlist::Order::by_gain);
    strongest = by_gain.take(0, by_gain.length_for(kStrongest, 0));
  }
  for (const double longest = bound == Bound::wanted ? HUGE_VAL : kLongest;;) {
    Seeds listed;
    std::ranges::set_union(list.take(0, length), strongest, std::back_inserter(listed), {}, &Seed::user,
                           &Seed::user);
    Selection selection = select_users(coverage, listed, users, bound, control);
    if (selection.least_yield >= list.ceiling(length) || length >= longest ||
        (control != nullptr && control->will_drop(coverage.family().ranks)))
      return selection;
    // More candidates seldom lower that yield, so one more list is usually the last.
    length = std::min(list.length_above(selection.least_yield), longest);
  }
}

}  // namespace amphib
