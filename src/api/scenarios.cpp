#include "api/scenarios.hpp"

#include <fmt/format.h>

#include "amphib/probabilities.hpp"
#include "options/option.hpp"
#include "problem/matching.hpp"
#include "sampling/later_wave.hpp"

namespace amphib {
namespace {

template <class Id>
std::vector<Id> ids_in(const IdTable& table, const std::vector<std::string>& ids) {
  IdFinder finder(table);
  std::vector<Id> found;
  for (const std::string& id : ids) {
    if (const auto index = finder.one(id)) found.push_back(id_at<Id>(*index));
  }
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

std::shared_ptr<const Rival> rival_of(const NetworkData& network, const Campaign& campaign) {
  if (campaign.rival.users.empty()) return nullptr;
  const Instance reach{campaign.rival.providers.empty() ? ProviderLayer() : network.layer,
                       campaign.activation};
  const Seeds seeds = reach.activate(ids_in<ProviderId>(network.providers, campaign.rival.providers),
                                     ids_in<UserId>(network.users, campaign.rival.users));
  const double tie_share = campaign.ties == Ties::coin ? 0.5 : campaign.ties == Ties::ours ? 1 : 0;
  return std::make_shared<const Rival>(Rival{seeds, {network.graph.user_count(), seeds}, tie_share});
}

Roots roots_left(const Roots& roots, const UserMask& reached) {
  std::vector<std::pair<UserId, double>> values;
  for (std::size_t place = 0; place < roots.count(); ++place) {
    if (!reached.contains(roots[place].first)) values.push_back(roots[place]);
  }
  if (values.empty()) throw InputError(fmt::format("{} leaves no user who counts", Option::reached));
  return Roots(std::move(values));
}

// Ids are numbered in their order, so the same ids have the same numbers.
void check_same_users(const NetworkData& network, const Scenario& scenario, const NetworkData& other) {
  const std::size_t users = network.users.size();
  const auto same = [](const auto& a, const auto& b) { return std::ranges::equal(a, b); };
  if (other.users.size() == users && same(network.users.numbers, other.users.numbers) &&
      same(network.users.texts.offsets, other.users.texts.offsets) &&
      same(network.users.texts.bytes, other.users.texts.bytes))
    return;
  throw InputError(
      fmt::format("{} has other users than the network ({} and {}); each scenario needs the very same ids",
                  Setting{Option::scenario, scenario.name}, other.users.size(), users));
}

}  // namespace

std::optional<UserMask> reached_users(const NetworkData& network, const Campaign& campaign) {
  if (campaign.reached.empty()) return std::nullopt;
  UserMask reached(network.graph.user_count());
  for (const UserId user : ids_in<UserId>(network.users, campaign.reached)) reached.insert(user);
  return reached;
}

std::size_t extra_graphs(const Campaign& campaign) {
  if (!campaign.reached.empty()) return std::max<std::size_t>(1, campaign.scenarios.size());
  return std::ranges::count_if(campaign.scenarios, [](const Scenario& scenario) {
    return !scenario.network || scenario.network->data().graph.weights == ArcWeights::per_arc;
  });
}

std::vector<Diffusion> diffusions_of(const Network& network, const Campaign& campaign, std::uint64_t seed,
                                     const Communicator& ranks, const Context& context) {
  const NetworkData& data = network.data();
  const std::optional<UserMask> reached = reached_users(data, campaign);
  const Roots roots = reached ? roots_left(roots_of(data, campaign), *reached) : roots_of(data, campaign);
  const std::shared_ptr<const Rival> rival = rival_of(data, campaign);
  std::vector<Diffusion> diffusions;
  const auto add = [&](NetworkData guess) {
    check_ranks(ranks, guess.graph);
    if (reached) guess.graph = graph_after(ranks, guess.graph, campaign.model, *reached);
    diffusions.emplace_back(ranks, guess, campaign.model, roots, campaign.steps, rival);
  };
  if (campaign.scenarios.empty()) add(data);
  for (const Scenario& scenario : campaign.scenarios) {
    const Network guess =
        scenario.network
            ? *scenario.network
            : with_probabilities(network, {.arc_probability = scenario.name, .seed = seed}, context);
    check_same_users(data, scenario, guess.data());
    try {
      add(guess.data());
    } catch (const InputError& error) {
      throw InputError(
          fmt::format("under {}, {}", Setting{Option::scenario, scenario.name}, error.message()));
    }
  }
  return diffusions;
}

}  // namespace amphib
