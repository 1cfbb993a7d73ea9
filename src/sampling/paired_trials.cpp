#include "sampling/paired_trials.hpp"

#include "cluster/tallies.hpp"
#include "sampling/samplers.hpp"
#include "sampling/trial_sums.hpp"

namespace amphib {
namespace {

constexpr double kWorkAfterStop = 3e5;
constexpr std::uint64_t kMostSets = std::uint64_t{1} << 32;  // sums must fit 64 bits
constexpr std::uint64_t kFirstSets = 32;

// Of one plan.
struct Tally {
  FixedMoments covered{};
  FixedMoments ahead{};
  FixedMoments behind{};
  std::uint64_t work = 0;

  void add(std::uint64_t term, std::uint64_t first_term, std::int64_t set_work) {
    covered.add(term);
    ahead.add(term - std::min(term, first_term));
    behind.add(first_term - std::min(term, first_term));
    work += set_work + 1;
  }

  void write_to(PairedTrials& trials) const {
    trials.alone.covered = covered.moments();
    trials.alone.work = static_cast<double>(work);
    trials.ahead = ahead.moments();
    trials.behind = behind.moments();
  }
};

// Tallies each plan on this rank's sets.
class PairedSampler {
 public:
  PairedSampler(const SetSource& source, std::span<const Seeds> plans, std::uint64_t stream_key)
      : ranks_(source.ranks()),
        partition_(stream_key, ranks_),
        samplers_(ranks_, source.diffusion, Shortcuts(), source.pool_bytes / 2),
        tallies_(plans.size(), std::vector<Tally>(ranks_.threads())) {
    for (const Seeds& seeds : plans) lookups_.emplace_back(seeds);
  }

  /// The stream's sets from number `from` up to `to`.
  void draw(std::uint64_t from, std::uint64_t to) {
    const std::size_t first = partition_.count_below(from);
    first_terms_.resize(partition_.count_below(to) - first);
    for (std::size_t plan = 0; plan < lookups_.size(); ++plan) try_plan(plan, first);
  }

  Tally total_of(std::size_t plan) const { return sum_tallies<Tally>(ranks_, tallies_[plan]); }

 private:
  void try_plan(std::size_t plan, std::size_t first) {
    const auto count = [&](const Sampler::Batch& batch, int thread) {
      Tally tally = tallies_[plan][thread];
      std::size_t at = batch.first_set - first;
      for (const Sampler::Outcome& set : batch.outcomes) {
        const auto term = static_cast<std::uint32_t>((1 - set.miss) * kCertain);
        if (plan == 0) first_terms_[at] = term;
        tally.add(term, first_terms_[at++], set.work);
      }
      tallies_[plan][thread] = tally;
    };
    samplers_.try_seeds(partition_, {first, first + first_terms_.size()}, lookups_[plan], count);
  }

  const Communicator& ranks_;
  Partition partition_;
  Samplers samplers_;
  std::vector<SeedLookup> lookups_;
  std::vector<std::vector<Tally>> tallies_;  // by plan and thread
  std::vector<std::uint32_t> first_terms_;   // of the sets being drawn
};

}  // namespace

std::vector<PairedTrials> run_paired_trials(
    const SetSource& source, std::span<const Seeds> plans, std::uint64_t stream_key, double most_work,
    const std::function<bool(std::span<const PairedTrials>)>& is_enough) {
  RunControl& control = source.control;
  const RunControl::Phase phase(control, "comparison");
  PairedSampler sampler(source, plans, stream_key);
  std::vector<PairedTrials> trials;
  for (const Seeds& seeds : plans) trials.push_back({no_trials(source, seeds, {})});

  // The sample is judged only at sizes that are fixed beforehand, so that ranks and threads do not move its
  // end.

  for (std::uint64_t sets = 0, review = kFirstSets, step = kFirstSets;;) {
    const std::uint64_t next = std::min(review, sets + step);
    sampler.draw(sets, next);
    control.info().rr_sets += next - std::exchange(sets, next);
    double work = 0;
    for (std::size_t plan = 0; plan < plans.size(); ++plan) {
      sampler.total_of(plan).write_to(trials[plan]);
      work += trials[plan].alone.work;
    }
    if (sets == review) {
      review += review / 4;
      if (review > kMostSets || work >= most_work * static_cast<double>(plans.size()) || is_enough(trials))
        return trials;
    }
    control.report("comparison");
    if (control.should_stop() && work > kWorkAfterStop) return trials;
    const auto drawn = static_cast<double>(sets);
    step = static_cast<std::uint64_t>(control.stopped() ? kWorkAfterStop * drawn / work
                                                        : source.step_after(drawn, work)) +
           1;
  }
}

}  // namespace amphib
