#include "learn/carry_over.hpp"

#include <algorithm>
#include <numeric>
#include <queue>
#include <vector>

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

using OutArcs = LinkTable<UserId, UserId>;

OutArcs out_arcs(const Graph& graph, const Followers& followers, std::span<const float> probabilities) {
  Buffer<Link<UserId>> links(followers.followers.size());
  std::ranges::transform(followers.followers, links.begin(), [&](Follower follower) {
    return Link<UserId>{follower.user, probabilities[arc_to(graph, follower)]};
  });
  return {followers.offsets, std::move(links)};
}

/// Outcomes of all the arcs' coins, and who has been reached in each.
class Worlds {
 public:
  Worlds(const OutArcs& arcs, std::uint64_t count, std::uint64_t key)
      : arcs_(arcs), count_(count), key_(key), reached_(arcs.size(), 0) {}

  /// The users that a seed adds, summed over the worlds. They stay reached if it is `taken`.
  std::uint64_t spread(UserId seed, bool taken) {
    std::uint64_t added = 0;
    for (std::uint64_t world = 0; world < count_; ++world) {
      const std::uint64_t bit = std::uint64_t{1} << world;
      const std::uint64_t coins = draw(key_, world);
      const auto reach = [&](UserId user) {
        if ((reached_[index_of(user)] & bit) != 0) return;
        reached_[index_of(user)] |= bit;
        queue_.push_back(user);
      };
      queue_.clear();
      reach(seed);
      for (std::size_t next = 0; next < queue_.size(); ++next) {  // NOLINT(modernize-loop-convert): it grows
        coins_tossed += arcs_[queue_[next]].size();
        for (const Link<UserId>& arc : arcs_[queue_[next]]) {
          if (to_unit(draw(coins, &arc - arcs_.links.data())) < arc.probability) reach(arc.to);
        }
      }
      added += queue_.size();
      if (taken) continue;
      for (const UserId user : queue_) reached_[index_of(user)] &= ~bit;
    }
    return added;
  }

  std::uint64_t coins_tossed = 0;

 private:
  const OutArcs& arcs_;
  std::uint64_t count_;
  std::uint64_t key_;
  std::vector<std::uint64_t> reached_;  // for each user, a bit for each world
  std::vector<UserId> queue_;
};

/// By the expected number of short paths that start at them.
std::vector<UserId> strongest_users(const OutArcs& arcs, std::size_t count) {
  std::vector<double> paths(arcs.size(), 1);
  for (int step = 0; step < kStepsToRankBy; ++step) {
    std::vector<double> longer(arcs.size(), 1);
    for (std::size_t user = 0; user < arcs.size(); ++user) {
      for (const Link<UserId>& arc : arcs[id_at<UserId>(user)])
        longer[user] += arc.probability * paths[index_of(arc.to)];
    }
    paths = std::move(longer);
  }
  std::vector<UserId> users(arcs.size());
  for (std::size_t user = 0; user < users.size(); ++user) users[user] = id_at<UserId>(user);
  std::ranges::partial_sort(users, users.begin() + static_cast<std::ptrdiff_t>(count), {},
                            [&](UserId user) { return std::pair(-paths[index_of(user)], user); });
  users.resize(count);
  return users;
}

std::uint64_t affordable_worlds(const OutArcs& arcs, std::span<const UserId> seeds, std::uint64_t trials,
                                std::uint64_t key) {
  Worlds pilot(arcs, 1, key);
  for (const UserId seed : seeds) pilot.spread(seed, true);
  return std::clamp(trials / (kTrialsPerCoin * pilot.coins_tossed + 1), kFewestWorlds, kMostWorlds);
}

std::vector<UserId> make_plan(Worlds worlds, std::span<const UserId> candidates, std::size_t seeds) {
  std::priority_queue<std::tuple<std::uint64_t, UserId, std::size_t>>
      gains;  // and the plan's size at the time
  std::vector<UserId> plan;
  for (std::size_t admitted = 0; plan.size() < seeds;) {
    for (; admitted < std::min(kCandidatesPerSeed * (plan.size() + 1), candidates.size()); ++admitted)
      gains.emplace(worlds.spread(candidates[admitted], false), candidates[admitted], plan.size());
    const auto [gain, user, size] = gains.top();
    gains.pop();
    if (size < plan.size()) {
      gains.emplace(worlds.spread(user, false), user, plan.size());
    } else {
      worlds.spread(user, true);
      plan.push_back(user);
    }
  }
  return plan;
}

double reach_of(std::span<const UserId> plan, const OutArcs& arcs, std::uint64_t count, std::uint64_t key) {
  Worlds worlds(arcs, count, key);
  std::uint64_t reached = 0;
  for (const UserId seed : plan) reached += worlds.spread(seed, true);
  return static_cast<double>(reached) / static_cast<double>(count);
}

}  // namespace

CarryOver measure_carry_over(const Graph& graph, const Followers& followers, std::span<const float> first,
                             std::span<const float> second, std::uint64_t trials, std::uint64_t key) {
  const std::size_t seeds = std::clamp<std::size_t>(graph.user_count() / kUsersPerSeed, 1, kMostSeeds);
  CarryOver found{seeds};
  const OutArcs halves[] = {out_arcs(graph, followers, first), out_arcs(graph, followers, second)};
  std::uint64_t worlds = 0;
  for (const OutArcs& made_on : halves) {
    const std::vector<UserId> candidates =
        strongest_users(made_on, std::min(kCandidatesPerSeed * seeds, made_on.size()));
    if (worlds == 0)
      worlds = affordable_worlds(made_on, std::span(candidates).first(seeds), trials, draw(key, 0));
    const std::vector<UserId> plan = make_plan(Worlds(made_on, worlds, draw(key, 0)), candidates, seeds);
    for (const OutArcs& tried_on : halves)
      (&tried_on == &made_on ? found.own_reach : found.reach) +=
          reach_of(plan, tried_on, worlds, draw(key, 1)) / 2;
  }
  found.share = found.reach / found.own_reach;
  return found;
}

}  // namespace amphib::learning
