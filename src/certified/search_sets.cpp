#include "certified/search_sets.hpp"

#include <numeric>

#include "certified/tuning.hpp"

namespace amphib {
namespace {

constexpr std::uint32_t kDropped = UINT32_MAX;

// A few heavy sets would let in all their thousands of members, so those who owe their place to them are few.
std::vector<UserId> choose_contenders(const Instance& instance, const RRSetPool& pool, const Selection& plan,
                                      const Buffer<std::uint32_t>& open, double share) {
  const SetFamily& sets = pool.sets();
  // A member is held here and in the host's copy. Each thread also has a weight for each set.
  const double room =
      static_cast<double>(pool.source().pool_bytes) / (8 + 2 * sets.ranks.max(sets.ranks.threads()));
  std::vector<UserId> users = users_of(plan.seeds);
  const auto admit = [&](std::uint32_t heavy_weight, std::size_t most_users) {
    Buffer<std::uint32_t> weights = open;
    for (const SetId set : sets.heavy) weights[index_of(set)] *= heavy_weight;
    Admission admission{tuning::kSearchFloor * plan.price, most_users, room, pool.work(), HUGE_VAL, share};
    std::ranges::copy(admit_users(instance, sets, weights, admission), std::back_inserter(users));
    if (admission.lacked_room) pool.source().control.mark_incomplete(Limit::memory);
  };
  admit(0, std::max(tuning::kSearchUsers, 16 * plan.seeds.size()));
  if (sets.ranks.any(std::ranges::any_of(sets.heavy, [&](SetId set) { return open[index_of(set)] != 0; })))
    admit(static_cast<std::uint32_t>(sets.heavy_weight), tuning::kSearchHubs + 2 * plan.seeds.size());

  std::ranges::sort(users);
  users.erase(std::unique(users.begin(), users.end()), users.end());
  std::erase_if(users, [&](UserId user) { return !instance.users.is_allowed(user); });
  return users;
}

SetFamily keep_shared_sets(const SetFamily& pool, const std::vector<UserId>& users,
                           const Buffer<std::uint32_t>& open, double share) {
  SetFamily kept{pool.ranks, SetIndex(users.size()), {}, {}, pool.heavy_weight};
  std::vector<std::uint32_t> alone(users.size());
  pool.ranks.agree([&] {
    Buffer<std::uint8_t> holders = count_holders(
        pool.ranks.threads(), pool.index.set_count(), users.size(), [&](std::size_t i, auto visit) {
          pool.index[users[i]].for_each([&](SetId set) { visit(index_of(set)); });
        });
    for (const SetId set : pool.heavy) holders[index_of(set)] = 2;
    Buffer<std::uint32_t> new_id(holders.size());
    std::uint32_t count = 0;
    for (std::size_t set = 0; set < holders.size(); ++set) {
      const bool is_open = open[set] != 0;
      const bool is_shared = holders[set] > 1;
      const bool is_kept = is_open & is_shared;
      new_id[set] = is_kept ? count : kDropped - open[set];
      count += is_kept ? 1 : 0;
    }
    for (const SetId set : pool.heavy) {
      if (open[index_of(set)] != 0) kept.heavy.push_back(SetId{new_id[index_of(set)]});
    }

    kept.index.rebuild(count, pool.ranks.threads(), [&](Range block) {
      std::vector<std::uint32_t> sizes;
      Buffer<std::uint32_t> members;
      for (std::size_t i = block.begin; i < block.end; ++i) {
        const std::size_t first = members.size();
        members.resize(first + pool.index[users[i]].size() + 1);
        std::uint32_t* next = members.data() + first;
        std::uint32_t own = 0;
        pool.index[users[i]].for_each([&](SetId set) {
          const std::uint32_t id = *next = new_id[index_of(set)];
          own += id == kDropped - 1 ? 1 : 0;
          next += id < kDropped - 1 ? 1 : 0;
        });
        alone[i] = own;
        members.resize(next - members.data());
        sizes.push_back(static_cast<std::uint32_t>(members.size() - first));
      }
      RowBlock rows(sizes, count);
      for (std::size_t row = 0, first = 0; row < sizes.size(); first += sizes[row++])
        rows.add(row, SetRow::of_list(std::span(members).subspan(first, sizes[row])));
      return rows;
    });
  });

  pool.ranks.sum(alone);
  auto lone = std::make_shared<std::vector<double>>(users.size());
  for (std::size_t i = 0; i < users.size(); ++i) (*lone)[i] = alone[i] + share * pool.lone(users[i]);
  kept.lone_weight = [lone](UserId user) { return (*lone)[index_of(user)]; };
  kept.recount();
  return kept;
}

}  // namespace

SearchSets reduce_for_search(const Instance& instance, const RRSetPool& pool, const Selection& plan,
                             double rigour) {
  RunControl& control = pool.source().control;
  const RunControl::Phase phase(control, "reduction");
  const double hits = rigour * std::max(tuning::kSearchHits,
                                        tuning::kSearchHitsPerSeed * static_cast<double>(plan.seeds.size()));
  // Heavy sets are few already.
  const double share = pool.finished_large() > 0 && pool.sets().heavy_weight > tuning::kRareSets
                           ? 1
                           : std::min(1.0, hits / (plan.covered + 1));
  Buffer<std::uint32_t> open = open_sets(pool.sets().index, plan.seeds, tuning::kDecidingSeeds);
  const auto used = static_cast<std::uint64_t>(share * static_cast<double>(pool.size()));
  std::fill(open.data() + pool.partition().count_below(used), open.data() + open.size(), 0);
  const std::vector<UserId> users = choose_contenders(instance, pool, plan, open, share);
  control.drop_if_stopped();
  SearchSets reduced{instance.restricted_to(users), keep_shared_sets(pool.sets(), users, open, share), share};
  control.drop_if_stopped();
  if (control.ranks().size() == 1) {
    reduced.sets.ranks = Communicator();
    return reduced;
  }
  std::vector<UserId> everyone(users.size());
  for (std::size_t i = 0; i < users.size(); ++i) everyone[i] = id_at<UserId>(i);
  reduced.sets = replicate(reduced.sets, everyone);
  return reduced;
}

}  // namespace amphib
