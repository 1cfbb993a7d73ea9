#include "certified/bound/thinned_sets.hpp"

#include <numeric>

#include "certified/tuning.hpp"
#include "cluster/host_sums.hpp"
#include "cluster/pieces.hpp"

namespace amphib {
namespace {

constexpr std::uint32_t kAlone = UINT32_MAX;
constexpr std::size_t kUsersPerTask = 32;
constexpr float kRoundUp = 1 + 0x1p-22F;

// What the ranks add up for a cell.
struct CellCounts {
  std::uint32_t light = 0;
  std::uint32_t heavy = 0;
};

void sum_counts(const Communicator& ranks, std::vector<CellCounts>& counts) {
  ranks.sum(std::span(reinterpret_cast<std::uint32_t*>(counts.data()), 2 * counts.size()));
}

class Thinner {
 public:
  Thinner(const Instance& instance, const RRSetPool& pool, const Selection& plan, const Scoring& scoring,
          Reduction reduction)
      : instance_(instance),
        pool_(pool),
        scoring_(scoring),
        ranks_(pool.sets().ranks),
        light_gain_(scoring.first_gain(1)),
        heavy_gain_(scoring.first_gain(scoring.heavy_weight)),
        // Weak seeds leave a set uncovered more often than strong ones of the same total.
        weights_(open_sets(pool.sets().index, reduction == Reduction::light ? Seeds() : plan.seeds,
                           tuning::kDecidingSeeds + 2 * (1 - scoring.strength))) {
    thinned_.ranks = ranks_;
    add_up_closed_sets();
    const double light_floor = instance.user_count() > tuning::kFewUsers ? tuning::kLightFloor : 0;
    admit(plan, reduction == Reduction::light ? light_floor : tuning::kBoundFloor);
  }

  ThinnedSets run() {
    RunControl& control = pool_.source().control;
    control.drop_if_stopped();
    ranks_.agree([&] { throw_coins(); });
    control.drop_if_stopped();
    drop_users_below_floor();
    ranks_.agree([&] { hold_shared_sets(); });
    add_up_cells();
    return std::move(thinned_);
  }

 private:
  const std::vector<UserId>& users() const { return thinned_.reduced.users; }
  std::size_t cell_count() const { return users().size() * kLevels; }
  bool is_heavy(std::size_t set) const { return weights_[set] > 1; }
  double gain_of(CellCounts counts) const { return counts.light * light_gain_ + counts.heavy * heavy_gain_; }
  double lone_gain(std::size_t user) const {
    return pool_.sets().lone(users()[user]) * scoring_.of_lone_sets() * thinned_.ceilings[user];
  }

  // A heavy set gets the weight of as many ordinary ones as its first member gains, and at least 2 to mark
  // it.
  void add_up_closed_sets() {
    const SetFamily& sets = pool_.sets();
    const auto weight =
        static_cast<std::uint32_t>(heavy_gain_ > 0 ? std::max(2.0, std::ceil(heavy_gain_ / light_gain_)) : 0);
    ensure(sets.heavy.empty() || weight <= sets.counted_heavy_weight(),
           "the pool's counts are at least the bound's");
    std::array<std::uint64_t, 2> counts{};
    auto& [decided_light, open_heavy] = counts;
    decided_light = std::count(weights_.data(), weights_.data() + sets.index.set_count(), 0);
    for (const SetId set : sets.heavy) {
      decided_light -= 1 - weights_[index_of(set)];
      open_heavy += (weights_[index_of(set)] *= weight) > 0 ? 1 : 0;
    }
    ranks_.sum(counts);
    thinned_.decided = scoring_.of_covered_set() *
                       (static_cast<double>(decided_light) +
                        (weight > 0 ? sets.large - sets.heavy_weight * static_cast<double>(open_heavy) : 0));
    thinned_.constant = (static_cast<double>(decided_light) + sets.large - static_cast<double>(open_heavy)) *
                            scoring_.of_covered_set() +
                        static_cast<double>(open_heavy) * scoring_.of_set(0, scoring_.heavy_weight);
  }

