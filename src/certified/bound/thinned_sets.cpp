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

constexpr double kBytesPerMember = 16;  // as drawn, as sent, and as held
constexpr double kBytesPerUser = 720;   // their cells, sums, links and corners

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
  Thinner(const Verifier& scored, const Selection& plan, Reduction reduction)
      : scored_(scored),
        instance_(scored.instance()),
        pool_(scored.pool()),
        scoring_(scored.scoring()),
        ranks_(pool_.sets().ranks),
        light_gain_(scoring_.first_gain(kMissedKind)),
        heavy_gain_(scoring_.first_gain(kHeavyKind)),
        // Weak seeds leave a set uncovered more often than strong ones of the same total.
        open_(pool_.sets(), pool_.sets().index.set_count(),
              reduction == Reduction::light ? Seeds() : plan.seeds,
              kDecidingSeeds + 2 * (1 - scoring_.strength)) {
    add_up_closed_sets();
    const double light_floor = instance_.user_count() > kFewUsers ? kLightFloor : 0;
    admit(plan, reduction == Reduction::light ? light_floor : kBoundFloor);
  }

  ThinnedSets run(double few_members) {
    pool_.source().control.drop_if_stopped();
    find_bands();
    const std::vector<UserId> admitted = users_;
    MemberCoins coins(scored_, open_, admitted, bands_);
    std::vector<std::uint32_t> kept = drop_users_below_floor(coins);
    const double room = static_cast<double>(pool_.source().pool_bytes) / 4;
    const bool is_small =
        members_ + (kMembersPerBlockAndUser + ranks_.size()) * static_cast<double>(users_.size()) +
                thinned_.all.links <=
            few_members &&
        kBytesPerMember * members_ + kBytesPerUser * static_cast<double>(users_.size()) <= room;
    const Communicator& dealers = thinned_.ranks = is_small ? Communicator(ranks_.threads()) : ranks_;
    thinned_.blocks = coins.deliver(std::move(kept), block_count_, dealers);
    dealers.agree([&] {
      thinned_.bands = own_items(dealers, bands_);
      take_users(thinned_, instance_, own_items(dealers, users_));
      measure_cells(coins);
      fill_cells(coins);
    });
    for (const SetBlock& block : thinned_.blocks)
      thinned_.all.sets += static_cast<double>(block.starts.back());
    thinned_.all.members = static_cast<double>(dealers.sum(thinned_.sets.size()));
    thinned_.all.has_costs = instance_.users.has_costs();
    thinned_.all.users = static_cast<double>(users_.size());
    return std::move(thinned_);
  }

 private:
  double gain_of(std::uint32_t light, std::uint32_t heavy) const {
    return light * light_gain_ + heavy * heavy_gain_;
  }
  // For each unit of activation.
  double lone_gain(std::size_t user) const { return pool_.sets().lone(users_[user]) * scoring_.lone_gain; }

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
    const SetKinds& kinds = scored_.kinds();
    std::vector<std::uint64_t> open(kinds.counts.size());
    SetRow(open_.all.words(), sets.index.set_count()).for_each([&](SetId set) { ++open[kinds[set]]; });
    ranks_.sum(open);
    ThinnedTotals& all = thinned_.all;
    all.constant = kinds.cut * scoring_.of_covered_set(kHeavyKind);
    for (SetKind kind = 0; kind < scoring_.kind_count(); ++kind) {
      const double closed =
          static_cast<double>(kinds.counts[kind] - open[kind]) * scoring_.of_covered_set(kind);
      all.constant += closed + static_cast<double>(open[kind]) * scoring_.of_set(0, kind);

      if (open[kind] > 0) all.kinds = static_cast<SetKind>(kind + 1);
    }
  }

  void admit(const Selection& plan, double share_of_price) {
    // μ is paid on the whole budget, so it is never worth more than the plan's mean yield. The last seed's
    // yield can be, where providers took most of a shared budget.
    const double mean_yield =
        plan.covered / std::max(instance_.users.money(instance_.users.budget()), 1e-100);
    // It is counted in sets that each gain as much as any can.
    const double most_gain = std::max(light_gain_, scoring_.lone_gain * scoring_.strength);
    const double price = std::min(plan.price, mean_yield) / scoring_.strength *
                         std::midpoint(scoring_.usual_gain(), light_gain_) / most_gain;
    // A floor above μ would hold every branch's bound up. Where money decides, the users with most sets do
    // not stand for the rest at all.
    const bool is_priced = instance_.users.has_costs() || instance_.shares_budget();
    Admission admission{
        heavy_weight(),
        share_of_price * price,
        std::max(kBoundUsers, 16 * plan.seeds.size()),
        std::min(0x1p31, static_cast<double>(pool_.source().pool_bytes) * ranks_.size() / kBytesPerMember),
        pool_.work(),
        is_priced ? 0 : price,
        1,
        kBytesPerUser / kBytesPerMember};
    users_ = admit_users(instance_, pool_.sets(), open_, {&admission, 1});
    thinned_.reduced.floor = admission.floor * most_gain;
    if (admission.lacked_room) pool_.source().control.mark_incomplete(Limit::memory);
  }

  void find_bands() {
    const std::vector<UserId> own = own_items(ranks_, users_);
    std::vector<Bands> bands(own.size());
    parallel_ranges(ranks_.threads(), own.size(), 256, [&](Range part, int /*thread*/) {
      for (std::size_t i = part.begin; i < part.end; ++i) bands[i] = scoring_.bands_of(instance_, own[i]);
    });
    bands_ = join_items(ranks_, bands, users_.size());
  }

  // With the coins drawn, more users are known to be below the floor. Returns the places that the rest had.
  std::vector<std::uint32_t> drop_users_below_floor(const MemberCoins& coins) {
    std::vector<std::uint32_t> kept;

    for (std::uint32_t user = 0; user < users_.size(); ++user) {
      const UserId id = users_[user];
      const auto [light, heavy] = coins.count_of(user);
      const double gain = gain_of(light, heavy) + lone_gain(user) * bands_[user].ceiling();
      if (!instance_.users.is_settled(id) && gain <= thinned_.reduced.floor * instance_.users.money_for(id))
        continue;
      users_[kept.size()] = id;
      bands_[kept.size()] = bands_[user];
      kept.push_back(user);
      thinned_.all.potential += gain;
      members_ += light + heavy;
      thinned_.all.links +=
          static_cast<double>(instance_.layer.exists() ? instance_.layer.subscriptions[id].size() : 0);
    }
    users_.resize(kept.size());
    bands_.resize(kept.size());
    const double user_work =
        1 + kMembersPerBlockAndUser * static_cast<double>(kept.size()) + thinned_.all.links;
    block_count_ = static_cast<std::size_t>(std::clamp<double>(members_ / user_work, 1, SetBlock::kMost));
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
    struct Sums {
      std::uint64_t alone;
      std::uint32_t held;
      std::uint32_t heavy;  // of those
    };
    std::array<Sums, kMostPlaces> by_place;  // NOLINT(*-member-init): the part in use is cleared
    std::fill_n(by_place.begin(), thinned_.blocks.size() * kLevels, Sums());
    for (const MemberCoins::Piece& piece : coins.pieces_of(user)) {
      for (std::size_t i = 0; i < piece.words.size(); ++i) {
        const std::uint32_t word = piece.words[i];
        const std::uint32_t is_held = word / MemberCoins::kHeld % 2;
        Sums& sums = by_place[piece.places[i]];
        sums.alone += word / MemberCoins::kFlags & (is_held - 1);
        sums.held += is_held;
        sums.heavy += word & MemberCoins::kHeavy;
      }
    }

    const std::size_t place = place_among_all(thinned_.ranks, user);
    Sums all{};
    for (std::size_t level = 0; level < kLevels; ++level) {
      const std::size_t cell = user * kLevels + level;
      for (std::size_t block = 0; block < thinned_.blocks.size(); ++block) {
        const Sums& some = by_place[block * kLevels + level];
        all = {all.alone + some.alone, all.held + some.held, all.heavy + some.heavy};
        thinned_.offsets[block * thinned_.alone.size() + cell + 1] = some.held;
      }
      thinned_.alone[cell] = static_cast<double>(all.alone) / MemberCoins::kGainUnits * light_gain_ +
                             lone_gain(place) * bands_[place].edges[level + 1];
      thinned_.potential[cell] =
          static_cast<float>(thinned_.alone[cell] + gain_of(all.held - all.heavy, all.heavy)) * kRoundUp;
      thinned_.members[cell] = all.held;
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
          *at = word / MemberCoins::kFlags;
          at += is_held;
        }
      }
    });
    thinned_.sets = std::move(sets);
  }

  const Verifier& scored_;
  const Instance& instance_;
  const RRSetPool& pool_;
  const Scoring& scoring_;
  const Communicator& ranks_;
  double light_gain_;
  double heavy_gain_;

  OpenSets open_;
  // Of all ranks.
  std::vector<UserId> users_;
  std::vector<Bands> bands_;
  double members_ = 0;
  std::size_t block_count_ = 1;
  ThinnedSets thinned_;
};

}  // namespace

