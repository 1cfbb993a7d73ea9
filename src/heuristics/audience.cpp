#include "heuristics/audience.hpp"

#include "cluster/exact_sums.hpp"
#include "coverage/shortlist.hpp"

namespace amphib {

double Audience::best_users_alone() const {
  if (users_.has_costs()) return HUGE_VAL;
  const auto keep_largest = [&](Buffer<double>& gains) {
    const auto kept = std::min(users_.budget() + std::ssize(users_.included), std::ssize(gains));
    std::nth_element(gains.begin(), gains.begin() + kept, gains.end(), std::greater<>());
    gains.resize(kept);
  };
  Buffer<double> gains;
  for (const Seed& seed : held_) gains.push_back(double{seed.activation} * sets_.counts[index_of(seed.user)]);
  keep_largest(gains);
  gains = users_.owners.team().concatenate<double>(gains);
  keep_largest(gains);
  return add_up(Communicator(), 1,
                [&](const auto& add) {
                  for (const double gain : gains) add(0, gain);
                })
      .front();
}

double Audience::lone() const {
  double sum = 0;
  if (!sets_.lone_weight) return sum;
  users_.owners.add_in_turn({&sum, 1}, [&] {
    for (const Seed& seed : held_) sum += seed.activation * sets_.lone(seed.user);
  });
  return sum;
}

Seeds Audience::in_drawn_sets() const {
  if (!users_.owners.are_divided()) return held_;
  Seeds drawn;
  std::ranges::copy_if(held_, std::back_inserter(drawn), [&](const Seed& seed) {
    return sets_.counts[index_of(seed.user)] > std::ceil(sets_.lone(seed.user));
  });
  const Buffer<Seed> all = users_.owners.team().concatenate<Seed>(drawn);
  return {all.begin(), all.end()};
}

Selection Audience::select(Coverage& coverage, const RunControl& control) const {
  const auto from = [&](std::size_t user) {
    return std::ranges::partition_point(held_, [&](const Seed& seed) { return index_of(seed.user) < user; });
  };
  return select_among(
      coverage, [&](Range among) { return Seeds(from(among.begin), from(among.end)); }, users_, Bound::wanted,
      &control);
}

}  // namespace amphib
