// The step of the search that moves money between the layers, under one budget for both.
//
// A provider is worth having if it adds more than users would with its money. The forecasts put providers in
// order by that, but ignore overlap, so the first 1, 2, 4, ... of each order are tried.
#include "certified/search.hpp"

namespace amphib {
namespace {

using Prospects = std::vector<Search::Prospect>;

template <class Keep>
Providers providers_of(const Prospects& prospects, Keep keep) {
  Providers providers;
  for (const Search::Prospect& prospect : prospects) {
    if (keep(prospect)) providers.push_back(prospect.provider);
  }
  return providers;
}

std::span<const ProviderId> first(const Providers& order, std::size_t count) {
  return std::span(order).first(std::min(count, order.size()));
}

Providers dropping(Providers chosen, std::span<const ProviderId> dropped) {
  for (const ProviderId provider : dropped) std::erase(chosen, provider);
  return chosen;
}

}  // namespace

Providers Search::rebalance(Providers chosen) {
  while (!control_.should_stop()) {
    const Trial now = appraise({chosen}).front();
    std::vector<Providers> moves;
    for (std::size_t i = 0; i < std::min(kBriefBreadth * width_, now.additions.size()); ++i)
      moves.push_back(with(chosen, now.additions[i].provider));
    for (std::size_t i = 0; i < std::min(kBriefBreadth * width_, now.removals.size()); ++i)
      moves.push_back(without(chosen, now.removals[i].provider));

    const Providers good =
        providers_of(now.additions, [](const Prospect& it) { return it.gain > it.charge; });
    const Providers poor =
        providers_of(now.removals, [](const Prospect& it) { return it.gain <= it.charge; });
    for (std::size_t count = 2; count / 2 < std::max(good.size(), poor.size()); count *= 2) {
      if (count / 2 < good.size()) moves.push_back(instance_.fill(chosen, first(good, count)));
      if (count / 2 < poor.size()) moves.push_back(dropping(chosen, first(poor, count)));
    }
    if (moves.empty()) break;
    Providers best = best_of(moves);
    if (coverage_of({best}).front() <= kLeastImprovement * now.covered) break;
    chosen = std::move(best);
  }
  return chosen;
}

}  // namespace amphib