  void admit(const Selection& plan, double share_of_price) {
    constexpr double kBytesPerMember = 16;  // as thrown, as held, and a share of its set's weights
    // μ is paid on the whole budget, so it is never worth more than the plan's mean yield. The last seed's
    // yield can be, where providers took most of a shared budget.
    const double mean_yield =
        plan.covered / std::max(instance_.users.money(instance_.users.budget()), 1e-100);
    Admission admission{
        share_of_price * std::min(plan.price, mean_yield) / scoring_.strength,
        std::max(tuning::kBoundUsers, 16 * plan.seeds.size()),
        std::min(0x1p31, static_cast<double>(pool_.source().pool_bytes) * ranks_.size() / kBytesPerMember),
        // Where money decides, the users with most sets do not stand for the rest, and a floor raised above μ
        // would hold every branch's bound up.
        instance_.users.has_costs() || instance_.shares_budget() ? HUGE_VAL : pool_.work()};
    ReducedInstance& reduced = thinned_.reduced;
    reduced.users = admit_users(instance_, pool_.sets(), weights_, admission);
    reduced.instance = instance_.restricted_to(reduced.users);
    reduced.floor = admission.floor * light_gain_;
    if (admission.lacked_room) pool_.source().control.mark_incomplete(Limit::memory);

    const auto& table = reduced.instance.layer.subscriptions;
    Buffer<Link<ProviderId>> links(table.links.begin(), table.links.end());
    for (std::size_t user = 0; user < table.size(); ++user)
      std::sort(links.data() + table.offsets[user], links.data() + table.offsets[user + 1],
                [](auto a, auto b) { return std::tie(b.probability, a.to) < std::tie(a.probability, b.to); });
    thinned_.links = {table.offsets, std::move(links)};
  }

  // Sorts each user's open sets by level, and leaves out those whose coin is above the ceiling.
  void throw_coins() {
    thinned_.ceilings.resize(users().size());
    thrown_.resize(users().size());
    counts_.assign(cell_count(), {});
    const std::uint64_t key = pool_.source().key(Stream::thinning, pool_.partition().key);
    parallel_ranges(ranks_.threads(), users().size(), kUsersPerTask, [&](Range part, int /*thread*/) {
      Buffer<std::uint32_t> open;
      Buffer<std::uint8_t> levels;
      for (std::size_t user = part.begin; user < part.end && !pool_.source().control.will_drop(); ++user) {
        const SetRow row = pool_.sets().index[users()[user]];
        open.resize(row.size() + 1);
        std::size_t count = 0;
        row.for_each([&](SetId set) {
          open[count] = static_cast<std::uint32_t>(set);
          count += weights_[index_of(set)] != 0 ? 1 : 0;
        });
        thinned_.ceilings[user] = thinned_.reduced.instance.ceiling(id_at<UserId>(user));
        const Coins coins(key, users()[user], thinned_.ceilings[user], scoring_.strength);
        levels.resize(count);
        for (std::size_t i = 0; i < count; ++i)
          levels[i] = static_cast<std::uint8_t>(coins.level(pool_.partition().number_of(open[i])));
        sort_by_level(user, std::span(open).first(count), levels);
      }
    });
  }

