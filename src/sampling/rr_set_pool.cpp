#include "sampling/rr_set_pool.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "cluster/tallies.hpp"
#include "sampling/samplers.hpp"
#include "sampling/staging.hpp"

namespace amphib {
namespace {

constexpr std::uint64_t kLeastStagedBytes = std::uint64_t{1} << 27;
constexpr double kWorkingBytesPerSet = 12;  // miss probabilities and the like
constexpr double kIndexingShare = 0.2;      // of the time that drawing took
constexpr double kWorkBeforeStop = 1e5;     // a millisecond or two, so that there is something to choose on
constexpr double kHeaviest = 1 << 15;       // leaves an ordinary set 16 bits

}  // namespace

std::uint64_t PoolSizes::at_least(double sets) {
  const auto wanted = static_cast<std::uint64_t>(std::clamp<double>(std::ceil(sets), kSmallest, kLargest));
  const std::uint64_t unit = std::bit_floor(wanted) / 16;
  return (wanted + unit - 1) / unit * unit;
}

std::uint64_t PoolSizes::at_most(double sets) {
  const auto wanted = static_cast<std::uint64_t>(std::clamp<double>(sets, kSmallest, kLargest));
  return wanted - wanted % (std::bit_floor(wanted) / 16);
}

// One spell of growth: each thread's sampler, and the members that wait to be indexed.
class RRSetPool::Drawing {
 public:
  explicit Drawing(RRSetPool& pool)
      : pool_(pool),
        threads_(pool.sets_.ranks.threads()),
        samplers_(pool.sets_.ranks, pool.source_.diffusion, pool.shortcuts_, pool.source_.pool_bytes / 2,
                  &pool.source_.control),
        staged_(threads_, Staging(pool.sets_.index)),
        heavy_(threads_) {}

  // Draws this rank's part of the sets from the pool's size up to `next`, as Samplers does.
  std::vector<Tally> draw(std::uint64_t next) {
    std::vector<Tally> tallies(threads_);
    const Partition& partition = pool_.partition_;
    samplers_.draw_sets(partition, {partition.count_below(pool_.size_), partition.count_below(next)},
                        [&](const Sampler::Batch& batch, int thread) {
                          staged_[thread].add(batch.first_set, batch.members,
                                              pool_.source_.diffusion.owners.are_divided()
                                                  ? nullptr
                                                  : pool_.source_.seedable);
                          record(batch, thread, tallies[thread]);
                        });
    return tallies;
  }

  std::uint64_t scratch_bytes() const { return samplers_.bytes(); }
  std::uint64_t staged_bytes() const {
    std::uint64_t entries = 0;
    for (const Staging& part : staged_) entries += part.size();
    return entries * sizeof(std::uint32_t);
  }

  void index(std::uint64_t sets) {
    SetFamily& family = pool_.sets_;
    const std::size_t mine = pool_.partition_.count_below(sets);
    if (family.index.set_count() < mine) merge_into(family.index, mine, staged_, threads_);
    for (auto& some : heavy_) family.heavy.insert(family.heavy.end(), some.begin(), some.end());
    heavy_.assign(threads_, {});
    std::sort(family.heavy.begin(), family.heavy.end());
  }

 private:
  void record(const Sampler::Batch& batch, int thread, Tally& tally) {
    std::uint64_t set = batch.first_set;
    const Shortcuts& shortcuts = pool_.shortcuts_;
    for (const Sampler::Outcome& outcome : batch.outcomes) {
      const auto id = id_at<SetId>(set++);
      if (!outcome.is_drawn) continue;
      // After a stop, every bound takes a heavy set as covered.
      const bool is_heavy = outcome.work > shortcuts.cap || outcome.was_abandoned;
      tally.work += outcome.work + 1;
      tally.large += is_heavy || outcome.was_cut ? 1 : 0;
      tally.sizes.add(outcome.work, is_heavy ? shortcuts.finish_one_in : outcome.was_cut ? 0 : 1);
      if (is_heavy) {
        ++tally.heavy;
        heavy_[thread].push_back(id);
      }
    }
  }

