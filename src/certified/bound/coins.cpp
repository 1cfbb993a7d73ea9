#include "certified/bound/coins.hpp"

namespace amphib {

Bands Bands::up_to(double ceiling, float exact) {
  // Finer near the top, where further providers add little.
  constexpr std::array<double, kLevels + 1> kShares = {0, 0.18, 0.35, 0.51, 0.65, 0.77, 0.875, 0.956, 1};
  Bands bands{};
  std::ranges::transform(kShares, bands.edges.begin(),
                         [&](double share) { return static_cast<float>(share * ceiling); });
  const auto inner = std::span(bands.edges).subspan(1, kLevels - 1);
  if (exact > 0 && exact < bands.edges.back() * (1 - 1e-6))
    *std::ranges::min_element(inner, {}, [&](float edge) { return std::abs(edge - exact); }) = exact;
  return bands;
}

void Coins::write_levels(std::span<const std::uint32_t> sets, std::uint8_t* __restrict levels) const {
  for (const std::uint32_t set : sets) *levels++ = static_cast<std::uint8_t>(level(SetId{set}));
}

double strength_of(const Instance& instance, const Communicator& ranks) {
  constexpr double kLeast = 1.0 / 128;  // a set's score then flattens within a thousand members
  constexpr double kStrong = 0.6;       // above this, full strength gives the tighter relaxation
  double highest = kLeast;
  const Range mine = instance.own_users();
  for (std::size_t user = mine.begin; user < mine.end && highest <= kStrong; ++user) {
    const auto id = id_at<UserId>(user);
    double all_links = instance.layer.exists() ? 0 : 1;
    for (std::size_t i = 0; instance.layer.exists() && i < instance.layer.subscriptions[id].size(); ++i)
      all_links += instance.layer.subscriptions[id][i].probability;
    if (all_links * (1 + 1e-9) > highest && instance.users.is_allowed(id))
      highest = std::max(highest, instance.ceiling(id));
  }
  highest = ranks.max(highest);
  return highest > kStrong ? 1 : highest;
}

}  // namespace amphib
