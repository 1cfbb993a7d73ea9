#include "explain/contributions.hpp"

#include <numeric>

namespace amphib {
namespace {

constexpr double kEnoughMembers = 1e5;  // and 100 for each seed

std::uint64_t to_fixed(double chance) { return static_cast<std::int64_t>(chance * kCertain); }

// Sums over sets: for each seed what it alone adds, for each seed what it adds to those before it, and
// for each provider what it alone adds.
class Tally {
 public:
  Tally(const Instance& instance, const Solution& plan)
      : seeds_(plan.users.seeds), others_(seeds_.size()), factors_(plan.providers.size(), 1) {
    for (std::size_t seed = 0; seed < seeds_.size() && instance.layer.exists(); ++seed) {
      // A seed's activation without one link is that by the links before it, combined with that by those
      // after.
      std::vector<float> links;
      double before = 0;
      for (const auto [provider, probability] : instance.layer.subscriptions[seeds_[seed].user]) {
        const auto found = std::ranges::lower_bound(plan.providers, provider);
        if (found == plan.providers.end() || *found != provider) continue;
        others_[seed].emplace_back(found - plan.providers.begin(), static_cast<float>(before));
        before = combine(instance.rule, before, links.emplace_back(probability));
      }
      double after = 0;
      for (std::size_t link = links.size(); link-- > 0;) {
        float& activation = others_[seed][link].second;
        activation = static_cast<float>(combine(instance.rule, activation, after));
        after = combine(instance.rule, after, links[link]);
      }
    }
    sums.resize(2 * seeds_.size() + plan.providers.size());
  }

  // `members` are the places of one set's seeds, ascending.
  void add(std::span<const std::uint32_t> members, double weight) {
    double miss = weight;
    for (const std::uint32_t seed : members) {
      sums[seeds_.size() + seed] += to_fixed(miss * seeds_[seed].activation);
      miss *= miss_of(seeds_[seed].activation);
    }
    if (miss < kLeastMiss * kLeastMiss * kLeastMiss) return;  // no one seed or provider matters here
    for (const std::uint32_t seed : members) {
      const double own = miss_of(seeds_[seed].activation);
      sums[seed] += to_fixed(miss / own - miss);
      for (const auto& [provider, activation] : others_[seed])
        factors_[provider] *= miss_of(activation) / own;
    }
    for (const std::uint32_t seed : members) {
      for (const auto& [provider, activation] : others_[seed]) {
        sums[2 * seeds_.size() + provider] +=
            to_fixed(std::max(0.0, miss * std::exchange(factors_[provider], 1) - miss));
      }
    }
  }

  std::vector<std::uint64_t> sums;

 private:
  static constexpr double kLeastMiss = 1e-60;  // so that a certain seed can be divided out again
  static double miss_of(float activation) { return std::max(kLeastMiss, 1 - double{activation}); }

  const Seeds& seeds_;
  std::vector<std::vector<std::pair<std::size_t, float>>>
      others_;  // each seed's activation without each provider
  std::vector<double> factors_;
};

// Calls visit(is_heavy, places) for each of this rank's heavy sets and first `sets` others that holds any
// seed.
template <class Visit>
void for_each_seeded_set(const SetFamily& family, std::size_t sets, const Seeds& seeds, Visit visit) {
  // The heavy sets come last. Slot 0 takes the sets that are left out.
  Buffer<std::uint32_t> slots(family.index.set_count(), 0);
  std::iota(slots.data(), slots.data() + sets, 1);
  for (std::size_t i = 0; i < family.heavy.size(); ++i)
    slots[index_of(family.heavy[i])] = static_cast<std::uint32_t>(sets + 1 + i);

  Buffer<std::uint32_t> ends(sets + family.heavy.size() + 3, 0);
  for (const Seed& seed : seeds)
    family.index[seed.user].for_each([&](SetId set) { ++ends[slots[index_of(set)] + 2]; });
  ends[2] = 1;
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  Buffer<std::uint32_t> places(ends.back());
  for (std::uint32_t place = 0; place < seeds.size(); ++place) {
    family.index[seeds[place].user].for_each([&](SetId set) {
      const std::uint32_t slot = slots[index_of(set)];
      places[ends[slot + 1]] = place;
      ends[slot + 1] += slot != 0 ? 1 : 0;
    });
  }
  ends[1] = 1;
  for (std::size_t slot = 1; slot + 2 < ends.size(); ++slot) {
    if (ends[slot] < ends[slot + 1])
      visit(slot > sets, std::span(places).subspan(ends[slot], ends[slot + 1] - ends[slot]));
  }
}

}  // namespace

Contributions measure_contributions(const Instance& instance, const RRSetPool& pool, const Solution& plan) {
  const SetFamily& family = pool.sets();
  const Seeds& seeds = plan.users.seeds;
  std::uint64_t members = 0;
  for (const Seed& seed : seeds) members += family.index[seed.user].size();
  const double wanted = kEnoughMembers + 100 * static_cast<double>(seeds.size());
  const double share = std::min(1.0, wanted / static_cast<double>(family.ranks.sum(members) + 1));
  const auto sets = static_cast<std::uint64_t>(std::ceil(share * static_cast<double>(pool.size())));
  const double part = static_cast<double>(sets) / static_cast<double>(pool.size());

  Tally tally(instance, plan);
  family.ranks.hold_failure([&] {
    for_each_seeded_set(family, pool.partition().count_below(sets), seeds,
                        [&](bool is_heavy, std::span<const std::uint32_t> places) {
                          tally.add(places, is_heavy ? part * family.heavy_weight : 1);
                        });
  });
  family.ranks.sum(tally.sums);
  for (std::uint32_t place = 0; place < seeds.size(); ++place)
    tally.add({&place, 1}, part * family.lone(seeds[place].user));

  const auto spreads = [&](std::size_t first, std::size_t count) {
    std::vector<double> values;
    for (const std::uint64_t sum : std::span(tally.sums).subspan(first, count))
      values.push_back(pool.spread_of(from_fixed(sum) / part));
    return values;
  };
  Contributions found{spreads(2 * seeds.size(), plan.providers.size()), spreads(0, seeds.size()),
                      spreads(seeds.size(), seeds.size())};
  std::partial_sum(found.prefixes.begin(), found.prefixes.end(), found.prefixes.begin());
  return found;
}

}  // namespace amphib
