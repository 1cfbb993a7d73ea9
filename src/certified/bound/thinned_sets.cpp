#include "certified/bound/thinned_sets.hpp"

#include <numeric>

#include "certified/bound/link_terms.hpp"
#include "certified/tuning.hpp"
#include "cluster/host_sums.hpp"
#include "cluster/pieces.hpp"

namespace amphib {
namespace {

constexpr std::uint32_t kAlone = UINT32_MAX;
constexpr std::size_t kUsersPerTask = 32;
constexpr int kScaleBits = 48;
constexpr float kRoundUp = 1 + 0x1p-22F;

// What the ranks add up for a cell.
struct CellCounts {
  std::uint32_t light = 0;
  std::uint32_t heavy = 0;
};

void sum_counts(const Communicator& ranks, std::vector<CellCounts>& counts) {
  ranks.sum(std::span(reinterpret_cast<std::uint32_t*>(counts.data()), 2 * counts.size()));
}

// The members of some users in open sets, user after user.
struct Thrown {
  Buffer<std::uint32_t> sets;
  Buffer<std::uint8_t> places;  // a member's level, and later its block as well
  std::array<Range, kUsersPerTask> of_user;
};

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
    const double price = std::min(plan.price, mean_yield) / scoring_.strength;
    // A floor above μ would hold every branch's bound up. Where money decides, the users with most sets do
    // not stand for the rest at all.
    const bool is_priced = instance_.users.has_costs() || instance_.shares_budget();
    Admission admission{
        share_of_price * price, std::max(tuning::kBoundUsers, 16 * plan.seeds.size()),
        std::min(0x1p31, static_cast<double>(pool_.source().pool_bytes) * ranks_.size() / kBytesPerMember),
        pool_.work(), is_priced ? 0 : price};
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
    thinned_.sizes.reserve(links.size());
    for (const auto& link : links) thinned_.sizes.push_back(link_size(instance_.rule, link.probability));
    thinned_.links = {table.offsets, std::move(links)};
  }

  // Calls visit(user, their thrown members, their range in those), side by side.
  template <class Visit>
  void for_each_user(Visit visit) {
    parallel_ranges(ranks_.threads(), users().size(), kUsersPerTask, [&](Range part, int /*thread*/) {
      Thrown& thrown = thrown_[part.begin / kUsersPerTask];
      for (std::size_t user = part.begin; user < part.end; ++user)
        visit(user, thrown, thrown.of_user[user - part.begin]);
    });
  }

  // Lists each user's open sets, but for those whose coin is above the ceiling.
  void throw_coins() {
    thinned_.ceilings.resize(users().size());
    thrown_.resize(users().size() / kUsersPerTask + 1);
    counts_.assign(cell_count(), {});
    const std::uint64_t key = pool_.source().key(Stream::thinning, pool_.partition().key);
    for_each_user([&](std::size_t user, Thrown& thrown, Range& own) {
      if (user % kUsersPerTask == 0 && pool_.source().control.will_drop()) is_dropped_ = true;
      if (is_dropped_) return;
      const SetRow row = pool_.sets().index[users()[user]];
      own.begin = thrown.sets.size();
      thrown.sets.resize(own.begin + row.size() + 1);
      std::uint32_t* sets = &thrown.sets[own.begin];
      std::size_t open = 0;
      row.for_each([&, weights = weights_.data()](SetId set) {
        sets[open] = static_cast<std::uint32_t>(set);
        open += weights[index_of(set)] != 0 ? 1 : 0;
      });

      thinned_.ceilings[user] = thinned_.reduced.instance.ceiling(id_at<UserId>(user));
      const Coins coins(key, users()[user], thinned_.ceilings[user], scoring_.strength);
      thrown.places.resize(own.begin + open + 1);
      own.end = own.begin + keep_below_ceiling(coins, {sets, open}, &thrown.places[own.begin], user);
      thrown.sets.resize(own.end);
    });
  }

  std::size_t keep_below_ceiling(const Coins& coins, std::span<std::uint32_t> sets, std::uint8_t* levels,
                                 std::size_t user) {
    const Partition partition = pool_.partition();
    std::array<std::uint32_t, kLevels + 1> sizes{};
    std::size_t kept = 0;
    for (const std::uint32_t set : sets) {
      const std::size_t level = coins.level(partition.number_of(set));
      ++sizes[level];
      sets[kept] = set;
      levels[kept] = static_cast<std::uint8_t>(level);
      kept += level < kLevels ? 1 : 0;
    }
    CellCounts* counts = &counts_[user * kLevels];
    for (std::size_t i = 0; i < kept && heavy_gain_ > 0; ++i)
      counts[levels[i]].heavy += is_heavy(sets[i]) ? 1 : 0;
    for (std::size_t level = 0; level < kLevels; ++level)
      counts[level].light = sizes[level] - counts[level].heavy;
    return kept;
  }

