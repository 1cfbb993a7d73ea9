#include "heuristics/find_providers.hpp"
#include "paper/algorithms.hpp"

namespace amphib {
namespace {

// The providers of the best subsets, best first.
Providers assemble(const Instance& instance, const Providers& ranked, const Enumeration& basic) {
  std::vector<std::pair<std::uint32_t, double>> solved(basic.best_with.begin(), basic.best_with.end());
  std::stable_sort(solved.begin(), solved.end(),
                   [](const auto& a, const auto& b) { return a.second > b.second; });
  Providers order;
  for (const auto& [place, spread] : solved) order.push_back(ranked[place]);
  return instance.fill(instance.providers.included, order);
}

}  // namespace

Answer aim_alpha(PaperRun& run) {
  const Instance& instance = run.instance();
  const std::size_t budget = run.setting().provider_budget;
  const std::size_t alpha = run.setting().alpha;

  const Enumeration& basic = basic_algorithm(run);
  std::vector<Solution> candidates = {basic.best};
  if (budget > 0) {
    candidates.push_back(run.candidate(
        [&] { return find_providers(instance, run.pool(), users_of(basic.best.users.seeds)); }));
    candidates.push_back(run.candidate([&] { return assemble(instance, run.ranked(), basic); }));
    candidates.push_back(run.users_first());
  }
  const Solution& best = best_of(candidates);

  const double share = budget > 0 ? static_cast<double>(alpha) / static_cast<double>(budget) : 1;  // α / b_c
  const double rho = (basic.best.spread > 0 ? best.spread / basic.best.spread : 1) * share;
  Answer answer = run.answer(best);
  answer.guarantee =
      run.guarantee(answer.spread, run.setting().accuracy.ratio() * rho, basic.optimum_bound / share);
  answer.guarantee->rho = rho;
  return answer;
}

Answer aim_zero(PaperRun& run) {
  const Instance& instance = run.instance();
  std::vector<Solution> candidates = {
      run.candidate([&] { return instance.fill(instance.providers.included, run.ranked()); })};
  if (instance.layer.exists()) candidates.push_back(run.users_first());
  return run.answer(best_of(candidates));
}

}  // namespace amphib
