#include "problem/instance.hpp"
#include "cluster/exact_sums.hpp"
#include "problem/counted_users.hpp"

namespace amphib {
namespace {

using Counts = const ByUser<std::uint32_t>&;

bool is_wanted(Counts counts, std::size_t user) { return counts.empty() || counts[user] > 0; }

float combined(Activation rule, float activation, float link) {
  return static_cast<float>(combine(rule, activation, link));
}

std::span<const Link<UserId>> links_into(const Instance& instance, ProviderId provider, Range among) {
  const auto links = instance.layer.audiences[provider];
  const auto from = [&](std::size_t user) {
    return std::ranges::partition_point(links, [&](Link<UserId> link) { return index_of(link.to) < user; });
  };
  return {from(among.begin), from(among.end)};
}

// For a few providers, without touching every user.
Seeds audience_by_merging(const Instance& instance, std::span<const ProviderId> chosen, Range among,
                          Counts counts) {
  if (chosen.empty()) return {};
  const Seeds before = audience_by_merging(instance, chosen.first(chosen.size() - 1), among, counts);
  const auto links = links_into(instance, chosen.back(), among);
  Buffer<Link<UserId>> added(links.size() + 1);
  std::size_t count = 0;
  for (const Link<UserId> link : links) {
    added[count] = link;
    count += link.probability > 0 && is_wanted(counts, index_of(link.to)) ? 1 : 0;
  }

  Seeds merged;
  merged.reserve(before.size() + count);
  auto old = before.begin();
  for (const auto [user, probability] : std::span(added).first(count)) {
    while (old != before.end() && old->user < user) merged.push_back(*old++);
    const bool twice = old != before.end() && old->user == user;
    merged.push_back({user, twice ? combined(instance.rule, old++->activation, probability) : probability});
  }
  merged.insert(merged.end(), old, before.end());
  return merged;
}

// A stretch of users at a time, so that the table stays in cache and its size does not follow the network.
Seeds audience_by_scattering(const Instance& instance, const Providers& chosen, Range among, Counts counts) {
  constexpr std::size_t kStretch = std::size_t{1} << 17;
  Seeds reached;
  Buffer<float> activations;
  for (std::size_t first = among.begin; first < among.end; first += kStretch) {
    const Range stretch{first, std::min(among.end, first + kStretch)};
    activations.assign(stretch.size(), 0);
    for (const ProviderId provider : chosen) {
      for (const auto [user, probability] : links_into(instance, provider, stretch)) {
        float& activation = activations[index_of(user) - first];
        activation = combined(instance.rule, activation, probability);
      }
    }
    const Seeds some =
        active_users(stretch, counts, [&](UserId user) { return activations[index_of(user) - first]; });
    reached.insert(reached.end(), some.begin(), some.end());
  }
  return reached;
}

// For most of the providers: it reads only the wanted users' links.
Seeds audience_by_gathering(const Instance& instance, const Providers& chosen, Range among, Counts counts) {
  std::vector<std::uint8_t> is_chosen(instance.layer.provider_count());
  for (const ProviderId provider : chosen) is_chosen[index_of(provider)] = 1;
  return active_users(among, counts, [&](UserId user) {
    float activation = 0;
    for (const auto [provider, probability] : instance.layer.subscriptions[user]) {
      if (is_chosen[index_of(provider)] != 0) activation = combined(instance.rule, activation, probability);
      if (activation == 1) break;
    }
    return activation;
  });
}

}  // namespace

Seeds Instance::audience(const Providers& chosen, Range among, Counts counts) const {
  if (!layer.exists()) return active_users(among, counts, [](UserId /*user*/) { return 1.0F; });
  std::size_t links = 0;
  for (const ProviderId provider : chosen) links += layer.audiences[provider].size();
  if (chosen.size() <= 2 || (chosen.size() <= 64 && links * chosen.size() < layer.subscriptions.size()))
    return audience_by_merging(*this, chosen, among, counts);
  return 4 * links > 3 * layer.audiences.links.size() ? audience_by_gathering(*this, chosen, among, counts)
                                                      : audience_by_scattering(*this, chosen, among, counts);
}

Seeds Instance::activate(const Providers& chosen, std::span<const UserId> seeded) const {
  Seeds seeds;
  for (const UserId user : seeded) {
    Seed& seed = seeds.emplace_back(Seed{user, layer.exists() ? 0.0F : 1.0F});
    if (!layer.exists()) continue;
    for (const auto [provider, probability] : layer.subscriptions[user]) {
      if (!std::binary_search(chosen.begin(), chosen.end(), provider)) continue;
      seed.activation = combined(rule, seed.activation, probability);
    }
  }
  return seeds;
}

double Instance::ceiling(UserId user) const {
  if (!layer.exists()) return 1;
  double base = 0;
  Providers open;
  std::vector<float> links;
  open.reserve(layer.subscriptions[user].size());
  links.reserve(open.capacity());
  for (const auto [provider, probability] : layer.subscriptions[user]) {
    if (providers.is_open(provider)) {
      open.push_back(provider);
      links.push_back(probability);
    } else if (providers.is_included(provider)) {
      base = combine(rule, base, probability);
    }
  }
  return highest_activation(rule, base, links, providers.most_affordable(open, providers.budget()));
}

bool Instance::has_possible_seed() const {
  const auto is_possible = [&](std::size_t index) {
    const auto user = id_at<UserId>(index);
    if (!users.is_allowed(user)) return false;
    const Cost left = funds_after(0, users.spent_on({&user, 1})).providers;
    return !layer.exists() ||
           std::ranges::any_of(layer.subscriptions[user], [&](const Link<ProviderId>& link) {
             return link.probability > 0 && providers.is_allowed(link.to) &&
                    providers.spent_on({&link.to, 1}) <= left;
           });
  };
  Range rest = users.held();
  while (rest.size() > 0 && !is_possible(rest.begin)) ++rest.begin;
  return users.owners.team().any(rest.size() > 0);
}

double Instance::typical_seed_count() const {
  const auto everyone = static_cast<double>(user_count());
  const auto prices = [&](const auto& add) {
    for (const double price : users.prices.held()) add(0, price);
  };
  const double mean_price = users.has_costs() ? add_up(users.owners.team(), 1, prices).front() / everyone : 1;
  return std::min(everyone, users.money(users.budget()) / std::max(mean_price, 1e-100));
}

Providers Instance::open_providers() const {
  Providers open;
  for (std::size_t provider = 0; provider < layer.provider_count(); ++provider) {
    if (providers.is_open(id_at<ProviderId>(provider))) open.push_back(id_at<ProviderId>(provider));
  }
  return open;
}

Providers Instance::fill(Providers chosen, std::span<const ProviderId> order) const {
  Cost spent = providers.spent_on(chosen);
  for (const ProviderId provider : order) {
    if (!providers.is_open(provider) || !providers.fits(provider, spent)) continue;
    if (std::binary_search(chosen.begin(), chosen.end(), provider)) continue;
    chosen = with(std::move(chosen), provider);
    spent += providers.cost(provider);
  }
  return chosen;
}

Providers Instance::without_idle(Providers chosen, std::span<const UserId> seeded) const {
  if (!layer.exists()) return chosen;
  std::vector<std::vector<UserId>> reached(chosen.size());
  for (const UserId user : seeded) {
    for (const auto& link : layer.subscriptions[user]) {
      const auto found = std::lower_bound(chosen.begin(), chosen.end(), link.to);
      if (found != chosen.end() && *found == link.to) reached[found - chosen.begin()].push_back(user);
    }
  }
  for (std::size_t i = reached.size(); i-- > 0;) {
    if (providers.is_included(chosen[i])) continue;
    Providers rest = without(chosen, chosen[i]);
    const bool idle = std::all_of(reached[i].begin(), reached[i].end(), [&](UserId user) {
      return activate(rest, {&user, 1}) == activate(chosen, {&user, 1});
    });
    if (idle) chosen = std::move(rest);
  }
  return chosen;
}

Instance Instance::restricted_to(std::span<const UserId> kept) const {
  Instance part{{}, rule, providers, users.restricted_to(kept), sum};
  if (!layer.exists()) return part;
  Buffer<std::uint64_t> offsets(1, 0);
  Buffer<Link<ProviderId>> links;
  for (const UserId user : kept) {
    for (const auto& link : layer.subscriptions[user]) {
      if (link.probability > 0 && providers.is_allowed(link.to)) links.push_back(link);
    }
    offsets.push_back(links.size());
  }
  part.layer.subscriptions = {std::move(offsets), std::move(links)};
  part.layer.audiences = transpose(part.layer.subscriptions, layer.provider_count());
  return part;
}

std::vector<UserId> users_of(const Seeds& seeds) {
  std::vector<UserId> users;
  users.reserve(seeds.size());
  for (const Seed& seed : seeds) users.push_back(seed.user);
  return users;
}

}  // namespace amphib
