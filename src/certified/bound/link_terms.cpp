#include "certified/bound/link_terms.hpp"

#include <cmath>

namespace amphib {
namespace {

constexpr std::uint32_t kNone = UINT32_MAX;
constexpr std::uint32_t kTaken = UINT32_MAX - 1;
constexpr double kLeastMiss = 1e-9;  // keeps sizes finite

constexpr double kGrantStep = 2;
constexpr double kSmallShare = 0.1;  // of a provider: below it, their grants move slower

// What adds up over a user's links.
enum class Sizes { logarithms, probabilities, none };

Sizes sizes_of(Activation rule) {
  switch (rule) {
    case Activation::independent:
      return Sizes::logarithms;
    case Activation::sum:
      return Sizes::probabilities;
    case Activation::max:
      return Sizes::none;
  }
  unknown_case();
}

double miss_of(double activation) { return std::max(kLeastMiss, 1 - activation); }

// γ is best where the links' chances sum to 1. Steps shorten near the top, where φ is flat.
float moved_level(float level, double load) {
  const double step = 0.2 * (1 - 0.9 * level);
  return static_cast<float>(std::clamp(level + step * std::min(load - 1, 3.0), 0.0, 1.0));
}

// A link is worth granting if its provider is bought more often than the user is.
float moved_grant(double grant, double bought, double load, double step) {
  const double move = kGrantStep * step * (bought - load) / (std::max(bought, load) + kSmallShare);
  return static_cast<float>(std::clamp(grant + move, 0.0, 1.0));
}

}  // namespace

float link_size(Activation rule, float probability) {
  if (sizes_of(rule) != Sizes::logarithms) return probability;
  return probability < 1 ? -std::log1p(-probability) : static_cast<float>(-std::log(kLeastMiss));
}

LinkTerms::LinkTerms(const ThinnedSets& sets, const Providers& taken, const ActiveSet& active_set)
    : instance_(sets.reduced.instance),
      sets_(sets),
      taken_(taken),
      active_set_(active_set),
      budget_(instance_.providers.budget() - instance_.providers.spent_on(taken)),
      places_(instance_.layer.provider_count(), kNone),
      known_(instance_.user_count(), kNone) {
  for (const ProviderId provider : taken) places_[index_of(provider)] = kTaken;
  for (std::uint32_t i = 0; i < active_set.all().size(); ++i) places_[index_of(active_set.all()[i])] = i;
}

std::vector<LinkTerms::Reachable> LinkTerms::reachable() const {
  // As if all of a user's free links could be bought, or the strongest if only one provider can.
  std::vector<float> taken(instance_.user_count(), instance_.layer.exists() ? 0 : 1);
  std::vector<float> free(instance_.user_count());
  const auto add_links = [&](std::span<const ProviderId> providers, Activation by,
                             std::vector<float>& activations) {
    for (const ProviderId provider : providers) {
      for (const auto [user, probability] : instance_.layer.audiences[provider])
        activations[index_of(user)] =
            static_cast<float>(combine(by, activations[index_of(user)], probability)) * (1 + 0x1p-21F);
    }
  };
  add_links(taken_, instance_.rule, taken);
  const Activation rule =
      instance_.providers.most_affordable(active_set_.all(), budget_) > 1 ? instance_.rule : Activation::max;
  add_links(active_set_.active(), rule, free);
  const std::vector<float> of_active = free;
  add_links(active_set_.all().subspan(active_set_.active().size()), rule, free);

  std::vector<Reachable> users;
  for (std::uint32_t user = 0; user < taken.size(); ++user) {
    const double top = combine(instance_.rule, std::min(1.0F, taken[user]), std::min(1.0F, free[user]));
    if (top > 0)
      users.push_back(
          {{user, sets_.bands[user].height_of(top).level + 1, {}}, taken[user] + of_active[user] > 0});
  }
  return users;
}

// The corners of a polygon that lies above activation as a function of size: the level edges, where W
// bends, and between each two the point where their tangents meet.
void LinkTerms::add_corners(Outlook& outlook, const Bands& bands) {
  const auto [base, top, lowest, highest, linear] = outlook.range;
  outlook.corners.begin = corners_.size();
  double from = base;
  double from_size = 0;
  for (std::uint32_t level = lowest.level; level <= highest.level; ++level) {
    const double to = std::clamp(double{bands.edges[level + 1]}, from, top);
    const double size = linear ? to - base : std::log(miss_of(base) / miss_of(to));
    const double gap = size - from_size;
    const double ahead = linear || gap < 1e-4 ? gap / 2 : 1 - gap / std::expm1(gap);
    const double middle = std::min(to, from + ahead * (linear ? 1 : miss_of(from)));
    corners_.push_back({bands.height_of(middle), static_cast<float>(from_size + ahead)});
    corners_.push_back({bands.height_of(to), static_cast<float>(size)});
    from = to;
    from_size = size;
  }
  outlook.corners.end = corners_.size();
}

// `link` lies in the sets' own table.
LinkTerms::FreeLink LinkTerms::link_of(const Outlook& outlook, const Bands& bands,
                                       const Link<ProviderId>& link) const {
  const Height height = bands.height_of(combine(instance_.rule, outlook.range.least, link.probability));
  const auto number = static_cast<std::uint32_t>(&link - sets_.links.links.data());
  return {height, sets_.sizes[number], places_[index_of(link.to)], number};
}

const LinkTerms::Outlook& LinkTerms::outlook_of(std::uint32_t user) {
  std::uint32_t& known = known_[user];
  if (known != kNone) return outlooks_[known];
  known = static_cast<std::uint32_t>(outlooks_.size());
  Outlook& outlook = outlooks_.emplace_back();
  const Bands& bands = sets_.bands[user];
  const auto links =
      instance_.layer.exists() ? sets_.links[UserId{user}] : std::span<const Link<ProviderId>>();

  double base = instance_.layer.exists() ? 0 : 1;
  // No more can be bought than if all cost as little as the two cheapest. To count exactly gains nothing.
  std::size_t free_links = 0;
  Cost cheapest = INT64_MAX;
  Cost second = INT64_MAX;
  for (const auto [provider, probability] : links) {
    const std::uint32_t place = places_[index_of(provider)];
    if (place == kTaken) base = combine(instance_.rule, base, probability);
    if (place >= kTaken) continue;
    ++free_links;
    const Cost cost = instance_.providers.cost(provider);
    second = std::min(second, std::max(cheapest, cost));
    cheapest = std::min(cheapest, cost);
  }
  std::size_t slots = cheapest > budget_ ? 0 : second == 0 ? links.size() : 1 + (budget_ - cheapest) / second;
  slots = std::min(slots, free_links);
  outlook.exclusive = slots <= 1;
  double top = base;
  for (auto link = links.begin(); slots > 0; ++link) {
    if (places_[index_of(link->to)] >= kTaken) continue;
    top = combine(instance_.rule, top, link->probability);
    --slots;
  }
  const Sizes sizes = sizes_of(instance_.rule);
  outlook.range = {base, top, bands.height_of(base), bands.height_of(top), sizes == Sizes::probabilities};
  if (!outlook.exclusive && sizes != Sizes::none) add_corners(outlook, bands);

  outlook.links.begin = links_.size();
  for (const Link<ProviderId>& link : links) {
    if (places_[index_of(link.to)] < active_set_.active().size())
      links_.push_back(link_of(outlook, bands, link));
  }
  outlook.links.end = links_.size();
  outlook.has_inactive = outlook.links.size() < free_links;
  return outlook;
}

void LinkTerms::add_inactive(std::uint32_t user, const Envelope& envelope, Sums& sums) {
  const Outlook& outlook = outlook_of(user);
  for (const Link<ProviderId>& any : sets_.links[UserId{user}]) {
    const std::uint32_t at = places_[index_of(any.to)];
    if (at >= kTaken || at < active_set_.active().size()) continue;
    const FreeLink link = link_of(outlook, sets_.bands[user], any);
    sums.provider_terms[at] += sums.units_of(envelope.term_of(link.height, link.size).value);
  }
}

LinkTerms::Use LinkTerms::add(std::uint32_t user, const SetWeights::RunningSums& running, Surplus surplus,
                              std::span<const float> bought, Multipliers multipliers, Sums& sums) {
  const Outlook& outlook = outlook_of(user);
  const ActivationRange& range = outlook.range;
  float& level = multipliers.level;
  const float old_level = outlook.exclusive ? 0 : level;
  Envelope envelope(range, std::span(corners_).subspan(outlook.corners.begin, outlook.corners.size()),
                    sets_.bands[user], running, surplus, old_level);
  if (envelope.highest() == 0) return {};
  sums.constant += sums.units_of(envelope.constant());

  const auto links = std::span(links_).subspan(outlook.links.begin, outlook.links.size());
  const auto grantable =
      links.first(envelope.constant() == 0 && outlook.corners.size() > 0 ? links.size() : 0);
  double asked = 0;
  for (const FreeLink& link : grantable) asked += double{link.size} * multipliers.grants[link.number];
  const double origin = envelope.aim_from(asked);
  const double honoured = origin > 0 ? origin / asked : 0;
  const auto grant_of = [&](const FreeLink& link) {
    return origin > 0 ? honoured * multipliers.grants[link.number] : 0;
  };
  if (outlook.has_inactive && sums.provider_terms.size() > bought.size()) add_inactive(user, envelope, sums);

  // The fractional plan gives the user each of some activations with some chance. `load` sums the chances.
  std::array<double, kLevels + 1> reaching{};
  double load = 0;
  double taken = 0;
  double undecided = 0;
  const auto place = [&](Height height, double chance) {
    const double share = envelope.share_at(height);
    reaching[height.level] += chance * share * (1 - height.share);
    reaching[height.level + 1] += chance * share * height.share;
    load += chance;
    taken += chance * share;
    undecided += share > 0 && share < 1 ? chance : 0;
  };
  const double anyway = sums.spending.empty() ? 1 : envelope.share_at(old_level > 0 ? range.top : range.base);
  for (const FreeLink& link : links) {
    const auto [term, height, chance] = envelope.term_of(link.height, link.size * (1 - grant_of(link)));
    sums.provider_terms[link.provider] += sums.units_of(term);
    if (chance == 0) continue;
    if (anyway < 1) {
      const double more = chance * std::max(0.0, envelope.share_at(height) - anyway);
      sums.spending[link.provider] += static_cast<std::int64_t>(sums.money * more);
    }
    if (bought[link.provider] > 0) place(height, bought[link.provider] * chance);
  }
  if (multipliers.step > 0) {
    for (const FreeLink& link : grantable) {
      float& grant = multipliers.grants[link.number];
      if (grant > 0 || bought[link.provider] > load)
        grant = moved_grant(grant_of(link), bought[link.provider], load, multipliers.step);
    }
    if (!outlook.exclusive && origin == 0) level = moved_level(level, load);
  }
  if (load < 1) {
    // What the links leave lies where γ does.
    const double rest = 1 - load;
    const double high = outlook.exclusive || load > 0 || level < 0.5F ? 0 : rest;
    place(range.top, high);
    place(range.base, rest - high);
  }

  Use use{{}, static_cast<float>(taken / load), static_cast<float>(undecided / load)};
  double above = 0;
  for (std::size_t i = kLevels; i-- > 0;) {
    above += reaching[i + 1];
    const double half_up = above * (ScoreTable::kOneMember / load) + 0.5;  // never negative
    use.activity[i] = static_cast<std::int16_t>(half_up);
  }
  return use;
}

}  // namespace amphib
