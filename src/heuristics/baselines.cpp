#include "heuristics/baselines.hpp"

#include <array>

#include "coverage/gain_queue.hpp"
#include "coverage/shortlist.hpp"
#include "heuristics/find_providers.hpp"
#include "problem/ranked_ids.hpp"
#include "support/vector_code.hpp"

namespace amphib {
namespace {

using Ranked = GainQueue::Entry;  // its candidate is a user

Providers largest_providers(const Instance& instance) {
  Providers order = instance.open_providers();
  std::ranges::stable_sort(order, std::greater<>(), [&](ProviderId provider) {
    return instance.providers.yield(provider, static_cast<double>(instance.layer.audiences[provider].size()));
  });
  return instance.fill(instance.providers.included, order);
}

// Users by the low bits of their ids, so that it stays in cache on any network.
class UserSieve {
 public:
  explicit UserSieve(std::size_t users) : words_(std::min(kWords, users / 32 + 1)) {}

  void insert(UserId user) { words_[word_of(user)] |= 1U << index_of(user) % 32; }
  std::uint32_t may_contain(UserId user) const { return words_[word_of(user)] >> index_of(user) % 32 & 1; }

 private:
  static constexpr std::size_t kWords = 1 << 17;
  static std::size_t word_of(UserId user) { return index_of(user) / 32 % kWords; }

