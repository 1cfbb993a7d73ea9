#include "reference/tiny_network.hpp"

#include <cmath>
#include <numeric>
#include <set>

#include "amphib/solve.hpp"
#include "report/result_file.hpp"
#include "world.hpp"

namespace amphib::testing {
namespace {

using Edges = std::vector<TinyNetwork::Edge>;

std::vector<Row> rows_of(const Edges& edges) {
  std::vector<Row> rows;
  rows.reserve(edges.size());
  for (const auto& [from, to, probability] : edges)
    rows.push_back({std::to_string(from), std::to_string(to), probability});
  return rows;
}

void drop_repeats(Edges& edges) {
  std::set<std::pair<int, int>> seen;
  std::erase_if(edges, [&](const auto& edge) { return !seen.emplace(edge.from, edge.to).second; });
}

void scale_for_thresholds(TinyNetwork& network) {
  std::vector<double> into(network.users);
  for (const auto& arc : network.arcs) into[arc.to] += arc.probability;
  for (auto& arc : network.arcs) arc.probability /= std::max(1.0, into[arc.to]);
}

double uneven(Dice& dice) {
  const int kind = dice.between(0, 9);
  return kind == 0 ? 1 : kind == 1 ? 1e-4 * (1 + dice.unit()) : 0.02 + 0.96 * dice.unit();
}

// Provider 0 is the best alone, by a little for everyone. The best pair is in the block, whose providers
// are weak alone and stack on the same two users.
Edges misleading_links(Dice& dice, int users, int providers) {
  Edges links;
  links.reserve(users + 2 * static_cast<std::size_t>(providers));
  for (int user = 0; user < users; ++user)
    links.push_back({0, user, user < 2 ? 0.01 : 0.5 + 0.1 * dice.unit()});
  for (int provider = 1; provider < providers; ++provider) {
    if (provider > 3) links.push_back({provider, dice.between(2, users - 1), 0.55 + 0.1 * dice.unit()});
    for (int user = 0; user < 2 && provider <= 3; ++user)
      links.push_back({provider, user, 0.4 + 0.1 * dice.unit()});
  }
  return links;
}

}  // namespace

Network TinyNetwork::build(const Context& context, const std::string& arc_probability) const {
  Edges all = arcs;
  for (int user = 0; user < users; ++user) all.push_back({user, user, 0});  // dropped, but names the user
  return Network::from_rows(rows_of(all), rows_of(links),
                            {.arc_probability = arc_probability,
                             .link_probability = links.empty() ? "" : "file",
                             .odd_ids = "keep"},
                            context);
}

std::pair<TinyNetwork, Campaign> tiny_case(std::uint64_t seed) {
  Dice dice(seed);
  TinyNetwork network{dice.between(4, 7), dice.between(4, 7)};
  for (int count = dice.between(2, 10); count > 0; --count) {
    const int from = dice.between(0, network.users - 1);
    network.arcs.push_back({from, (from + dice.between(1, network.users - 1)) % network.users, uneven(dice)});
  }
  drop_repeats(network.arcs);

  const int kind = static_cast<int>(seed / 2 % 5);
  if (kind == 0) network.links = misleading_links(dice, network.users, network.providers);
  for (int provider = 0; provider < network.providers && kind > 0; ++provider) {
    const int always = dice.between(0, network.users - 1);
    for (int user = 0; user < network.users; ++user) {
      if (user != always && dice.unit() > 0.22 * kind) continue;
      network.links.push_back({provider, user, kind == 4 ? 0.05 + 0.5 * dice.unit() : uneven(dice)});
    }
  }
  Campaign campaign{.model = seed % 2 == 0 ? Model::independent_cascade : Model::linear_threshold,
                    .provider_budget = dice.between(kind == 0 ? 2 : 1, 3),
                    .user_budget = dice.between(kind == 0 ? 2 : 1, 3)};
  if (campaign.model == Model::linear_threshold) scale_for_thresholds(network);
  return {network, campaign};
}

void give_rank(TinyNetwork& tiny, int rank, double zeros, Dice& dice) {
  const auto factor = [&](int rows) {
    std::vector<std::vector<double>> entries(rows, std::vector<double>(rank));
    for (int row = 0; row < rows; ++row) {
      for (int topic = 0; topic < rank; ++topic)
        entries[row][topic] = topic != row % rank && dice.unit() < zeros ? 0 : 0.05 + 0.95 * dice.unit();
    }
    return entries;
  };
  const auto strengths = factor(tiny.providers);
  const auto interests = factor(tiny.users);
  tiny.links.clear();
  for (int provider = 0; provider < tiny.providers; ++provider) {
    for (int user = 0; user < tiny.users; ++user) {
      const auto& strength = strengths[provider];
      const double sum = std::inner_product(strength.begin(), strength.end(), interests[user].begin(), 0.0);
      if (sum > 0) tiny.links.push_back({provider, user, sum / rank});
    }
  }
}

TinyNetwork skewed_network(std::uint64_t seed, int users, int arcs, int providers, int links) {
  Dice dice(seed);
  const auto skewed = [&](int count) { return static_cast<int>(count * std::pow(dice.unit(), 3)); };
  TinyNetwork network{users, providers};
  for (int arc = 0; arc < arcs; ++arc) {
    const int from = skewed(users);
    const int to = skewed(users);
    if (from != to) network.arcs.push_back({from, to, 0.5 * uneven(dice)});
  }
  for (int link = 0; link < links; ++link) {
    network.links.push_back(
        {link < providers ? link : skewed(providers), dice.between(0, users - 1), uneven(dice)});
  }
  drop_repeats(network.arcs);
  drop_repeats(network.links);
  scale_for_thresholds(network);
  return network;
}

Result solve_alone(const Network& whole, const SolveOptions& options) {
  std::string json;
  world().on_coordinator([&] { json = report::json(solve(whole, options, kOneThread)); });
  world().broadcast_resized(json);
  return std::get<Result>(report::parse_result(json, "the result of one process"));
}

}  // namespace amphib::testing
