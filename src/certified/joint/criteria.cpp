#include "certified/joint/criteria.hpp"

#include <map>

namespace amphib {
namespace {

// One audience for criteria that share their cascades.
Roots weighted_roots(std::span<const Criterion> criteria, std::span<const double> weights,
                     const std::vector<std::size_t>& among) {
  std::vector<double> by_user(criteria.front().diffusion.graph.user_count());
  for (const std::size_t i : among) {
    const Roots& roots = criteria[i].diffusion.roots;
    for (std::size_t place = 0; place < roots.count(); ++place)
      by_user[index_of(roots[place].first)] += weights[i] * roots[place].second;
  }
  std::vector<std::pair<UserId, double>> values;
  for (std::size_t user = 0; user < by_user.size(); ++user) {
    if (by_user[user] > 0) values.emplace_back(id_at<UserId>(user), by_user[user]);
  }
  return Roots(std::move(values));
}

}  // namespace

bool has_room_for_lone_sets(const SetSource& source, std::size_t diffusions) {
  const auto users = static_cast<double>(source.diffusion.graph.user_count());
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
    if (has_room_for_lone_sets(source, criteria.size() + by_scenario.size()))
      part.count_lone_sets(source.ranks());
  }
  return mixed;
}

}  // namespace amphib