  std::vector<std::uint32_t> words_;
};

// The graph is stored by target, so this is a pass over some arcs. A counter for each user would miss the
// cache on every arc. The sieve stops most arcs first, and the misses of the rest overlap.
AMPHIB_FOR_EACH_CPU void count_out_arcs(std::span<const UserId> sources, const UserSieve& sieve,
                                        const RankedUsers& users, std::uint32_t* degrees) {
  constexpr std::size_t kAhead = 32;
  std::array<UserId, 4096 + kAhead> hits{};
  std::array<std::uint32_t, 4096 + kAhead> places{};
  for (std::size_t first = 0; first < sources.size(); first += hits.size() - kAhead) {
    std::size_t passed = 0;
    for (const UserId source :
         sources.subspan(first, std::min(hits.size() - kAhead, sources.size() - first))) {
      hits[passed] = source;
      passed += sieve.may_contain(source);
    }
    std::size_t found = 0;
    for (std::size_t i = 0; i < passed; ++i) {
      users.prefetch(hits[i + kAhead]);
      places[found] = users.place_of(hits[i]);
      found += users.contains(hits[i]) ? 1 : 0;
    }
    for (std::size_t i = 0; i < found; ++i) {
      __builtin_prefetch(degrees + places[i + kAhead]);
      ++degrees[places[i]];
    }
  }
}

Buffer<std::uint32_t> out_degrees(const SetSource& source, const Seeds& users, int threads) {
  const Graph& graph = source.diffusion.graph;
  RankedUsers ranked(graph.user_count());
  UserSieve sieve(graph.user_count());
  for (const Seed& seed : users) {
    ranked.insert(seed.user);
    sieve.insert(seed.user);
  }
  ranked.seal();

  // Among very many arcs, evenly spread runs of them show well enough who has most.
  constexpr std::uint64_t kRun = 1 << 16;
  const std::uint64_t period = kRun * (1 + (graph.arc_count() >> 26));
  const Range own = own_users(source.ranks(), graph);
  const Range mine{graph.offsets[own.begin], graph.offsets[own.end]};
  std::vector<Buffer<std::uint32_t>> degrees(threads);
  parallel_for(threads, degrees.size(), [&](std::size_t part, int /*thread*/) {
    const Range arcs = share_of(mine.size(), part, degrees.size());
    const std::uint64_t end = mine.begin + arcs.end;
    degrees[part].assign(users.size(), 0);
    for (std::uint64_t first = mine.begin + arcs.begin; first < end; first += period - first % period) {
      const std::uint64_t last = std::clamp(first - first % period + kRun, first, end);
      count_out_arcs(graph.sources.subspan(first - graph.first_arc(), last - first), sieve, ranked,
                     degrees[part].data());
    }
  });
  for (const auto& other : std::span(degrees).subspan(1))
    std::ranges::transform(other, degrees[0], degrees[0].begin(), std::plus<>());
  source.ranks().sum(degrees[0]);
  return std::move(degrees[0]);
}

// Keeps the best, up to and with the first that does not fit.
void keep_affordable(std::vector<Ranked>& ranked, const BudgetConstraint<UserId>& users) {
  std::make_heap(ranked.begin(), ranked.end());
  std::vector<Ranked> best;
  for (Cost spent = 0; !ranked.empty() && spent <= users.budget(); ranked.pop_back()) {
    std::pop_heap(ranked.begin(), ranked.end());
    spent += users.cost(UserId{best.emplace_back(ranked.back()).candidate});
  }
  ranked = std::move(best);
}

std::vector<UserId> best_affordable(std::vector<Ranked> ranked, const BudgetConstraint<UserId>& users) {
  keep_affordable(ranked, users);
  std::vector<UserId> chosen = users.included;
  for (const Ranked& entry : ranked) chosen.push_back(UserId{entry.candidate});
  if (users.spent_on(chosen) > users.budget()) chosen.pop_back();
  return chosen;
}

}  // namespace

Solution largest_plan(const SetSource& source, const Instance& instance) {
  const RunControl::Phase phase(source.control, "baselines");
  const Providers providers = largest_providers(instance.halved());
  const BudgetConstraint<UserId> users = instance.users_beside(providers);

  // As many users at a time as memory allows, and each time one pass over the arcs.
  constexpr std::size_t kRankedAtOnce = 1 << 16;
  const int threads = std::min(4, source.ranks().threads());
  const std::size_t room = std::max<std::size_t>(1 << 16, source.pool_bytes / 32);
  std::size_t reached = instance.layer.exists() ? 0 : instance.user_count();  // at most
  for (const ProviderId provider : providers) reached += instance.layer.audiences[provider].size();
  const std::size_t stretch = reached <= room ? instance.user_count() : room;
  std::vector<Ranked> ranked;
  double least = 0;
  for (std::size_t first = 0; first < instance.user_count(); first += stretch) {
    const Seeds audience =
        instance.audience(providers, {first, std::min(instance.user_count(), first + stretch)});
    const Buffer<std::uint32_t> degrees = out_degrees(source, audience, threads);
    for (std::size_t i = 0, kept = ranked.size(); i < audience.size(); ++i) {
      const double yield = users.yield(audience[i].user, degrees[i] + 1.0);
      if (yield > least && users.is_open(audience[i].user) &&
          (source.seedable == nullptr || source.seedable->contains(audience[i].user)))
        ranked.push_back({yield, static_cast<std::uint32_t>(audience[i].user), 0});
      if (ranked.size() < 2 * kept + kRankedAtOnce) continue;
      const std::size_t before = ranked.size();
      keep_affordable(ranked, users);
      kept = ranked.size();
      if (kept < before) least = ranked.back().key;
    }
  }
  return {providers, {instance.activate(providers, best_affordable(std::move(ranked), users))}};
}

Solution plan_for_the_money(const Instance& instance, const RRSetPool& pool) {
  const RunControl::Phase phase(pool.source().control, "baselines");
  const Array<std::uint32_t>& reach = pool.sets().counts;
  std::vector<double> yields(instance.layer.provider_count());
  Providers order = instance.open_providers();
  parallel_for(pool.source().ranks().threads(), order.size(), [&](std::size_t i, int /*thread*/) {
    double sum = 0;
    for (const auto [user, probability] : instance.layer.audiences[order[i]])
      sum += double{probability} * reach[index_of(user)];
    yields[index_of(order[i])] = instance.providers.yield(order[i], sum);
  });
  std::ranges::stable_sort(order, std::greater<>(),
                           [&](ProviderId provider) { return yields[index_of(provider)]; });

  Solution best;
  for (Cost part = 2; part <= (instance.shares_budget() ? 16 : 2); part *= 2) {
    const Providers providers = instance.split(instance.sum / part).fill(instance.providers.included, order);
    const BudgetConstraint<UserId> users = instance.users_beside(providers);
    std::vector<Ranked> ranked;
    for (const auto [user, activation] : instance.audience(providers, reach)) {
      if (users.is_open(user))
        ranked.push_back({users.yield(user, double{activation} * reach[index_of(user)]),
                          static_cast<std::uint32_t>(user), 0});
    }
    Solution plan = appraise_plan(instance, pool, providers, best_affordable(std::move(ranked), users));
    if (part == 2 || plan.spread > best.spread) best = std::move(plan);
  }
  return best;
}

Solution users_first_plan(const Instance& instance, const RRSetPool& pool) {
  const SetSource& source = pool.source();
  const RunControl::Phase phase(source.control, "baselines");
  const auto linked = [&](Range among) {
    Seeds found;
    for (std::size_t index = among.begin; index < among.end; ++index) {
      const auto user = id_at<UserId>(index);
      if (pool.sets().counts[index] > 0 && (source.seedable == nullptr || source.seedable->contains(user)))
        found.push_back({user, 1});
    }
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
