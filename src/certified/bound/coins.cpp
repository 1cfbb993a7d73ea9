#include "certified/bound/coins.hpp"

namespace amphib {

void Coins::write_levels(Partition partition, std::span<const std::uint32_t> sets,
                         std::uint8_t* __restrict levels) const {
  for (const std::uint32_t set : sets) *levels++ = static_cast<std::uint8_t>(level(partition.number_of(set)));
}

double strength_of(const Instance& instance, const Communicator& ranks) {
  constexpr double kLeast = 1.0 / 128;  // a set's score then flattens within a thousand members
  constexpr double kStrong = 0.6;       // above this, full strength gives the tighter relaxation
  double highest = kLeast;
  const Range mine = share_of(instance.user_count(), ranks.rank(), ranks.size());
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