  RRSetPool& pool_;
  int threads_;
  Samplers samplers_;
  std::vector<Staging> staged_;
  std::vector<std::vector<SetId>> heavy_;
};

RRSetPool::RRSetPool(const SetSource& source, std::uint64_t stream_key, Shortcuts shortcuts)
    : source_(source),
      shortcuts_(shortcuts),
      partition_(stream_key, source.ranks()),
      terms_per_set_(source.diffusion.roots.total() / source.drawn_total(shortcuts)),
      sets_{source.ranks(), SetIndex(source.diffusion.graph.user_count())} {
  shortcuts_.counts_lone = shortcuts.counts_lone && source.diffusion.counts_lone();
  if (!shortcuts_.counts_lone) return;
  sets_.lone_weight = [this, drawn = source.drawn_total(shortcuts_)](UserId user) {
    return source_.diffusion.lone_value(user) * (static_cast<double>(size_) / drawn);
  };
}

// An index has an offset for each user, or for at most three times its entries.
double RRSetPool::offset_bytes_per_set() const {
  return size_ > 0 ? 3 * sizeof(std::uint32_t) * work_per_set() : 0;
}

double RRSetPool::most_offset_bytes() const {
  return static_cast<double>(sets_.index.user_count() * sizeof(std::uint32_t)) * sets_.ranks.size();
}

double RRSetPool::bytes_at(double sets) const {
  return scratch_bytes_ / 2 + sets * (index_bytes_per_set_ + kWorkingBytesPerSet) +
         std::min(sets * offset_bytes_per_set(), most_offset_bytes());
}

double RRSetPool::affordable_sets() const {
  const double room =
      std::max(0.0, static_cast<double>(source_.pool_bytes) * sets_.ranks.size() - scratch_bytes_ / 2);
  const double per_set = index_bytes_per_set_ + kWorkingBytesPerSet;
  return std::max(room / (per_set + offset_bytes_per_set()), (room - most_offset_bytes()) / per_set);
}

std::uint64_t RRSetPool::next_step(std::uint64_t target) const {
  const auto size = static_cast<double>(size_);
  const double affordable = affordable_sets();
  // Each step waits for its deepest set, so none is taken for a small rest.
  double step = source_.step_after(size, work());
  if (size + 1.5 * step >= static_cast<double>(target)) step *= 2;
  if (size_ == 0)
    return std::min(target,
                    PoolSizes::at_most(std::min(step, affordable / (8 * (1 + source_.work_per_set)))));
  step = std::min(step, (affordable - size) / 2);
  const std::uint64_t next = std::min(target, PoolSizes::at_least(size + std::max(step, 1.0)));
  return static_cast<double>(next) <= affordable ? next : size_;
}

bool RRSetPool::grow_to(double sets) {
  const std::uint64_t target = PoolSizes::at_least(std::min(sets, largest_size()));
  if (size_ >= target) return true;
  ensure(pins_ == 0, "nothing that was built on a pool outlives its size");
  RunControl& control = source_.control;
  const Communicator& ranks = sets_.ranks;
  const RunControl::Phase phase(control, "sampling");
  const std::uint64_t start = size_;
  const double started = control.seconds();
  const auto seconds_so_far = [&] { return seconds_ + control.seconds() - started; };

  Drawing drawing(*this);
  // Adds what was drawn, and measures what is held.
  const auto add_up = [&](std::vector<Tally> tallies) {
    tallies[0].bytes = sets_.index.member_bytes() + drawing.staged_bytes();
    tallies[0].scratch_bytes = drawing.scratch_bytes();
    tally_ = sum_tallies<Tally>(ranks, tallies, tally_);
    index_bytes_per_set_ = static_cast<double>(std::exchange(tally_.bytes, 0)) / static_cast<double>(size_);
    scratch_bytes_ = std::max(scratch_bytes_, static_cast<double>(std::exchange(tally_.scratch_bytes, 0)));
  };
  while (size_ < target &&
         ((work() < kWorkBeforeStop && (shortcuts_.cuts() || tally_.heavy == 0)) || !control.should_stop())) {
    const std::uint64_t next = next_step(target);
    if (next == size_) {
      control.mark_incomplete(Limit::memory);
      break;
    }
    const std::vector<Tally> tallies = drawing.draw(next);
    ranks.hold_failure([&] {
      // Indexing costs a pass over the index, so it waits until there is a fair share to add.
      const std::uint64_t enough = std::max(kLeastStagedBytes, sets_.index.bytes() / 2);
      if (drawing.staged_bytes() > std::min(enough, source_.pool_bytes / 4)) drawing.index(next);
    });
    control.info().rr_sets += next - std::exchange(size_, next);
    control.keep_in_reserve(size_ < target ? kIndexingShare * seconds_so_far() : 0);
    add_up(tallies);
    control.report("sampling", static_cast<double>(size_ - start) / static_cast<double>(target - start));
  }
  control.keep_in_reserve(0);
  if (size_ == start) return false;

  ranks.hold_failure([&] { drawing.index(size_); });
  add_up({Tally()});
  source_.work_per_set = work_per_set();
  sets_.large = static_cast<double>(tally_.large);
  sets_.heavy_weight =
      tally_.heavy > 0 ? std::min(kHeaviest, sets_.large / static_cast<double>(tally_.heavy)) : 1;
  sets_.recount(source_.diffusion.owners, source_.seedable);
  seconds_ = seconds_so_far();
  return size_ >= target;
}

}  // namespace amphib
