#include "heuristics/baselines.hpp"

#include "cluster/exchange.hpp"
#include "cluster/host_sums.hpp"
#include "coverage/shortlist.hpp"
#include "heuristics/find_providers.hpp"
#include "heuristics/influence_bound.hpp"
#include "problem/counted_users.hpp"

namespace amphib {
namespace {

Providers largest_providers(const Instance& instance) {
  Providers order = instance.open_providers();
  std::ranges::stable_sort(order, std::greater<>(), [&](ProviderId provider) {
    return instance.providers.yield(provider, static_cast<double>(instance.layer.audience_size(provider)));
  });
  return instance.fill(instance.providers.included, order);
}

// The graph is stored by target, so this is a pass over the arcs. Among very many, evenly spread runs of them
// show well enough who has most.
ByUser<std::uint32_t> out_degrees(const Diffusion& diffusion) {
  constexpr std::uint64_t kRun = 1 << 12;
  constexpr std::size_t kRunsAtOnce = 1 << 9;
  constexpr std::size_t kAhead = 32;
  const Graph& graph = diffusion.graph;
  const std::uint64_t period = kRun * (1 + (graph.arc_count() >> 24));
  const Owners& owners = diffusion.owners;
  const Communicator& peers = owners.peers();
  const Range mine = share_of(graph.sources.size(), peers.rank(), peers.size());
  std::vector<std::span<const UserId>> runs;
  for (std::uint64_t arc = mine.begin; arc < mine.end;) {
    const std::uint64_t past = (graph.arcs_before + arc) % period;
    if (past < kRun) runs.push_back(graph.sources.subspan(arc, std::min(kRun - past, mine.end - arc)));
    arc += period - past;
  }

  const Range held = owners.held(graph.user_count());
  const HostSums<std::uint32_t> degrees(owners.peers(), held.size());
  const auto count = [&](std::span<const UserId> sources) {
    for (std::size_t i = 0; i < sources.size(); ++i) {
      __builtin_prefetch(
          &degrees.values()[index_of(sources[std::min(i + kAhead, sources.size() - 1)]) - held.begin], 1);
      degrees.add(index_of(sources[i]) - held.begin, 1);
    }
  };
  if (!owners.are_divided()) std::ranges::for_each(runs, count);
  for (std::span rest(runs); owners.are_divided() && owners.team().any(!rest.empty());) {
    const auto some = rest.first(std::min(rest.size(), kRunsAtOnce));
    rest = rest.subspan(some.size());
    count(send_to_ranks<UserId>(owners.team(), [&](const auto& emit) {
      for (const auto& run : some) {
        for (const UserId source : run) emit(owners.slices().slice_of(source), source);
      }
    }));
  }
  return {owners, degrees.finish()};
}

// Those of the highest yield, up to the first that does not fit.
std::vector<UserId> best_affordable(const BudgetConstraint<UserId>& users, const CandidatesAmong& candidates,
                                    const Shortlist::Gain& gain) {
  const Shortlist list(users, candidates, gain);
  Seeds ranked = list.take(0, list.length_for(256, 2));
  std::erase_if(ranked, [&](const Seed& seed) { return users.is_included(seed.user); });
  std::ranges::stable_sort(ranked, std::greater<>(),
                           [&](const Seed& seed) { return users.yield(seed.user, gain(seed)); });
  std::vector<UserId> chosen = users.included;
  Cost spent = 0;
  for (const Seed& seed : ranked) {
    if (!users.fits(seed.user, spent)) break;
    spent += users.cost(chosen.emplace_back(seed.user));
  }
  return chosen;
}

}  // namespace

Solution largest_plan(const SetSource& source, const Instance& instance) {
  const RunControl::Phase phase(source.control, "baselines");
  const Providers providers = largest_providers(instance.halved());
  const ByUser<std::uint32_t> degrees = out_degrees(source.diffusion);
  const auto audience = [&](Range among) {
    Seeds seeds = instance.audience(providers, among);
    std::erase_if(seeds, [&](const Seed& seed) {
      return source.seedable != nullptr && !source.seedable->contains(seed.user);
    });
    return seeds;
  };
  const auto gain = [&](const Seed& seed) { return degrees[index_of(seed.user)] + 1.0; };
  return {providers,
          {instance.activate(providers, best_affordable(instance.users_beside(providers), audience, gain))}};
}

Solution plan_for_the_money(const Instance& instance, const RRSetPool& pool) {
  const RunControl::Phase phase(pool.source().control, "baselines");
  const ByUser<std::uint32_t>& reach = pool.sets().counts;
  const Providers order = by_sum_of_gains(instance, pool.sets());
  Solution best;
  for (Cost part = 2; part <= (instance.shares_budget() ? 16 : 2); part *= 2) {
    const Providers providers = instance.split(instance.sum / part).fill(instance.providers.included, order);
    const std::vector<UserId> users = best_affordable(
        instance.users_beside(providers),
        [&](Range among) { return instance.audience(providers, among, reach); },
        [&](const Seed& seed) { return double{seed.activation} * reach[index_of(seed.user)]; });
    Solution plan = appraise_plan(instance, pool, providers, users);
    if (part == 2 || plan.spread > best.spread) best = std::move(plan);
  }
  return best;
}

Solution users_first_plan(const Instance& instance, const RRSetPool& pool) {
  const SetSource& source = pool.source();
  const RunControl::Phase phase(source.control, "baselines");
  const auto linked = [&](Range among) {
    Seeds found;
    for_each_counted(pool.sets().counts, among, 0, [&](UserId user) {
      if (source.seedable == nullptr || source.seedable->contains(user)) found.push_back({user, 1});
    });
    return found;
  };
  Coverage coverage(pool.sets());
  const std::vector<UserId> users = users_of(
      select_among(coverage, linked, instance.halved().users, Bound::unwanted, &source.control).seeds);
  source.control.drop_if_stopped();
  const Providers providers =
      find_providers(instance.split(instance.sum - instance.users.spent_on(users)), pool, users);
  return {providers, {instance.activate(providers, users)}};
}

}  // namespace amphib
