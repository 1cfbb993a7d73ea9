#include <algorithm>
#include <queue>
#include <tuple>
#include <vector>

#include "learn/held_out.hpp"
#include "network/provider_layer.hpp"
#include "support/random.hpp"

namespace amphib::learning {
namespace {

constexpr std::size_t kMostSeeds = 50;
constexpr std::size_t kUsersPerSeed = 20;
/// Each pick admits so many more candidates, the strongest first. Early cascades may be huge, and are few.
constexpr std::size_t kCandidatesPerSeed = 3;
constexpr int kStepsToRankBy = 3;
/// Plans are made on one batch of worlds, and tried on another. Each world takes a bit of a word.
constexpr std::uint64_t kFewestWorlds = 8;
constexpr std::uint64_t kMostWorlds = 64;
/// A batch may toss one coin for so many of the log's trials.
constexpr std::uint64_t kTrialsPerCoin = 4;

using OutArcs = Lists<Link<UserId>>;

/// Outcomes of all the arcs' coins, and who has been reached in each. The ranks divide them.
struct Worlds {
  /// The users that the seeds add, summed over the worlds. They stay reached if the seeds are `taken`.
  std::uint64_t spread(std::span<const UserId> seeds, bool taken) {
    std::uint64_t added = 0;
    for (std::uint64_t world = ranks.rank(); world < count; world += ranks.size()) {
      const std::uint64_t bit = std::uint64_t{1} << world;
      const std::uint64_t coins = draw(key, world);
      const auto reach = [&](UserId user) {
        if ((reached[index_of(user)] & bit) == 0) queue.push_back(user);
        reached[index_of(user)] |= bit;
      };
      queue.clear();
      std::ranges::for_each(seeds, reach);
      for (std::size_t next = 0; next < queue.size(); ++next) {  // NOLINT(modernize-loop-convert): it grows
        const std::span<const Link<UserId>> out = arcs[index_of(queue[next])];
        coins_tossed += out.size();
        for (std::uint64_t arc = out.data() - arcs.values.data(); const auto [to, probability] : out) {
          if (to_unit(draw(coins, arc++)) < probability) reach(to);
        }
      }
      added += queue.size();
      if (taken) continue;
      for (const UserId user : queue) reached[index_of(user)] &= ~bit;
    }
    return ranks.sum(added);
  }

  const Communicator& ranks;
  const OutArcs& arcs;
  std::uint64_t count;
  std::uint64_t key;
  std::uint64_t coins_tossed = 0;                                                // by this rank
  std::vector<std::uint64_t> reached = std::vector<std::uint64_t>(arcs.size());  // a bit for each world
  std::vector<UserId> queue;
};

/// By the expected number of short paths that start at them.
std::vector<UserId> strongest_users(const OutArcs& arcs, std::size_t count) {
  std::vector<double> paths(arcs.size(), 1);
  for (int step = 0; step < kStepsToRankBy; ++step) {
    std::vector<double> longer(arcs.size(), 1);
    for (std::size_t user = 0; user < arcs.size(); ++user) {
      for (const Link<UserId>& arc : arcs[user]) longer[user] += arc.probability * paths[index_of(arc.to)];
    }
    paths = std::move(longer);
  }
  std::vector<UserId> users(arcs.size());
  for (std::size_t user = 0; user < users.size(); ++user) users[user] = id_at<UserId>(user);
  std::vector<UserId> strongest(std::min(count, users.size()));
  const auto weakness = [&](UserId user) { return std::pair(-paths[index_of(user)], user); };
  std::ranges::partial_sort_copy(users, strongest, {}, weakness, weakness);
  return strongest;
}

/// Lazy greedy.
std::vector<UserId> make_plan(Worlds worlds, std::span<const UserId> candidates, std::size_t seeds) {
  std::priority_queue<std::tuple<std::uint64_t, UserId, std::size_t>> gains;  // and the plan's size then
  std::vector<UserId> plan;
  const auto weigh = [&](UserId user) { gains.emplace(worlds.spread({&user, 1}, false), user, plan.size()); };
  for (std::size_t admitted = 0; plan.size() < seeds;) {
    while (admitted < std::min(kCandidatesPerSeed * (plan.size() + 1), candidates.size()))
      weigh(candidates[admitted++]);
    const auto [gain, user, size] = gains.top();
    gains.pop();
    if (size < plan.size()) {
      weigh(user);
    } else {
      worlds.spread({&plan.emplace_back(user), 1}, true);
    }
  }
  return plan;
}

}  // namespace

CarryOver measure_carry_over(const Communicator& ranks, const Graph& graph, std::span<const float> first,
                             std::span<const float> second, std::uint64_t trials, std::uint64_t key) {
  const std::size_t seeds = std::clamp<std::size_t>(graph.user_count() / kUsersPerSeed, 1, kMostSeeds);
  const auto out_arcs = [&](std::span<const float> probabilities) {
    return by_source(ranks, graph, [&](UserId to, std::uint64_t arc) {
      return Link<UserId>{to, probabilities[arc]};
    });
  };
  const OutArcs halves[] = {out_arcs(first), out_arcs(second)};
  CarryOver found{seeds};
  std::uint64_t worlds = 0;
  for (const OutArcs& made_on : halves) {
    const std::vector<UserId> candidates = strongest_users(made_on, kCandidatesPerSeed * seeds);
    if (worlds == 0) {
      Worlds pilot{ranks, made_on, 1, draw(key, 0)};
      pilot.spread(std::span(candidates).first(seeds), true);
      const std::uint64_t coins = ranks.sum(pilot.coins_tossed);
      worlds = std::clamp(trials / (kTrialsPerCoin * coins + 1), kFewestWorlds, kMostWorlds);
    }
    const std::vector<UserId> plan = make_plan({ranks, made_on, worlds, draw(key, 0)}, candidates, seeds);
    for (const OutArcs& tried_on : halves) {
      const std::uint64_t reached = Worlds{ranks, tried_on, worlds, draw(key, 1)}.spread(plan, true);
      (&tried_on == &made_on ? found.own_reach : found.reach) +=
          static_cast<double>(reached) / static_cast<double>(2 * worlds);
    }
  }
  found.share = found.reach / found.own_reach;
  return found;
}

}  // namespace amphib::learning
