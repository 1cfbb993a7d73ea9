#include "certified/bound/thinned_sets.hpp"

#include <numeric>

#include "certified/bound/link_terms.hpp"
#include "certified/bound/member_coins.hpp"
#include "cluster/host_sums.hpp"
#include "cluster/round_robin.hpp"

namespace amphib {
namespace {

// The best μ is seldom lower.
constexpr double kBoundFloor = 0.6;
// For a second try, when the first reduction gave too much away.
constexpr double kLightFloor = 0.25;
// That try needs no floor on so few.
constexpr std::size_t kFewUsers = 256;
constexpr std::size_t kBoundUsers = std::size_t{1} << 18;
// And one more for each of their links. A round then spends as long on its block as on the users.
constexpr double kMembersPerBlockAndUser = 130;

constexpr float kRoundUp = 1 + 0x1p-22F;
constexpr std::size_t kMostPlaces = SetBlock::kMost * kLevels;

void take_users(ThinnedSets& thinned, const Instance& instance, std::vector<UserId> users) {
  ReducedInstance& reduced = thinned.reduced;
  reduced.users = std::move(users);
  reduced.instance = instance.restricted_to(reduced.users);
  const auto& table = reduced.instance.layer.subscriptions;
  Buffer<Link<ProviderId>> links(table.links.begin(), table.links.end());
  thinned.sizes.resize(links.size());
  parallel_ranges(thinned.ranks.threads(), table.size(), 256, [&](Range part, int /*thread*/) {
    for (std::size_t user = part.begin; user < part.end; ++user) {
      std::sort(links.data() + table.offsets[user], links.data() + table.offsets[user + 1],
                [](auto a, auto b) { return std::tie(b.probability, a.to) < std::tie(a.probability, b.to); });
      for (std::size_t at = table.offsets[user]; at < table.offsets[user + 1]; ++at)
        thinned.sizes[at] = link_size(instance.rule, links[at].probability);
    }
  });
  thinned.links = {table.offsets, std::move(links)};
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
        lone_gain_(scoring.of_lone_sets()),
        // Weak seeds leave a set uncovered more often than strong ones of the same total.
        open_(pool.sets(), pool.sets().index.set_count(),
              reduction == Reduction::light ? Seeds() : plan.seeds,
              kDecidingSeeds + 2 * (1 - scoring.strength)) {
    thinned_.ranks = ranks_;
    add_up_closed_sets();
    const double light_floor = instance.user_count() > kFewUsers ? kLightFloor : 0;
    admit(plan, reduction == Reduction::light ? light_floor : kBoundFloor);
  }

  ThinnedSets run() {
    pool_.source().control.drop_if_stopped();
    find_ceilings();
    const std::vector<UserId> admitted = users_;
    MemberCoins coins(pool_, open_, admitted, ceilings_, scoring_.strength);
    std::vector<std::uint32_t> kept = drop_users_below_floor(coins);
    thinned_.blocks = coins.deliver(std::move(kept), block_count_);
    ranks_.agree([&] {
      thinned_.ceilings = own_items(ranks_, ceilings_);
      take_users(thinned_, instance_, own_items(ranks_, users_));
      measure_cells(coins);
      fill_cells(coins);
    });
    for (const SetBlock& block : thinned_.blocks)
      thinned_.all.sets += static_cast<double>(block.starts.back());
    thinned_.all.members = static_cast<double>(ranks_.sum(thinned_.sets.size()));
    thinned_.all.users = static_cast<double>(users_.size());
    return std::move(thinned_);
  }

 private:
  double gain_of(std::uint32_t light, std::uint32_t heavy) const {
    return light * light_gain_ + heavy * heavy_gain_;
  }
  double lone_gain(std::size_t user) const {
    return pool_.sets().lone(users_[user]) * lone_gain_ * ceilings_[user];
  }

  // A heavy set weighs as many ordinary ones as its first member gains.
  std::uint32_t heavy_weight() const {
    return static_cast<std::uint32_t>(heavy_gain_ > 0 ? std::max(2.0, std::ceil(heavy_gain_ / light_gain_))
                                                      : 0);
  }

  void add_up_closed_sets() {
    const SetFamily& sets = pool_.sets();
    ensure(sets.heavy.empty() || heavy_weight() <= sets.counted_heavy_weight(),
           "the pool's counts are at least the bound's");
    if (heavy_weight() == 0) open_.close_heavy();
    std::array<std::uint64_t, 2> counts = {
        sets.index.set_count() - sets.heavy.size() - (open_.all.size() - open_.heavy_count),
        open_.heavy_count};
    ranks_.sum(counts);
    const auto decided_light = static_cast<double>(counts[0]);
    const auto open_heavy = static_cast<double>(counts[1]);
    thinned_.all.decided =
        scoring_.of_covered_set() *
        (decided_light + (heavy_weight() > 0 ? sets.large - sets.heavy_weight * open_heavy : 0));
    thinned_.all.constant = (decided_light + sets.large - open_heavy) * scoring_.of_covered_set() +
                            open_heavy * scoring_.of_set(0, scoring_.heavy_weight);
  }

  void admit(const Selection& plan, double share_of_price) {
    constexpr double kBytesPerMember = 16;  // as drawn, as sent, and as held
    constexpr double kBytesPerUser = 720;   // their cells, sums, links and corners
    // μ is paid on the whole budget, so it is never worth more than the plan's mean yield. The last seed's
    // yield can be, where providers took most of a shared budget.
    const double mean_yield =
        plan.covered / std::max(instance_.users.money(instance_.users.budget()), 1e-100);
    const double price = std::min(plan.price, mean_yield) / scoring_.strength;
    // A floor above μ would hold every branch's bound up. Where money decides, the users with most sets do
    // not stand for the rest at all.
    const bool is_priced = instance_.users.has_costs() || instance_.shares_budget();
    Admission admission{
        share_of_price * price,
        std::max(kBoundUsers, 16 * plan.seeds.size()),
        std::min(0x1p31, static_cast<double>(pool_.source().pool_bytes) * ranks_.size() / kBytesPerMember),
        pool_.work(),
        is_priced ? 0 : price,
        1,
        kBytesPerUser / kBytesPerMember};
    users_ = admit_users(instance_, pool_.sets(), open_, heavy_weight(), admission);
    thinned_.reduced.floor = admission.floor * light_gain_;
    if (admission.lacked_room) pool_.source().control.mark_incomplete(Limit::memory);
  }

  void find_ceilings() {
    const std::vector<UserId> own = own_items(ranks_, users_);
    std::vector<double> ceilings(own.size());
    parallel_ranges(ranks_.threads(), own.size(), 256, [&](Range part, int /*thread*/) {
      for (std::size_t i = part.begin; i < part.end; ++i) ceilings[i] = instance_.ceiling(own[i]);
    });
    ceilings_ = join_items(ranks_, ceilings);
  }

  // With the coins drawn, more users are known to be below the floor. Returns the places that the rest had.
  std::vector<std::uint32_t> drop_users_below_floor(const MemberCoins& coins) {
    std::vector<std::uint32_t> kept;
    double set_work = 0;
    double user_work = 1;
    for (std::uint32_t user = 0; user < users_.size(); ++user) {
      const UserId id = users_[user];
      const auto [light, heavy] = coins.count_of(user);
      const double gain = gain_of(light, heavy) + lone_gain(user);
      if (!instance_.users.is_settled(id) && gain <= thinned_.reduced.floor * instance_.users.money_for(id))
        continue;
      users_[kept.size()] = id;
      ceilings_[kept.size()] = ceilings_[user];
      kept.push_back(user);
      thinned_.all.potential += gain;
      set_work += light + heavy;
      user_work +=
          kMembersPerBlockAndUser +
          static_cast<double>(instance_.layer.exists() ? instance_.layer.subscriptions[id].size() : 0);
    }
    users_.resize(kept.size());
    ceilings_.resize(kept.size());
    block_count_ = static_cast<std::size_t>(std::clamp<double>(set_work / user_work, 1, SetBlock::kMost));
    return kept;
  }

  template <class Visit>
  void for_each_own_user(Visit visit) const {
    parallel_ranges(ranks_.threads(), thinned_.user_count(), OpenRows::kUsersPerTask,
                    [&](Range part, int /*thread*/) {
                      for (std::size_t user = part.begin; user < part.end; ++user) visit(user);
                    });
  }

  void measure_cells(const MemberCoins& coins) {
    const std::size_t cells = thinned_.user_count() * kLevels;
    thinned_.offsets.assign(thinned_.blocks.size() * cells + 1, 0);
    thinned_.alone.resize(cells);
    thinned_.potential.resize(cells);
    thinned_.members.resize(cells);
    for_each_own_user([&](std::size_t user) { measure_cells_of(user, coins); });
    std::partial_sum(thinned_.offsets.begin(), thinned_.offsets.end(), thinned_.offsets.begin());
  }

  void measure_cells_of(std::size_t user, const MemberCoins& coins) {
    using ByKind = std::array<std::uint32_t, MemberCoins::kKinds>;
    const std::size_t places = thinned_.blocks.size() * kLevels;
    std::array<ByKind, kMostPlaces> counts;  // NOLINT(*-member-init): the part in use is cleared
    std::fill_n(counts.begin(), places, ByKind());
    for (const MemberCoins::Piece& piece : coins.pieces_of(user)) {
      for (std::size_t i = 0; i < piece.words.size(); ++i)
        ++counts[piece.places[i]][piece.words[i] % MemberCoins::kKinds];
    }

    const double lone = lone_gain(place_among_all(ranks_, user));
    double gain = 0;
    double alone = 0;
    std::uint32_t members = 0;
    for (std::size_t level = 0; level < kLevels; ++level) {
      const std::size_t cell = user * kLevels + level;
      ByKind sums{};
      for (std::size_t block = 0; block < thinned_.blocks.size(); ++block) {
        const ByKind& some = counts[block * kLevels + level];
        std::ranges::transform(some, sums, sums.begin(), std::plus<>());
        thinned_.offsets[block * thinned_.alone.size() + cell + 1] =
            some[MemberCoins::kHeld] + some[MemberCoins::kHeld + MemberCoins::kHeavy];
      }
      const auto [light, heavy, held_light, held_heavy] = sums;
      gain += gain_of(light + held_light, heavy + held_heavy);
      alone +=
          static_cast<float>(gain_of(light, heavy) + lone * (kLevelEdges[level + 1] - kLevelEdges[level])) *
          kRoundUp;
      thinned_.potential[cell] = static_cast<float>(gain + lone * kLevelEdges[level + 1]) * kRoundUp;
      thinned_.alone[cell] = alone;
      thinned_.members[cell] = members += held_light + held_heavy;
    }
  }

  // A member of a set that is not held is written to a spare place, which saves a branch.
  void fill_cells(const MemberCoins& coins) {
    Buffer<std::uint32_t> sets(thinned_.offsets.back());
    for_each_own_user([&](std::size_t user) {
      std::array<std::uint32_t*, kMostPlaces + 1> next;  // NOLINT(*-member-init): the part in use is written
      std::uint32_t spare = 0;
      next.front() = &spare;
      for (std::size_t place = 0; place < thinned_.blocks.size() * kLevels; ++place)
        next[place + 1] = sets.data() + thinned_.cells_of(place / kLevels, user)[place % kLevels];
      for (const MemberCoins::Piece& piece : coins.pieces_of(user)) {
        for (std::size_t i = 0; i < piece.words.size(); ++i) {
          const std::uint32_t word = piece.words[i];
          const std::size_t is_held = word / MemberCoins::kHeld % 2;
          std::uint32_t*& at = next[(piece.places[i] + 1) * is_held];
          *at = word / MemberCoins::kKinds;
          at += is_held;
        }
      }
    });
    thinned_.sets = std::move(sets);
  }

  const Instance& instance_;
  const RRSetPool& pool_;
  const Scoring& scoring_;
  const Communicator& ranks_;
  double light_gain_;
  double heavy_gain_;
  double lone_gain_;
  OpenSets open_;
  // Of all ranks.
  std::vector<UserId> users_;
  std::vector<double> ceilings_;
  std::size_t block_count_ = 1;
  ThinnedSets thinned_;
};

}  // namespace

ThinnedSets thin(const Instance& instance, const RRSetPool& pool, const Selection& plan,
                 const Scoring& scoring, Reduction reduction) {
  const RunControl::Phase phase(pool.source().control, "reduction");
  return Thinner(instance, pool, plan, scoring, reduction).run();
}

ThinnedSets replicate(const ThinnedSets& part, const Instance& instance) {
  const Communicator& ranks = part.ranks;
  ThinnedSets whole{.ranks = Communicator(),
                    .reduced = {.floor = part.reduced.floor},
                    .ceilings = join_items(ranks, part.ceilings),
                    .blocks = part.blocks,
                    .alone = join_items(ranks, part.alone, kLevels),
                    .potential = join_items(ranks, part.potential, kLevels),
                    .members = join_items(ranks, part.members, kLevels),
                    .all = part.all};
  std::vector<UserId> users = join_items(ranks, part.reduced.users);
  ranks.agree([&] {
    take_users(whole, instance, std::move(users));
    whole.offsets.assign(whole.blocks.size() * whole.alone.size() + 1, 0);
  });
  // Calls visit(a user's cells in the part, where they are in the whole's offsets).
  const auto for_each_run = [&](auto visit) {
    for (std::size_t block = 0; block < part.blocks.size(); ++block) {
      for (std::size_t user = 0; user < part.user_count(); ++user)
        visit(part.cells_of(block, user),
              whole.cells_of(block, place_among_all(ranks, user)) - whole.offsets.data());
    }
  };
  for_each_run([&](const std::uint32_t* cells, std::size_t at) {
    std::transform(cells + 1, cells + 1 + kLevels, cells, &whole.offsets[at + 1], std::minus<>());
  });
  ranks.sum(whole.offsets);
  std::partial_sum(whole.offsets.begin(), whole.offsets.end(), whole.offsets.begin());

  const HostSums<std::uint32_t> sets(ranks, whole.offsets.back());
  for_each_run([&](const std::uint32_t* cells, std::size_t at) {
    std::copy(part.sets.data() + cells[0], part.sets.data() + cells[kLevels],
              sets.values().data() + whole.offsets[at]);
  });
  whole.sets = sets.finish();
  return whole;
}

}  // namespace amphib
