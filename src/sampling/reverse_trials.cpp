#include "sampling/reverse_trials.hpp"

#include <cmath>

#include "cluster/tallies.hpp"
#include "sampling/samplers.hpp"
#include "sampling/trial_sums.hpp"

namespace amphib {
namespace {

// For each rank: so much may be drawn in vain, to save the calls of further steps.
constexpr double kWorkAhead = 2e5;

constexpr double kWorkAfterStop = 3e5;
constexpr double kMostSets = 0x1p33;  // sums must fit 64 bits
constexpr std::uint64_t kFirstSets = 8;

// Whole numbers only, so that it adds up the same in any order. Chances are in units of 1 / kCertain.
struct Tally {
  FixedMoments covered{};
  FixedMoments missed{};
  std::uint64_t work = 0;
  std::uint64_t abandoned = 0;
  SizeClasses sizes;
  std::array<std::uint64_t, SizeClasses::kCount> missed_by_size{};

  void add(const Sampler::Outcome& set, const Shortcuts& shortcuts) {
    if (!set.is_drawn) return;
    const auto term = static_cast<std::uint64_t>((1 - set.miss) * kCertain);
    const bool is_large = set.was_cut || set.work > shortcuts.cap;
    covered.add(is_large ? kCertain : term);
    work += set.work + 1;
    abandoned += set.was_abandoned ? 1 : 0;
    if (!shortcuts.cuts()) {
      sizes.add(set.work);
      missed_by_size[SizeClasses::of(set.work)] += kCertain - term;
    } else if (!set.may_be_cut) {
      missed.add(is_large || set.was_abandoned ? kCertain - term : 0);
    }
  }

  void operator+=(const Tally& other) { *this = sum_tallies<Tally>(Communicator(), {&other, 1}, *this); }

  void write_to(Trials& trials) const {
    trials.covered = covered.moments();
    trials.missed = missed.moments();
    trials.work = static_cast<double>(work);
    trials.abandoned = static_cast<double>(abandoned);
    trials.sizes = sizes;
    std::ranges::transform(missed_by_size, trials.missed_by_size.begin(), from_fixed);
  }
};

}  // namespace

Trials run_reverse_trials(const SetSource& source, const Seeds& seeds, std::uint64_t stream_key,
                          const TrialPlan& plan) {
  RunControl& control = source.control;
  const Communicator& ranks = source.ranks();
  const RunControl::Phase phase(control, "validation");
  const Partition partition(stream_key, ranks);
  const SeedLookup lookup(seeds);
  Samplers samplers(ranks, source.diffusion, plan.shortcuts, source.pool_bytes / 2, &control);
  // The tallies of the sets from `from` to the first of `ends`, from there to the next, and so on.
  const auto draw_sets = [&](std::uint64_t from, const std::vector<std::uint64_t>& ends) {
    std::vector<std::vector<Tally>> by_thread(ranks.threads(), std::vector<Tally>(ends.size()));
    samplers.try_seeds(partition, {partition.count_below(from), partition.count_below(ends.back())}, lookup,
                       [&](const Sampler::Batch& batch, int thread) {
                         std::uint64_t number = partition.number_of(batch.first_set);
                         auto end = ends.begin();
                         for (const Sampler::Outcome& set : batch.outcomes) {
                           while (*end <= number) ++end;
                           by_thread[thread][end - ends.begin()].add(set, plan.shortcuts);
                           number += partition.ranks;
                         }
                       });
    std::vector<Tally> tallies = std::move(by_thread.front());
    for (const std::vector<Tally>& others : std::span(by_thread).subspan(1)) {
      for (std::size_t i = 0; i < ends.size(); ++i) tallies[i] += others[i];
    }
    ranks.sum(std::span(reinterpret_cast<std::uint64_t*>(tallies.data()), ends.size() * sizeof(Tally) / 8));
    return tallies;
  };

  // The sample is judged only at sizes that are fixed beforehand, so that ranks and threads do not move its
  // end. A step may pass several of them.
  Trials trials = no_trials(source, seeds, plan.shortcuts);
  auto wanted = static_cast<std::uint64_t>(std::clamp(plan.sets, 1.0, kMostSets));
  const bool is_judged = plan.is_enough || !std::isinf(plan.most_work);
  const auto after = [](std::uint64_t review) { return review + review / 4; };
  const double ahead =
      ranks.size() == 1 ? 0 : kWorkAhead * ranks.size() * (source.diffusion.owners.are_divided() ? 8 : 1);
  Tally all;
  std::uint64_t sets = 0;
  for (std::uint64_t review = is_judged ? kFirstSets : wanted; sets < wanted;) {
    const auto drawn = static_cast<double>(sets);
    const double work_per_set = sets > 0 ? trials.work / drawn : std::max(1.0, source.work_per_set);
    const double step = std::min(source.step_after(drawn, trials.work),
                                 control.stopped() ? kWorkAfterStop / work_per_set : HUGE_VAL);
    const std::uint64_t last =
        std::min(wanted, std::max(kFirstSets * ranks.size(), sets + 1 + static_cast<std::uint64_t>(step)));
    std::vector<std::uint64_t> ends = {std::min(last, review)};
    while (ends.back() < last && static_cast<double>(after(ends.back()) - review) * work_per_set < ahead)
      ends.push_back(std::min(last, after(ends.back())));

    const std::vector<Tally> tallies = draw_sets(sets, ends);
    for (std::size_t i = 0; i < ends.size() && sets < wanted; ++i) {
      all += tallies[i];
      all.write_to(trials);
      control.info().rr_sets += ends[i] - std::exchange(sets, ends[i]);
      if (sets != review) continue;
      review = after(review);
      const bool is_spent =
          trials.work * static_cast<double>(review) > plan.most_work * static_cast<double>(sets);
      if (is_spent || (plan.is_enough && plan.is_enough(trials))) wanted = sets;
    }
    control.report("validation", std::min(1.0, static_cast<double>(sets) / static_cast<double>(wanted + 1)));
    if (sets < wanted && control.should_stop() && (trials.work > kWorkAfterStop || trials.abandoned > 0))
      break;
  }
  return trials;
}

}  // namespace amphib