ThinnedSets thin(const Verifier& scored, const Selection& plan, Reduction reduction, double few_members) {
  const RunControl::Phase phase(scored.pool().source().control, "reduction");
  return Thinner(scored, plan, reduction).run(few_members);
}

ThinnedSets replicate(const ThinnedSets& part, const Instance& instance) {
  const Communicator& ranks = part.ranks;
  const auto count = static_cast<std::size_t>(part.all.users);
  ThinnedSets whole{.ranks = Communicator(),
                    .reduced = {.floor = part.reduced.floor},
                    .bands = join_items(ranks, part.bands, count),
                    .blocks = part.blocks,
                    .alone = join_items(ranks, part.alone, count, kLevels),
                    .potential = join_items(ranks, part.potential, count, kLevels),
                    .members = join_items(ranks, part.members, count, kLevels),
                    .all = part.all};
  for (SetBlock& block : whole.blocks) block.kinds = ranks.concatenate<SetKind>(block.kinds);
  std::vector<UserId> users = join_items(ranks, part.reduced.users, count);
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

ThinnedSets divide(const ThinnedSets& whole, const Communicator& ranks, const Instance& instance) {
  ThinnedSets part{.ranks = ranks,
                   .reduced = {.floor = whole.reduced.floor},
                   .bands = own_items(ranks, whole.bands),
                   .alone = own_items(ranks, whole.alone, kLevels),
                   .potential = own_items(ranks, whole.potential, kLevels),
                   .members = own_items(ranks, whole.members, kLevels),
                   .all = whole.all};
  take_users(part, instance, own_items(ranks, whole.reduced.users));
  Buffer<std::uint32_t> sets;
  sets.reserve(whole.sets.size() / ranks.size() / 8 * 9);
  for (std::size_t number = 0; number < whole.blocks.size(); ++number) {
    const Buffer<SetKind>& kinds = whole.blocks[number].kinds;
    SetBlock& block = part.blocks.emplace_back(SetBlock{{0}});
    for (int rank = 0; rank < ranks.size(); ++rank)
      block.starts.push_back(share_of(kinds.size(), rank, ranks.size()).end);
    block.kinds.assign(kinds.data() + block.starts[ranks.rank()],
                       kinds.data() + block.starts[ranks.rank() + 1]);
    for (std::size_t user = 0; user < part.user_count(); ++user) {
      const std::uint32_t* cells = whole.cells_of(number, place_among_all(ranks, user));
      for (std::size_t level = 0; level < kLevels; ++level)
        part.offsets.push_back(static_cast<std::uint32_t>(sets.size()) + cells[level] - cells[0]);
      sets.insert(sets.end(), whole.sets.data() + cells[0], whole.sets.data() + cells[kLevels]);
    }
  }
  part.offsets.push_back(static_cast<std::uint32_t>(sets.size()));
  part.sets = std::move(sets);
  return part;
}

}  // namespace amphib