  void sort_by_level(std::size_t user, std::span<const std::uint32_t> sets,
                     std::span<const std::uint8_t> levels) {
    std::array<std::uint32_t, kLevels + 3> next{};
    for (const std::uint8_t level : levels) ++next[level + 2];
    for (std::size_t level = 0; level < kLevels; ++level)
      counts_[user * kLevels + level].light = next[level + 2];
    std::partial_sum(next.begin(), next.end(), next.begin());
    Buffer<std::uint32_t>& sorted = thrown_[user];
    sorted.resize(sets.size());
    for (std::size_t i = 0; i < sets.size(); ++i) sorted[next[levels[i] + 1]++] = sets[i];
    sorted.resize(next[kLevels]);
    for (std::size_t level = 0; level < kLevels && heavy_gain_ > 0; ++level) {
      CellCounts& counts = counts_[user * kLevels + level];
      for (std::size_t i = next[level]; i < next[level + 1]; ++i) counts.heavy += is_heavy(sorted[i]) ? 1 : 0;
      counts.light -= counts.heavy;
    }
  }

  // With the coins thrown, more users are known to be below the floor. They keep their ids, and have no sets.
  void drop_users_below_floor() {
    std::vector<CellCounts> totals = counts_;
    sum_counts(ranks_, totals);
    const BudgetConstraint<UserId>& constraint = thinned_.reduced.instance.users;
    thinned_.potential.resize(cell_count());
    for (std::size_t user = 0; user < users().size(); ++user) {
      double gain = 0;
      for (std::size_t cell = user * kLevels, level = 0; level < kLevels; ++cell, ++level) {
        gain += gain_of(totals[cell]);
        thinned_.potential[cell] =
            static_cast<float>(gain + lone_gain(user) * kLevelEdges[level + 1]) * kRoundUp;
      }
      const auto id = id_at<UserId>(user);
      if (constraint.is_settled(id) ||
          gain + lone_gain(user) > thinned_.reduced.floor * constraint.money_for(id))
        continue;
      thrown_[user] = Buffer<std::uint32_t>();
      std::fill_n(&counts_[user * kLevels], kLevels, CellCounts());
      std::fill_n(&thinned_.potential[user * kLevels], kLevels, 0);
    }
  }

  Buffer<std::uint32_t> number_shared_sets() {
    const SetFamily& sets = pool_.sets();
    const Buffer<std::uint8_t> holders = count_holders(ranks_.threads(), sets.index.set_count(),
                                                       users().size(), [&](std::size_t user, auto visit) {
                                                         for (const std::uint32_t set : thrown_[user])
                                                           visit(set);
                                                       });
    for (const SetId set : sets.heavy) thinned_.heavy_count += holders[index_of(set)] > 1 ? 1 : 0;
    Buffer<std::uint32_t> ids(holders.size());
    std::uint32_t next = thinned_.heavy_count;
    for (std::size_t set = 0; set < ids.size(); ++set) {
      const bool is_shared = holders[set] > 1;
      const bool is_light = !is_heavy(set);
      const bool is_held = is_shared & is_light;
      ids[set] = is_held ? next : kAlone;
      next += is_held ? 1 : 0;
    }
    thinned_.set_count = std::exchange(next, 0);
    for (const SetId set : sets.heavy) ids[index_of(set)] = holders[index_of(set)] > 1 ? next++ : kAlone;
    return ids;
  }

  // Leaves in `counts_` only the sets that are not held.
  void hold_shared_sets() {
    const Buffer<std::uint32_t> ids = number_shared_sets();
    Buffer<std::uint32_t>& offsets = thinned_.offsets;
    offsets.assign(cell_count() + 1, 0);
    parallel_ranges(ranks_.threads(), users().size(), kUsersPerTask, [&](Range part, int /*thread*/) {
      for (std::size_t user = part.begin; user < part.end; ++user) {
        const std::uint32_t* read = thrown_[user].data();
        std::uint32_t* written = thrown_[user].data();
        for (std::size_t cell = user * kLevels; cell < (user + 1) * kLevels; ++cell) {
          std::uint32_t heavy = 0;
          const std::uint32_t* first = written;
          for (const std::uint32_t* end = read + counts_[cell].light + counts_[cell].heavy; read != end;
               ++read) {
            const std::uint32_t id = *written = ids[*read];
            heavy += id < thinned_.heavy_count ? 1 : 0;
            written += id != kAlone ? 1 : 0;
          }
          offsets[cell + 1] = static_cast<std::uint32_t>(written - first);
          counts_[cell] = {counts_[cell].light - (offsets[cell + 1] - heavy), counts_[cell].heavy - heavy};
        }
      }
    });
    std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
    Buffer<std::uint32_t> sets(offsets.back());
    for (std::size_t user = 0; user < users().size(); ++user) {
      const std::uint32_t first = offsets[user * kLevels];
      std::copy_n(thrown_[user].data(), offsets[(user + 1) * kLevels] - first, sets.data() + first);
    }
    thinned_.sets = std::move(sets);
  }