  // With the coins thrown, more users are known to be below the floor. They keep their ids, and have no sets.
  void drop_users_below_floor() {
    std::vector<CellCounts> totals = counts_;
    sum_counts(ranks_, totals);
    const BudgetConstraint<UserId>& constraint = thinned_.reduced.instance.users;
    thinned_.potential.resize(cell_count());
    double set_work = 0;
    double user_work = 1;
    for (std::size_t user = 0; user < users().size(); ++user) {
      double gain = 0;
      for (std::size_t cell = user * kLevels, level = 0; level < kLevels; ++cell, ++level) {
        gain += gain_of(totals[cell]);
        thinned_.potential[cell] =
            static_cast<float>(gain + lone_gain(user) * kLevelEdges[level + 1]) * kRoundUp;
      }
      const auto id = id_at<UserId>(user);
      if (constraint.is_settled(id) ||
          gain + lone_gain(user) > thinned_.reduced.floor * constraint.money_for(id)) {
        for (const CellCounts counts : std::span(totals).subspan(user * kLevels, kLevels))
          set_work += counts.light + counts.heavy;
        thinned_.all_potential += gain + lone_gain(user);
        user_work += tuning::kMembersPerBlockAndUser +
                     static_cast<double>(thinned_.links.size() > 0 ? thinned_.links[id].size() : 0);
        continue;
      }
      thrown_[user / kUsersPerTask].of_user[user % kUsersPerTask] = {};
      std::fill_n(&counts_[user * kLevels], kLevels, CellCounts());
      std::fill_n(&thinned_.potential[user * kLevels], kLevels, 0);
    }
    blocks_ = static_cast<std::size_t>(std::clamp<double>(set_work / user_work, 1, ThinnedSets::kMostBlocks));
    block_scale_ = (std::uint64_t{blocks_} << kScaleBits) / pool_.size();
  }

  // By the set's number in the whole pool, so that it is the same on any ranks.
  std::size_t block_of(std::size_t set) const {
    return pool_.partition().number_of(set) * block_scale_ >> kScaleBits;
  }

  Buffer<std::uint32_t> number_shared_sets() {
    const SetFamily& sets = pool_.sets();
    const Buffer<std::uint8_t> holders = count_holders(
        ranks_.threads(), sets.index.set_count(), users().size(), [&](std::size_t user, auto visit) {
          const Thrown& thrown = thrown_[user / kUsersPerTask];
          const Range own = thrown.of_user[user % kUsersPerTask];
          for (const std::uint32_t set : std::span(thrown.sets).subspan(own.begin, own.size())) visit(set);
        });
    Buffer<std::uint32_t> ids(holders.size());
    std::uint32_t next = 0;
    auto heavy = sets.heavy.begin();
    for (std::size_t block = 0, set = 0; block < blocks_; ++block) {
      const std::size_t end = std::min<std::size_t>(
          ids.size(), pool_.partition().count_below((((block + 1) << kScaleBits) - 1) / block_scale_ + 1));
      const auto heavy_end = std::lower_bound(heavy, sets.heavy.end(), id_at<SetId>(end));
      const auto is_shared = [&](SetId id) { return holders[index_of(id)] > 1; };
      std::uint32_t next_heavy = thinned_.starts.emplace_back(next);
      thinned_.starts.push_back(next +=
                                static_cast<std::uint32_t>(std::count_if(heavy, heavy_end, is_shared)));
      for (; set < end; ++set) {
        const bool is_light = !is_heavy(set);
        const bool is_held = is_shared(id_at<SetId>(set)) & is_light;
        ids[set] = is_held ? next : kAlone;
        next += is_held ? 1 : 0;
      }
      for (; heavy != heavy_end; ++heavy) ids[index_of(*heavy)] = is_shared(*heavy) ? next_heavy++ : kAlone;
    }
    thinned_.starts.push_back(next);
    return ids;
  }

