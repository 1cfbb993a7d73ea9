#include "api/scenarios.hpp"

#include "amphib/probabilities.hpp"
#include "options/reject.hpp"
#include "sampling/later_wave.hpp"
#include "support/hash.hpp"

namespace amphib {
namespace {

std::shared_ptr<const Rival> rival_of(const NetworkData& network, const Campaign& campaign,
                                      const MatchedCampaign& matched) {
  if (campaign.rival.users.empty()) return nullptr;
  const Instance reach{campaign.rival.providers.empty() ? ProviderLayer() : network.layer,
                       campaign.activation};
  const std::vector<UserId> users = as_ids<UserId>(matched.users.rival);
  network.owners.introduce(users);
  const Seeds seeds = reach.activate(as_ids<ProviderId>(matched.providers.rival), users);
  const double tie_share = campaign.ties == Ties::coin ? 0.5 : campaign.ties == Ties::ours ? 1 : 0;
  return std::make_shared<const Rival>(Rival{seeds, SeedLookup(seeds), tie_share});
}

std::uint64_t hash_of_ids(const Owners& owners, const IdTable& ids) {
  const Range mine = owners.own(ids.size());
  std::uint64_t sum = 0;
  for (std::size_t user = mine.begin; user < mine.end; ++user)
    sum += draw(hash_bytes(std::as_bytes(std::span<const char>(ids.id(user)))), user);
  return owners.ranks().sum(sum);
}

}  // namespace

std::size_t extra_graphs(const Campaign& campaign) {
  if (!campaign.reached.empty()) return std::max<std::size_t>(1, campaign.scenarios.size());
  return std::ranges::count_if(campaign.scenarios, [](const Scenario& scenario) {
    return !scenario.network || scenario.network->data().graph.weights == ArcWeights::per_arc;
  });
}

std::vector<Diffusion> diffusions_of(const Network& network, const NetworkData& in_use,
                                     const Campaign& campaign, const MatchedCampaign& matched,
                                     std::uint64_t seed, const Context& context) {
  const Owners& owners = in_use.owners;
  const Roots roots = roots_of(in_use, campaign, matched);
  const std::shared_ptr<const Rival> rival = rival_of(in_use, campaign, matched);
  std::vector<Diffusion> diffusions;
  const auto add = [&](const Graph& graph, const Owners& holders) {
    NetworkData guess = in_use;
    guess.graph = sliced_like(holders.team(), graph, in_use.graph);
    if (!campaign.reached.empty())
      guess.graph = graph_after(owners, guess.graph, campaign.model, matched.reached);
    diffusions.emplace_back(guess, campaign.model, roots, campaign.steps, rival);
  };
  if (campaign.scenarios.empty()) add(in_use.graph, owners);
  for (const Scenario& scenario : campaign.scenarios) {
    const Network guess =
        scenario.network
            ? *scenario.network
            : with_probabilities(network, {.arc_probability = scenario.name, .seed = seed}, context);
    const NetworkData& other = guess.data();
    const Owners holders = scenario.network ? Owners(owners.ranks(), other.graph.slices) : owners;
    // Ids are numbered in their order, so the same ids have the same numbers.
    if (scenario.network && hash_of_ids(owners, network.data().users) != hash_of_ids(holders, other.users))
      reject("{} has other users than the network ({} and {}); each scenario needs the very same ids",
             Setting{Option::scenario, scenario.name}, other.graph.user_count(), in_use.graph.user_count());
    try {
      add(other.graph, holders);
    } catch (const InputError& error) {
      reject("under {}, {}", Setting{Option::scenario, scenario.name}, error.message());
    }
  }
  return diffusions;
}

}  // namespace amphib
