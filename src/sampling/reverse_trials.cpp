#include "sampling/reverse_trials.hpp"

#include <cmath>

#include "cluster/tallies.hpp"
#include "sampling/samplers.hpp"
#include "sampling/trial_sums.hpp"

namespace amphib {
namespace {

constexpr double kWorkPerStep = 4e6;  // for each thread, between two looks at the clock
constexpr double kWorkAfterStop = 3e5;
constexpr double kMostSets = 0x1p33;  // sums must fit 64 bits
constexpr std::uint64_t kFirstSets = 32;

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
  const SeedLookup lookup(source.diffusion.graph.user_count(), seeds);
  Samplers samplers(ranks, source.diffusion, plan.shortcuts, source.pool_bytes / 2, &control);
  std::vector<Tally> tallies(ranks.threads());
  const auto draw_sets = [&](std::uint64_t from, std::uint64_t to) {
    samplers.try_seeds(partition, {partition.count_below(from), partition.count_below(to)}, lookup,
                       [&](const Sampler::Batch& batch, int thread) {
                         for (const Sampler::Outcome& set : batch.outcomes)
                           tallies[thread].add(set, plan.shortcuts);
                       });
  };

  Trials trials = no_trials(source, seeds, plan.shortcuts);

  // The sample is judged only at sizes that are fixed beforehand, so that ranks and threads do not move its
  // end.
  const double work_per_step = kWorkPerStep * ranks.max(ranks.threads()) * ranks.size();
  auto wanted = static_cast<std::uint64_t>(std::clamp(plan.sets, 1.0, kMostSets));
  const bool is_judged = plan.is_enough || !std::isinf(plan.most_work);
  for (std::uint64_t sets = 0, review = kFirstSets, step = kFirstSets; sets < wanted;) {
    const std::uint64_t next = std::min({wanted, review, sets + step});
    draw_sets(sets, next);
    control.info().rr_sets += next - std::exchange(sets, next);
    sum_tallies<Tally>(ranks, tallies).write_to(trials);
    const double sets_per_work = static_cast<double>(sets) / trials.work;
    if (sets == review) {
      review += plan.is_enough ? review / 4 : is_judged ? review : 7 * review;
      if (plan.most_work * sets_per_work < static_cast<double>(review))
        wanted = std::min(wanted, static_cast<std::uint64_t>(plan.most_work * sets_per_work));
      if (plan.is_enough && plan.is_enough(trials)) break;
    }
    control.report("validation", std::min(1.0, static_cast<double>(sets) / static_cast<double>(wanted + 1)));
    if (sets < wanted && control.should_stop() && (trials.work > kWorkAfterStop || trials.abandoned > 0))
      break;
    step =
        static_cast<std::uint64_t>((control.stopped() ? kWorkAfterStop : work_per_step) * sets_per_work) + 1;
  }
  return trials;
}

}  // namespace amphib
