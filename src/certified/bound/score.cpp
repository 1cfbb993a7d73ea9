#include "certified/bound/score.hpp"

#include <cmath>

namespace amphib {

// Beyond the last kind a reference term is taken too low, which only raises the bound.
SetKind Scoring::kind_count() const {
  const auto most_active = static_cast<std::size_t>(strength < 1 ? std::min(8 / strength, 4096.0) : 1);
  return static_cast<SetKind>(kMissedKind + 1 + std::min(reference.size(), most_active));
}

double Scoring::reference_term(SetKind kind) const {
  if (kind == kHeavyKind) return reference.empty() ? 0 : 1;
  return 1 - std::pow(1 - strength, kind - kMissedKind);
}

double Scoring::with_miss(double miss, SetKind kind) const {
  const double term = reference_term(kind);
  return term + bet.score(1 - (kind == kHeavyKind ? heavy_weight : 1) * miss - term);
}

double Scoring::of_set(double active, SetKind kind) const {
  const auto at = [&](double whole) { return with_miss(std::pow(1 - strength, whole), kind); };
  const double below = std::floor(active);
  return active == below ? at(below) : std::lerp(at(below), at(below + 1), active - below);
}

Bands Scoring::bands_of(const Instance& instance, UserId user) const {
  const auto seed = std::ranges::lower_bound(reference, user, {}, &Seed::user);
  return Bands::up_to(instance.ceiling(user),
                      seed != reference.end() && seed->user == user ? seed->activation : 0);
}

SetKinds::SetKinds(const Instance& instance, const RRSetPool& pool, const Scoring& scoring)
    : counts(scoring.kind_count()), cut(pool.sets().large - static_cast<double>(pool.finished_large())) {
  const SetFamily& sets = pool.sets();
  const auto last = static_cast<SetKind>(counts.size() - 1);
  sets.ranks.agree_if_large(pool.size(), [&] { of_sets.assign(sets.index.set_count(), kMissedKind); });
  for (const auto [user, activation] : scoring.reference) {
    const Bands bands = scoring.bands_of(instance, user);
    const Height height = bands.height_of(activation);
    const std::size_t levels = height.level + (height.share > 0.5F ? 1 : 0);
    const Coins coins(pool, user, bands, scoring.strength);
    sets.index[user].for_each([&](SetId set) {
      SetKind& kind = of_sets[index_of(set)];
      kind += static_cast<SetKind>((coins.level(set) < levels) & (kind < last));
    });
  }
  for (const SetId set : sets.heavy) of_sets[index_of(set)] = kHeavyKind;
  for (const SetKind kind : of_sets) ++counts[kind];
  sets.ranks.sum(counts);

  double base = cut * scoring.reference_term(kHeavyKind) + scoring.lone_gain * sets.lone(scoring.reference);
  for (SetKind kind = 0; kind <= last; ++kind)
    base += static_cast<double>(counts[kind]) * scoring.reference_term(kind);
  // The bet's bound on the mean is concave in the score. This is its tangent of slope 1 / lone_gain.
  const double gain = scoring.lone_gain;
  const double stake = scoring.bet.stake();
  const double drawn = pool.source().drawn_total(pool.shortcuts());
  scale.per_score = drawn / static_cast<double>(pool.size()) / gain;
  scale.at_zero = drawn * (1 - (1 + std::log(gain)) / gain) / stake +
                  scale.per_score * (scoring.bet.log_inverse_delta / stake - base);
}

}  // namespace amphib