  void add_up_cells() {
    sum_counts(ranks_, counts_);
    thinned_.alone.resize(cell_count());
    thinned_.members.resize(cell_count());
    for (std::size_t cell = 0; cell < cell_count(); ++cell) {
      const std::size_t level = cell % kLevels;
      const double lone = lone_gain(cell / kLevels) * (kLevelEdges[level + 1] - kLevelEdges[level]);
      thinned_.alone[cell] = static_cast<float>(gain_of(counts_[cell]) + lone) * kRoundUp;
      thinned_.members[cell] = thinned_.offsets[cell + 1] - thinned_.offsets[cell - level];
    }
    ranks_.sum(thinned_.members);
    thinned_.all_sets = static_cast<double>(ranks_.sum(thinned_.set_count));
    thinned_.all_members = static_cast<double>(ranks_.sum(thinned_.sets.size()));
  }

  const Instance& instance_;
  const RRSetPool& pool_;
  const Scoring& scoring_;
  const Communicator& ranks_;
  double light_gain_;
  double heavy_gain_;
  Buffer<std::uint32_t> weights_;              // for each of the pool's sets; 0 if it is not open
  std::vector<Buffer<std::uint32_t>> thrown_;  // for each user
  std::vector<CellCounts> counts_;
  ThinnedSets thinned_;
};

}  // namespace

ThinnedSets thin(const Instance& instance, const RRSetPool& pool, const Selection& plan,
                 const Scoring& scoring, Reduction reduction) {
  const RunControl::Phase phase(pool.source().control, "reduction");
  return Thinner(instance, pool, plan, scoring, reduction).run();
}

ThinnedSets replicate(const ThinnedSets& part) {
  const Communicator& ranks = part.ranks;
  const std::size_t cells = part.offsets.size() - 1;
  Buffer<std::uint32_t> lengths;  // of each cell, and then how many sets are heavy and light
  ThinnedSets all;
  ranks.agree([&] {
    all = part;
    lengths.resize(cells);
    for (std::size_t cell = 0; cell < cells; ++cell)
      lengths[cell] = part.offsets[cell + 1] - part.offsets[cell];
    lengths.insert(lengths.end(), {part.heavy_count, part.set_count - part.heavy_count});
  });
  const Pieces pieces(ranks, std::move(lengths));
  all.ranks = Communicator();
  all.heavy_count = pieces.whole[cells];
  all.set_count = all.heavy_count + pieces.whole[cells + 1];
  std::partial_sum(pieces.whole.data(), pieces.whole.data() + cells, all.offsets.data() + 1);

  const std::uint32_t heavy_shift = pieces.before[cells];
  const std::uint32_t light_shift = all.heavy_count + pieces.before[cells + 1] - part.heavy_count;
  const HostSums<std::uint32_t> sets(ranks, all.offsets.back());
  for (std::size_t cell = 0; cell < cells; ++cell) {
    std::uint32_t* next = sets.values().data() + all.offsets[cell] + pieces.before[cell];
    for (const std::uint32_t set : part.sets_of(cell))
      *next++ = set + (set < part.heavy_count ? heavy_shift : light_shift);
  }
  all.sets = sets.finish();
  return all;
}

}  // namespace amphib
