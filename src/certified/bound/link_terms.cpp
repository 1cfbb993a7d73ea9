#include "certified/bound/link_terms.hpp"

#include <cmath>

namespace amphib {
namespace {

constexpr std::uint32_t kNone = UINT32_MAX;
constexpr std::uint32_t kTaken = UINT32_MAX - 1;
constexpr double kLeastMiss = 1e-9;  // keeps sizes finite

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
  return static_cast<float>(std::clamp(level + step * std::min(load - 1, 1.0), 0.0, 1.0));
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

std::vector<SetWeights::Member> LinkTerms::reachable() const {
  // As if all of a user's free links could be bought, or the strongest if only one provider can.
  std::vector<float> taken(instance_.user_count(), instance_.layer.exists() ? 0 : 1);
  std::vector<float> free(instance_.user_count());
  const auto add_links = [&](std::span<const ProviderId> providers, Activation rule,
                             std::vector<float>& activations) {
    for (const ProviderId provider : providers) {
      for (const auto [user, probability] : instance_.layer.audiences[provider])
        activations[index_of(user)] =
            static_cast<float>(combine(rule, activations[index_of(user)], probability)) * (1 + 0x1p-21F);
    }
  };
  add_links(taken_, instance_.rule, taken);
  add_links(
      active_set_.all(),
      instance_.providers.most_affordable(active_set_.all(), budget_) > 1 ? instance_.rule : Activation::max,
      free);

  std::vector<SetWeights::Member> users;
  for (std::uint32_t user = 0; user < taken.size(); ++user) {
    const double top = combine(instance_.rule, std::min(1.0F, taken[user]), std::min(1.0F, free[user]));
    if (top > 0) users.push_back({user, sets_.bands[user].height_of(top).level + 1, {}});
  }
  return users;
}

// The corners of a polygon that lies above activation as a function of size: the level edges, where W
// bends, and between each two the point where their tangents meet.
void LinkTerms::add_corners(Outlook& outlook, double base, double top, const Bands& bands) {
  const bool linear = sizes_of(instance_.rule) == Sizes::probabilities;
  outlook.corners.begin = corners_.size();
  double from = base;
  double from_size = 0;
  for (std::uint32_t level = outlook.base.level; level <= outlook.top.level; ++level) {
    const double to = std::clamp(double{bands.edges[level + 1]}, from, top);
    const double size = linear ? to - base : std::log(miss_of(base) / miss_of(to));
    const double gap = size - from_size;
    const double ahead = linear || gap < 1e-4 ? gap / 2 : 1 - gap / std::expm1(gap);
    const double middle = std::min(to, from + ahead * (linear ? 1 : miss_of(from)));
    corners_.push_back({bands.height_of(middle), static_cast<float>(1 / std::max(1e-30, from_size + ahead))});
    corners_.push_back({bands.height_of(to), static_cast<float>(1 / std::max(1e-30, size))});
    from = to;
    from_size = size;
  }
  outlook.corners.end = corners_.size();
}

// `link` lies in the sets' own table.
LinkTerms::FreeLink LinkTerms::link_of(const Outlook& outlook, const Bands& bands,
                                       const Link<ProviderId>& link) const {
  const Height height = bands.height_of(combine(instance_.rule, outlook.base_activation, link.probability));
  const std::uint32_t place = places_[index_of(link.to)];
  if (outlook.corners.size() == 0) return {height, 0, place, 0};
  return {height, sets_.sizes[&link - sets_.links.links.data()], place,
          2 * (height.level - outlook.base.level)};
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
  providers_.clear();
  for (const auto [provider, probability] : links) {
    const std::uint32_t place = places_[index_of(provider)];
    if (place == kTaken) base = combine(instance_.rule, base, probability);
    if (place < kTaken) providers_.push_back(provider);
  }
  std::size_t slots = instance_.providers.most_affordable(providers_, budget_);
  outlook.exclusive = slots <= 1;
  double top = base;
  for (auto link = links.begin(); slots > 0; ++link) {
    if (places_[index_of(link->to)] >= kTaken) continue;
    top = combine(instance_.rule, top, link->probability);
    --slots;
  }
  outlook.base_activation = base;
  outlook.base = bands.height_of(base);
  outlook.top = bands.height_of(top);
  if (!outlook.exclusive && sizes_of(instance_.rule) != Sizes::none) add_corners(outlook, base, top, bands);

  outlook.links.begin = links_.size();
  for (const Link<ProviderId>& link : links) {
    if (places_[index_of(link.to)] < active_set_.active().size())
      links_.push_back(link_of(outlook, bands, link));
  }
  outlook.links.end = links_.size();
  outlook.has_inactive = outlook.links.size() < providers_.size();
  return outlook;
}

LinkTerms::Use LinkTerms::add(std::uint32_t user, const SetWeights::RunningSums& running, Surplus surplus,
                              std::span<const float> bought, float& level, Sums& sums) {
  const Outlook& outlook = outlook_of(user);
  const auto weight_at = [&](Height at) {
    return running[at.level] + at.share * (running[at.level + 1] - running[at.level]);
  };
  const double lowest = surplus(weight_at(outlook.base));
  const double highest = surplus(weight_at(outlook.top));
  if (highest == 0) return {};
  const double constant = outlook.exclusive ? lowest : lowest + level * (highest - lowest);
  sums.constant += sums.units_of(constant);

  struct Steepest {
    double slope;
    const Corner* corner;
  };
  std::array<Steepest, 2 * kLevels + 1> steepest;  // NOLINT(*-member-init): written before it is read
  // φ rises from corner to corner, so below the first that is not above γ there is none.
  std::size_t lowest_corner = outlook.corners.size();
  steepest[lowest_corner] = {0, nullptr};
  for (; lowest_corner > 0; --lowest_corner) {
    const Corner& corner = corners_[outlook.corners.begin + lowest_corner - 1];
    const double slope = (surplus(weight_at(corner.height)) - constant) * corner.inverse_size;
    if (slope <= 0) break;
    const Steepest& above = steepest[lowest_corner];
    steepest[lowest_corner - 1] = slope > above.slope ? Steepest{slope, &corner} : above;
  }
  const auto ray_of = [&](const FreeLink& link) -> const Steepest& {
    return steepest[std::max<std::size_t>(link.corner, lowest_corner)];
  };

  const auto alone_of = [&](const FreeLink& link) { return surplus(weight_at(link.height)) - constant; };
  const auto with_others_of = [&](const FreeLink& link) {
    return std::min(ray_of(link).slope * link.size, highest - constant);
  };
  if (outlook.has_inactive && sums.provider_terms.size() > bought.size()) {
    for (const Link<ProviderId>& any : sets_.links[UserId{user}]) {
      const std::uint32_t at = places_[index_of(any.to)];
      if (at >= kTaken || at < bought.size()) continue;
      const FreeLink link = link_of(outlook, sets_.bands[user], any);
      sums.provider_terms[at] += sums.units_of(std::max(alone_of(link), with_others_of(link)));
    }
  }

  // The fractional plan gives the user each of some activations with some chance. `load` sums the chances.
  std::array<double, kLevels + 1> reaching{};
  double load = 0;
  double taken = 0;
  double undecided = 0;
  const auto place = [&](Height height, double chance) {
    const double share = surplus.slope(weight_at(height));
    reaching[height.level] += chance * share * (1 - height.share);
    reaching[height.level + 1] += chance * share * height.share;
    load += chance;
    taken += chance * share;
    undecided += share > 0 && share < 1 ? chance : 0;
  };
  for (const FreeLink& link : std::span(links_).subspan(outlook.links.begin, outlook.links.size())) {
    const double alone = alone_of(link);
    const Steepest& ray = ray_of(link);
    const double with_others = with_others_of(link);
    sums.provider_terms[link.provider] += sums.units_of(std::max(alone, with_others));
    const double share = bought[link.provider];
    if (share == 0) continue;
    if (with_others > std::max(alone, 0.0)) {
      const double part = link.size * ray.corner->inverse_size;
      place(part < 1 ? ray.corner->height : link.height, share * std::min(part, 1.0));
    } else if (alone > 0) {
      place(link.height, share);
    }
  }
  if (!outlook.exclusive) level = moved_level(level, load);
  if (load < 1) {
    // What the links leave lies where γ does.
    const double rest = 1 - load;
    const double high = outlook.exclusive || load > 0 || level < 0.5F ? 0 : rest;
    place(outlook.top, high);
    place(outlook.base, rest - high);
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
