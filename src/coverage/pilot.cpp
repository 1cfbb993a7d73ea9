#include "coverage/pilot.hpp"

#include <cmath>
#include <numeric>

namespace amphib {
namespace {

constexpr std::size_t kLowestCapClass = 4;
constexpr std::size_t kFirstCapClass = 6;
constexpr double kLeastFinished = 10;  // large sets in a pool: enough to show who is in most of them
constexpr std::uint32_t kRarestFinish = 1 << 13;
constexpr double kFreeWork = 4e5;  // a pool this cheap is never cut

template <class Sums>
double above(const Sums& by_class, std::size_t size_class) {
  return std::accumulate(by_class.begin() + static_cast<std::ptrdiff_t>(size_class) + 1, by_class.end(), 0.0);
}

double sets_in(const SizeClasses& sizes) {
  return std::accumulate(sizes.sets.begin(), sizes.sets.end(), 0.0);
}

// The rarest finishing that leaves enough large sets among `sets`.
double rarest_finish(const SizeClasses& sizes, std::size_t size_class, double sets, double finished) {
  return std::min<double>(kRarestFinish, above(sizes.sets, size_class) / sets_in(sizes) * sets / finished);
}

}  // namespace

double share_in_class(const SizeClasses& sizes, std::size_t size_class) {
  return static_cast<double>(sizes.sets[size_class]) / sets_in(sizes);
}

double work_per_set(const SizeClasses& sizes, const Shortcuts& shortcuts) {
  double work = 0;
  for (std::size_t j = 0; j < SizeClasses::kCount; ++j) {
    const auto sets = static_cast<double>(sizes.sets[j]);
    const auto whole = static_cast<double>(sizes.work[j]);
    const double cut =
        SizeClasses::cap_of(j) > shortcuts.cap ? sets * static_cast<double>(shortcuts.cap) : whole;
    work += kWorkPerRoot * sets + cut + (whole - cut) / shortcuts.finish_one_in;
  }
  return work / sets_in(sizes);
}

SizeClasses probe_sizes(const SetSource& source) {
  return run_reverse_trials(source, {}, source.key(Stream::pilot, 1), {2048, {}, 1e5}).sizes;
}

Shortcuts shortcuts_for_first_pool(const SizeClasses& sizes, double sets, double least_saving) {
  const double whole = work_per_set(sizes, {});
  Shortcuts cut{SizeClasses::cap_of(kFirstCapClass), kRarestFinish};
  // Finished sets get as much work as all the others.
  const double balanced = whole / work_per_set(sizes, cut);
  cut.finish_one_in = static_cast<std::uint32_t>(
      std::max(1.0, std::min(balanced, rarest_finish(sizes, kFirstCapClass, sets, kLeastFinished))));
  return whole * sets > kFreeWork && whole > least_saving * work_per_set(sizes, cut) ? cut : Shortcuts();
}

// Half a set is added, since a small sample cannot show that none is missed.
MissedBySize missed_by_size(const Trials& plan) {
  const double covered = plan.total > 0 ? plan.spread() / plan.total * plan.covered.terms : 0;
  MissedBySize shares{};
  for (std::size_t j = 0; j < shares.size(); ++j)
    shares[j] = (above(plan.missed_by_size, j) + 0.5) / (covered + 0.5);
  return shares;
}

Shortcuts shortcuts_for_pool(const SizeClasses& sizes, const MissedBySize& missed, const PoolAim& aim) {
  const auto cost_of = [&](const Shortcuts& shortcuts) {
    const double to_draw = shortcuts == aim.present ? std::max(0.0, 1 - aim.present_sets / aim.sets) : 1;
    const double work = to_draw * work_per_set(sizes, shortcuts);
    if (!shortcuts.cuts()) return work * aim.sets < kFreeWork ? 0 : work / aim.least_saving;
    const std::size_t j = SizeClasses::of(shortcuts.cap);
    const double one_in = shortcuts.finish_one_in;
    const double finished = std::clamp(600 / (aim.seeds + 1), kLeastFinished, 8 * kLeastFinished);
    // A missed set that stands for many counts for less than all of them.
    const double counted =
        std::isinf(aim.odds) ? 0 : std::log1p(aim.odds * one_in) / (std::log1p(aim.odds) * one_in);
    const bool has_heavy = one_in <= rarest_finish(sizes, j, aim.sets, finished);
    const double left =
        1 - (has_heavy ? missed[j] * (1 - counted) : missed[j] + aim.loss_without_heavy) / aim.gap;
    // More sets must make up for the loss, and it hides in the plan as well as in the bound.
    return left < 0.75 ? HUGE_VAL
                       : work / std::pow(left, 4) + (aim.work_on_misses ? aim.work_on_misses(missed[j]) : 0);
  };
  std::vector<Shortcuts> choices = {aim.present, {.counts_lone = aim.present.counts_lone}};
  for (std::size_t j = kLowestCapClass; j < SizeClasses::kCount && above(sizes.sets, j) > 0; ++j) {
    for (std::uint32_t one_in = 2; one_in <= kRarestFinish; one_in += std::bit_floor(one_in) / 2)
      choices.push_back({SizeClasses::cap_of(j), one_in, aim.present.counts_lone});
  }
  return std::ranges::min(choices, {}, cost_of);
}

TrialCap cap_for_trials(const Trials& pilot, double sets, double error, double log_inverse_delta) {
  constexpr double kLeastSaving = 1.8;
  const double whole = work_per_set(pilot.sizes, {});
  TrialCap best{Shortcuts::kNoCap, whole * sets};
  double least_work = whole * sets / kLeastSaving;
  if (least_work < kFreeWork) return best;
  for (std::size_t j = kLowestCapClass; j < SizeClasses::kCount && above(pilot.sizes.sets, j) > 0; ++j) {
    const double missed = (above(pilot.missed_by_size, j) + 0.5) / pilot.covered.terms;
    const double finished = (log_inverse_delta + 1) * (1.2 / error + 2 * missed / (error * error));
    const double work =
        work_per_set(pilot.sizes, {SizeClasses::cap_of(j), UINT32_MAX}) * sets + whole * finished;
    if (work < least_work) best = {SizeClasses::cap_of(j), work};
    least_work = std::min(least_work, work);
  }
  return best;
}

}  // namespace amphib
