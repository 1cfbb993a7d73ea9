// 1. Cover what the providers can do with a net (provider_net.hpp).
// 2. For each of its points, choose users greedily under a relaxed activation, and then providers greedily
//    for those users.
// 3. Return the best pair.
//
// The relaxation and each greedy step lose at most 1 - 1/e, and the net 1 + ε.
#include <cmath>

#include "coverage/shortlist.hpp"
#include "heuristics/find_providers.hpp"
#include "paper/algorithms.hpp"
#include "paper/audience_rows.hpp"
#include "problem/counted_users.hpp"

namespace amphib {
namespace {

constexpr std::uint64_t kPointsPerThread = 16;  // between two checkpoints; the answer does not depend on it

// Greedy among the allowed users who are in some set, each with activation(user). Asking for its bound keeps
// it exact however long a shortlist that takes, as the theorem needs.
template <class ActivationOf>
Selection select_with(const Instance& instance, Coverage& coverage, ActivationOf activation,
                      const RunControl* control) {
  const auto candidates = [&](Range among) {
    return active_users(among, coverage.family().counts, [&](UserId user) {
      return instance.users.is_allowed(user) ? static_cast<float>(activation(user)) : 0;
    });
  };
  return select_among(coverage, candidates, instance.users, Bound::wanted, control);
}

// Step 2.
Solution double_greedy(PaperRun& run, const std::vector<double>& point, const Instance& instance,
                       Coverage& coverage) {
  const auto relaxed = [&, first = instance.users.held().begin](UserId user) {
    const double sum = point[index_of(user) - first];
    return sum > 0 ? -std::expm1(-sum) : 0;
  };
  const std::vector<UserId> users = users_of(select_with(instance, coverage, relaxed, &run.control()).seeds);

  Solution pair{select_providers(instance, coverage, users, [] {})};
  pair.users.seeds = instance.activate(pair.providers, users);
  pair.users.covered = coverage.reset_to(pair.users.seeds);
  pair.spread = run.pool().spread_of(pair.users.covered);
  return pair;
}

// Step 3, over the next points. It changes nothing if it is dropped.
void keep_best_of_wave(PaperRun& run, const ProviderNet& net, const AudienceRows& rows, Enumeration& state) {
  const Communicator& ranks = run.control().ranks();
  const std::uint64_t points =
      std::min(net.size() - state.examined, kPointsPerThread * ranks.most_threads() * ranks.size());
  const auto pair_at = [&](std::size_t i, const Instance& instance, Coverage& coverage) {
    return double_greedy(run, net.point(state.examined + i), instance, coverage);
  };
  const std::vector<double> spreads =
      rows.solve_each<double>(points, [&](std::size_t i, const Instance& instance, Coverage& coverage) {
        return pair_at(i, instance, coverage).spread;
      });
  run.control().drop_if_stopped();

  if (const auto best = std::ranges::max_element(spreads); *best > state.best.spread) {
    Coverage coverage(run.pool().sets());
    Solution pair = pair_at(best - spreads.begin(), run.instance(), coverage);
    run.control().drop_if_stopped();
    state.best = std::move(pair);
  }
  state.examined += points;
}

// A bound on the optimum that needs no net: each user is as active as any providers could make them.
double bound_by_ceilings(PaperRun& run) {
  const Instance& instance = run.instance();
  Coverage coverage(run.pool().sets());
  const auto ceiling = [&](UserId user) { return instance.ceiling(user); };
  return run.finder().optimum_bound(select_with(instance, coverage, ceiling, nullptr).bound);
}

// SDG's theorem, on the pool. Rounding may mislead each greedy choice of a provider, and that of the users.
double bound_by_whole_net(PaperRun& run, const Solution& best) {
  const double rounding = static_cast<double>(run.setting().provider_budget + 2) * rounded_off(run.pool());
  const double loss = (1 + run.setting().accuracy.epsilon) / std::pow(kGreedyRatio, 3);
  return run.finder().optimum_bound(run.pool().sets().large + loss * (best.users.covered + rounding));
}

// Steps 2 and 3, from where a checkpoint left them to the end or to a stop.
void search_net(PaperRun& run, const ProviderNet& net, Enumeration& state) {
  const RunControl::Phase phase(run.control(), "enumeration");
  if (run.control().lacked_memory()) state = {};  // a checkpoint's points were solved on a larger pool
  if (state.examined == 0) state.optimum_bound = bound_by_ceilings(run);
  AudienceRows rows(run.instance(), run.pool());
  run.control().attempt([&] {
    if (state.examined < net.size()) rows.fetch(every_provider(run.instance()));
    while (state.examined < net.size()) {
      run.control().report("enumeration",
                           static_cast<double>(state.examined) / static_cast<double>(net.size()));
      keep_best_of_wave(run, net, rows, state);
      if (state.examined == net.size())
        state.optimum_bound = std::min(state.optimum_bound, bound_by_whole_net(run, state.best));
      run.commit_state();
    }
  });
  run.control().info().subsets_solved = state.examined;
}

}  // namespace

Answer sdg(PaperRun& run, const ProviderNet& net) {
  // One call of FindUser sizes the pool. Its plan counts only if the net is not finished or yields nothing.
  const Solution stand_in = run.candidate([&] { return run.first_providers(); });
  Enumeration& state = run.enumeration();
  search_net(run, net, state);

  std::vector<Solution> plans = {state.best};
  if (state.examined < net.size() || state.best.spread == 0) {
    plans.insert(plans.begin(), stand_in);
  } else {
    plans.push_back(run.candidate([&] { return state.best.providers; }));
  }
  Answer answer = run.answer(best_of(plans));
  answer.guarantee =
      run.guarantee(answer.spread, std::pow(run.setting().accuracy.ratio(), 3), state.optimum_bound);
  return answer;
}

}  // namespace amphib
