#include "certified/search_sets.hpp"

#include <numeric>

namespace amphib {
namespace {

constexpr double kSearchFloor = 0.8;
// The search takes a first part of the pool, of which the plan covers this many sets. A higher goal takes
// more in proportion.
constexpr double kSearchHits = 30'000;
constexpr std::size_t kSearchUsers = std::size_t{1} << 16;
// Users who are admitted for their heavy sets.
constexpr std::size_t kSearchHubs = 512;

// A few heavy sets would let in all their thousands of members, so those who owe their place to them are few.
std::vector<UserId> choose_contenders(const Instance& instance, const RRSetPool& pool, const Selection& plan,
                                      const OpenSets& open, double share) {
  const SetFamily& sets = pool.sets();
  // A member is held in the open rows, here and in the host's copy. Each thread also has a weight for each
  // set.
  const double room = static_cast<double>(pool.source().pool_bytes) / (12 + 2 * sets.ranks.most_threads());
  constexpr double kMembersPerUser = 12;  // for their links, values and place in greedy
  const auto admission = [&](std::uint32_t heavy_weight, std::size_t most_users) {
    return Admission{
        heavy_weight,   kSearchFloor * plan.price, most_users, room, pool.work(), HUGE_VAL, share,
        kMembersPerUser};
  };
  std::vector admissions = {admission(0, std::max(kSearchUsers, 16 * plan.seeds.size()))};
  if (pool.finished_large() > 0)
    admissions.push_back(
        admission(static_cast<std::uint32_t>(sets.heavy_weight), kSearchHubs + 2 * plan.seeds.size()));
  std::vector<UserId> users = admit_users(instance, sets, open, admissions);
  if (std::ranges::any_of(admissions, &Admission::lacked_room))
    pool.source().control.mark_incomplete(Limit::memory);

  std::vector<UserId> seeded = users_of(plan.seeds);
  std::ranges::sort(seeded);
  std::ranges::inplace_merge(users, users.insert(users.end(), seeded.begin(), seeded.end()));
  users.erase(std::unique(users.begin(), users.end()), users.end());
  std::erase_if(users, [&](UserId user) { return !instance.users.is_allowed(user); });
  return users;
}

SetFamily keep_shared_sets(const SetFamily& pool, const std::vector<UserId>& users, const OpenSets& open,
                           double share) {
  SetFamily kept{pool.ranks, SetIndex(users.size()), {}, {}, pool.heavy_weight};
  std::vector<std::uint32_t> alone(users.size());
  pool.ranks.hold_failure([&] {
    OpenRows rows(pool, open, users);
    parallel_ranges(
        pool.ranks.threads(), users.size(), OpenRows::kUsersPerTask, [&](Range task, int /*thread*/) {
          rows.fill(task, [](std::size_t /*user*/, std::span<std::uint32_t> row) { return row.size(); });
        });
    std::vector<std::uint32_t> all_rows(users.size());
    std::iota(all_rows.begin(), all_rows.end(), 0);
    SetMask held = rows.shared_sets(all_rows);
    for (const SetId set : pool.heavy) {
      if (open.heavy.contains(set)) held.insert(set);
    }
    const RankedIds<SetId> ids(held.words());
    const std::size_t count = held.size();
    for (const SetId set : pool.heavy) {
      if (open.heavy.contains(set)) kept.heavy.push_back(SetId{ids.place_of(set)});
    }

    kept.index.rebuild(count, pool.ranks.threads(), [&](Range block) {
      std::vector<std::uint32_t> sizes;
      for (std::size_t user = block.begin; user < block.end; ++user) {
        const std::span<std::uint32_t> row = rows[user];
        std::uint32_t size = 0;
        for (const std::uint32_t set : row) {
          row[size] = ids.place_of(SetId{set});
          size += ids.contains(SetId{set}) ? 1 : 0;
        }
        alone[user] = static_cast<std::uint32_t>(row.size()) - sizes.emplace_back(size);
      }
      RowBlock made(sizes, count);
      for (std::size_t row = 0; row < sizes.size(); ++row)
        made.add(row, SetRow::of_list(rows[block.begin + row].first(sizes[row])));
      return made;
    });
  });

  pool.ranks.sum(alone);
  auto lone = std::make_shared<std::vector<double>>(users.size());
  for (std::size_t i = 0; i < users.size(); ++i) (*lone)[i] = alone[i] + share * pool.lone(users[i]);
  kept.lone_weight = [lone](UserId user) { return (*lone)[index_of(user)]; };
  return kept;
}

}  // namespace

SearchSets reduce_for_search(const Instance& instance, const RRSetPool& pool, const Selection& plan,
                             double rigour) {
  RunControl& control = pool.source().control;
  const RunControl::Phase phase(control, "reduction");
  const double share = std::min(1.0, rigour * kSearchHits / (plan.covered + 1));
  const auto used = static_cast<std::uint64_t>(share * static_cast<double>(pool.size()));
  const OpenSets open(pool.sets(), pool.partition().count_below(used), plan.seeds, kDecidingSeeds);
  const std::vector<UserId> users = choose_contenders(instance, pool, plan, open, share);
  control.drop_if_stopped();
  SearchSets reduced{instance.restricted_to(users), keep_shared_sets(pool.sets(), users, open, share), share};
  control.drop_if_stopped();
  std::vector<UserId> everyone(users.size());
  for (std::size_t i = 0; i < users.size(); ++i) everyone[i] = id_at<UserId>(i);
  if (control.ranks().size() > 1) reduced.sets = replicate(reduced.sets, everyone);
  reduced.sets.ranks = Communicator();
  reduced.sets.recount(Owners());
  return reduced;
}

}  // namespace amphib