  // Leaves in `counts_` only the sets that are not held.
  void hold_shared_sets() {
    using ByPlace = std::array<std::uint32_t, ThinnedSets::kMostBlocks * kLevels>;
    const Buffer<std::uint32_t> ids = number_shared_sets();
    Buffer<std::uint32_t>& offsets = thinned_.offsets;
    offsets.assign(blocks_ * cell_count() + 1, 0);
    thinned_.members.assign(cell_count(), 0);
    for_each_user([&](std::size_t user, Thrown& thrown, Range& own) {
      ByPlace sizes;  // NOLINT(*-member-init): the part in use is cleared
      std::fill_n(sizes.begin(), blocks_ * kLevels, 0);
      CellCounts* counts = &counts_[user * kLevels];
      std::size_t kept = own.begin;
      for (std::size_t i = own.begin; i < own.end; ++i) {
        const std::uint32_t set = thrown.sets[i];
        const std::uint32_t is_held = ids[set] != kAlone ? 1 : 0;
        if (heavy_gain_ > 0 && is_heavy(set)) {
          counts[thrown.places[i]].heavy -= is_held;
          counts[thrown.places[i]].light += is_held;
        }
        const std::size_t place = block_of(set) * kLevels + thrown.places[i];
        sizes[place] += is_held;
        thrown.sets[kept] = ids[set];
        thrown.places[kept] = static_cast<std::uint8_t>(place);
        kept += is_held;
      }
      own.end = kept;
      for (std::size_t place = 0; place < blocks_ * kLevels; ++place) {
        offsets[place / kLevels * cell_count() + user * kLevels + place % kLevels + 1] = sizes[place];
        counts[place % kLevels].light -= sizes[place];
        thinned_.members[user * kLevels + place % kLevels] += sizes[place];
      }
    });
    std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());

    Buffer<std::uint32_t> sets(offsets.back());
    for_each_user([&](std::size_t user, const Thrown& thrown, Range own) {
      ByPlace next;  // NOLINT(*-member-init): the part in use is written
      for (std::size_t block = 0; block < blocks_; ++block)
        std::copy_n(thinned_.cells_of(block, user), kLevels, &next[block * kLevels]);
      for (std::size_t i = own.begin; i < own.end; ++i) sets[next[thrown.places[i]]++] = thrown.sets[i];
    });
    thinned_.sets = std::move(sets);
  }

  void add_up_cells() {
    sum_counts(ranks_, counts_);
    thinned_.alone.resize(cell_count());
    for (std::size_t cell = 0; cell < cell_count(); ++cell) {
      const std::size_t level = cell % kLevels;
      const double lone = lone_gain(cell / kLevels) * (kLevelEdges[level + 1] - kLevelEdges[level]);
      thinned_.alone[cell] = static_cast<float>(gain_of(counts_[cell]) + lone) * kRoundUp;
      thinned_.members[cell] += level > 0 ? thinned_.members[cell - 1] : 0;
    }
    ranks_.sum(thinned_.members);
    thinned_.all_sets = static_cast<double>(ranks_.sum(thinned_.starts.back()));
    thinned_.all_members = static_cast<double>(ranks_.sum(thinned_.sets.size()));
  }

  const Instance& instance_;
  const RRSetPool& pool_;
  const Scoring& scoring_;
  const Communicator& ranks_;
  double light_gain_;
  double heavy_gain_;
  Buffer<std::uint32_t> weights_;  // for each of the pool's sets; 0 if it is not open
  std::vector<Thrown> thrown_;
  std::atomic<bool> is_dropped_ = false;
  std::size_t blocks_ = 1;
  std::uint64_t block_scale_ = 0;  // blocks for each set, in fixed point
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
  Buffer<std::uint32_t> lengths;  // of each cell of each block, and then of each run of ids
  ThinnedSets all;
  ranks.agree([&] {
    all = part;
    lengths.resize(cells + part.starts.size() - 1);
    std::transform(part.offsets.begin() + 1, part.offsets.end(), part.offsets.begin(), lengths.data(),
                   std::minus<>());
    std::transform(part.starts.begin() + 1, part.starts.end(), part.starts.begin(), &lengths[cells],
                   std::minus<>());
  });
  const Pieces pieces(ranks, std::move(lengths));
  all.ranks = Communicator();
  std::partial_sum(pieces.whole.data(), &pieces.whole[cells], all.offsets.data() + 1);
  std::partial_sum(&pieces.whole[cells], pieces.whole.data() + pieces.whole.size(), &all.starts[1]);

  const HostSums<std::uint32_t> sets(ranks, all.offsets.back());
  const auto shift_of = [&](std::size_t run) {
    return all.starts[run] + pieces.before[cells + run] - part.starts[run];
  };
  for (std::size_t block = 0, cell = 0; block < part.block_count(); ++block) {
    const std::uint32_t first_light = part.starts[2 * block + 1];
    // Not an array: GCC 12 at -O3 vectorizes a comparison that serves as an index into -1.
    const std::uint32_t for_heavy = shift_of(2 * block);
    const std::uint32_t for_light = shift_of(2 * block + 1);
    for (const std::size_t end = cell + part.alone.size(); cell < end; ++cell) {
      std::uint32_t* next = sets.values().data() + all.offsets[cell] + pieces.before[cell];
      for (const std::uint32_t set :
           part.sets.subspan(part.offsets[cell], part.offsets[cell + 1] - part.offsets[cell]))
        *next++ = set + (set < first_light ? for_heavy : for_light);
    }
  }
  all.sets = sets.finish();
  return all;
}

}  // namespace amphib
