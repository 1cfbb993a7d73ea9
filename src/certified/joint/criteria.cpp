#include "certified/joint/criteria.hpp"

#include <map>

namespace amphib {
namespace {

// One audience for criteria that share their cascades.
Roots weighted_roots(std::span<const Criterion> criteria, std::span<const double> weights,
                     const std::vector<std::size_t>& among) {
  const Diffusion& first = criteria.front().diffusion;
  const Range held = first.graph.held_users();
  std::vector<double> by_user(held.size());
  for (const std::size_t i : among) {
    const Roots& roots = criteria[i].diffusion.roots;
    for (std::size_t number = roots.held().begin; number < roots.held().end; ++number)
      by_user[index_of(roots[number].first) - held.begin] += weights[i] * roots[number].second;
  }
  Roots::Values values;
  for (std::size_t row = 0; row < by_user.size(); ++row) {
    if (by_user[row] > 0) values.emplace_back(id_at<UserId>(held.begin + row), by_user[row]);
  }
  return Roots(std::move(values), first.owners);
}

}  // namespace

bool has_room_for_lone_sets(const SetSource& source, std::size_t diffusions) {
  const auto users =
      static_cast<double>(source.diffusion.graph.user_count()) / source.diffusion.owners.team().size();
  return LoneSets::kBytesPerUser * users * static_cast<double>(diffusions) <
         static_cast<double>(source.pool_bytes) / 4;
}

Mixture mixture_of(const SetSource& source, std::span<const Criterion> criteria,
                   std::span<const double> weights) {
  std::map<std::size_t, std::vector<std::size_t>> by_scenario;
  double total = 0;
  for (std::size_t i = 0; i < criteria.size(); ++i) {
    if (weights[i] > 0) by_scenario[criteria[i].scenario].push_back(i);
    total += weights[i] * criteria[i].diffusion.roots.total();
  }
  const Roots& everyone = source.diffusion.roots;
  Mixture mixed{source.diffusion.with_roots(everyone), everyone.total() / total};
  for (const auto& [scenario, among] : by_scenario) {
    const Diffusion& first = criteria[among.front()].diffusion;
    const bool is_alone = among.size() == 1;
    Diffusion& part = mixed.diffusion.parts.emplace_back(
        is_alone ? first : first.with_roots(weighted_roots(criteria, weights, among)));
    part.weight = mixed.factor * (is_alone ? weights[among.front()] : 1);
    if (has_room_for_lone_sets(source, criteria.size() + by_scenario.size())) part.count_lone_sets();
  }
  return mixed;
}

}  // namespace amphib
