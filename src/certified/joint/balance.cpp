#include "certified/joint/balance.hpp"

#include <numeric>

#include "cluster/messages.hpp"
#include "coverage/gain_queue.hpp"
#include "coverage/shortlist.hpp"

namespace amphib {
namespace {

// A criterion's slope falls by e to this power on the way to its target. The last pass balances more sharply.
constexpr double kBend = 2;
constexpr double kLastBend = 12;
constexpr double kNoBend = 1e-6;
constexpr double kFirstPace = 2;  // of a weight's logarithm, for each unit of its criterion's
constexpr double kLongestStep = 1.5;
constexpr double kLightest = 1e-6;
constexpr double kFirstFloorWeight = 0.1;
// Candidates: at least so many, and as many as would take this many budgets.
constexpr std::size_t kShortest = 2048;
constexpr double kBudgetsListed = 16;

using Pools = std::span<const std::unique_ptr<RRSetPool>>;

// Those of the audience who do most, alone, for some criterion. Ascending. Collective.
Seeds shortlist(const Instance& instance, Pools pools, const Providers& providers) {
  const BudgetConstraint<UserId> users = instance.users_beside(providers);
  Seeds listed = instance.activate(providers, users.included);
  for (const auto& pool : pools) {
    const ByUser<std::uint32_t>& counts = pool->sets().counts;
    const Shortlist list(
        users, [&](Range among) { return instance.audience(providers, among, counts); },
        [&](const Seed& seed) { return double{seed.activation} * counts[index_of(seed.user)]; });
    std::ranges::copy(
        list.take(0, std::max(list.length_for(kShortest, 0), list.length_for(0, kBudgetsListed))),
        std::back_inserter(listed));
  }
  std::ranges::sort(listed, {}, &Seed::user);
  listed.erase(std::unique(listed.begin(), listed.end()), listed.end());
  return listed;
}

// One thread's passes, on sets that it can read without the other ranks.
class Balancer {
 public:
  Balancer(const Instance& instance, std::span<const Criterion> criteria, Pools pools,
           std::span<const SetFamily* const> sets, std::span<const double> scales)
      : instance_(instance), criteria_(criteria), pools_(pools), scales_(scales) {
    for (const SetFamily* family : sets) coverages_.emplace_back(*family);
    goals_ = std::ranges::count(criteria, false, &Criterion::is_floor);
  }

  Balance measure(Solution plan) {
    Balance found{std::move(plan)};
    for (std::size_t i = 0; i < size(); ++i)
      found.spreads.push_back(pools_[i]->spread_of(coverages_[i].reset_to(found.plan.users.seeds)));
    return judged(std::move(found));
  }

  std::vector<Balance> run(const Providers& providers, const Seeds& candidates, int passes,
                           const std::optional<Balance>& from) {
    std::vector<Balance> found;
    std::vector<double> weights(size());
    for (std::size_t i = 0; i < size(); ++i) weights[i] = criteria_[i].is_floor ? kFirstFloorWeight : 1;
    if (!from)
      found.push_back(pass(providers, candidates, weights, {scales_.begin(), scales_.end()}, kNoBend));
    std::vector<double> spreads = from ? from->spreads : found.back().spreads;
    if (from) weights = from->weights;
    std::vector<double> paces(size(), kFirstPace);
    std::vector<double> errors(size());
    for (int left = passes; left > 0; --left) {
      if (!found.empty() && pools_[0]->source().control.stop_is_due()) break;
      const double bend = left == 1 && passes > 3 ? kLastBend : kBend;
      spreads = found.emplace_back(pass(providers, candidates, weights, targets_at(spreads), bend)).spreads;
      const std::vector<double> targets = targets_at(spreads);
      for (std::size_t i = 0; i < size(); ++i) {
        // A floor is aimed a little over, so that most passes meet it.
        const double error =
            std::log(targets[i] / (spreads[i] + 1e-3 * targets[i])) + (criteria_[i].is_floor ? 3e-3 : 0);
        const double kept = errors[i] != 0 ? error / errors[i] : 0;
        paces[i] *= kept < 0 ? 0.5 : kept > 0.5 ? 2.5 : 1;
        errors[i] = error;
        weights[i] *= std::exp(std::clamp(paces[i] * error, -kLongestStep, kLongestStep));
      }
      const double heaviest = std::ranges::max(weights);
      for (double& weight : weights) weight = std::max(kLightest, weight / heaviest);
    }
    return found;
  }

 private:
  std::size_t size() const { return criteria_.size(); }

  // The goals all aim at one share: the mean of theirs, with more say for the low ones.
  std::vector<double> targets_at(std::span<const double> spreads) const {
    double least = HUGE_VAL;
    double mean = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      if (criteria_[i].is_floor) continue;
      least = std::min(least, spreads[i] / scales_[i]);
      mean += spreads[i] / scales_[i] / static_cast<double>(goals_);
    }
    std::vector<double> targets(scales_.begin(), scales_.end());
    for (std::size_t i = 0; i < size(); ++i)
      targets[i] *= criteria_[i].is_floor ? 1 : std::max(1e-12, std::min(mean, least + mean / 4));
    return targets;
  }

  Balance judged(Balance found) const {
    found.of_floors = 1;
    double least = HUGE_VAL;
    double sum = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      const double share = found.spreads[i] / scales_[i];
      double& lowest = criteria_[i].is_floor ? found.of_floors : least;
      lowest = std::min(lowest, share);
      sum += criteria_[i].is_floor ? 0 : share;
    }
    found.of_goals = least + 1e-3 * sum / static_cast<double>(goals_);
    return found;
  }

  Balance pass(const Providers& providers, const Seeds& candidates, const std::vector<double>& weights,
               const std::vector<double>& targets, double most_bend) {
    const BudgetConstraint<UserId> users = instance_.users_beside(providers);
    Balance found{{providers}, std::vector<double>(size()), weights, std::vector<double>(size())};
    const auto bend_of = [&](std::size_t i) {
      return goals_ == 1 && !criteria_[i].is_floor ? kNoBend : most_bend;
    };
    const auto update_slopes = [&] {
      for (std::size_t i = 0; i < size(); ++i)
        found.slopes[i] = weights[i] / targets[i] *
                          std::exp(std::max(-30.0, bend_of(i) * (1 - found.spreads[i] / targets[i])));
    };
    const auto worth_of = [&](std::size_t i, double gain) {
      const double rate = bend_of(i) / targets[i];
      return rate * gain < 0.01 ? found.slopes[i] * gain * (1 - rate * gain / 2)
                                : -found.slopes[i] * std::expm1(-rate * gain) / rate;
    };
    const auto gain_of = [&](std::size_t i, Seed seed) {
      const SetFamily& sets = coverages_[i].family();
      const double left =
          coverages_[i].to_sets(sum_over(sets.index[seed.user], coverages_[i].misses().data()));
      return pools_[i]->spread_of(seed.activation * (left + sets.lone(seed.user)));
    };
    const auto take = [&](Seed seed) {
      for (std::size_t i = 0; i < size(); ++i) {
        found.spreads[i] += gain_of(i, seed);
        coverages_[i].add(seed);
      }
      found.plan.users.seeds.push_back(seed);
      update_slopes();
    };

    for (Coverage& coverage : coverages_) coverage.clear();
    update_slopes();
    std::ranges::for_each(instance_.activate(providers, users.included), take);
    constexpr double kKeyScale = 1e3;  // GainQueue tells keys apart from 2^-24 up
    GainQueue queue;
    for (std::uint32_t place = 0; place < candidates.size(); ++place) {
      const auto [user, activation] = candidates[place];
      double most = 0;
      for (std::size_t i = 0; i < size(); ++i)
        most += found.slopes[i] *
                pools_[i]->spread_of(double{activation} * pools_[i]->sets().counts[index_of(user)]);
      if (users.is_open(user)) queue.push({users.yield(user, kKeyScale * most), place, 0});
    }
    Cost spent = 0;
    for (std::uint32_t round = 1; users.has_costs() || spent < users.budget(); ++round) {
      const auto best = queue.pop_fresh(round, 1, [&](const std::vector<std::uint32_t>& stale) {
        for (const std::uint32_t place : stale) {
          const Seed seed = candidates[place];
          if (!users.fits(seed.user, spent)) continue;
          double worth = 0;
          for (std::size_t i = 0; i < size(); ++i) worth += worth_of(i, gain_of(i, seed));
          queue.push({users.yield(seed.user, kKeyScale * worth), place, round});
        }
      });
      if (!best) break;
      spent += users.cost(candidates[best->candidate].user);
      take(candidates[best->candidate]);
    }
    // After a sharp bend, the slopes say more of where the last seed fell than of what a criterion is worth.
    if (most_bend == kLastBend) found.slopes.clear();
    return judged(std::move(found));
  }

  const Instance& instance_;
  std::span<const Criterion> criteria_;
  Pools pools_;
  std::span<const double> scales_;
  std::vector<Coverage> coverages_;
  std::size_t goals_;
};

}  // namespace

std::vector<Balance> balance(const Instance& instance, std::span<const Criterion> criteria, Pools pools,
                             const BalanceOrder& order) {
  RunControl& control = pools[0]->source().control;
  const Communicator& ranks = control.ranks();
  const RunControl::Phase phase(control, "selection");
  std::vector<Seeds> candidates;
  candidates.reserve(order.providers.size());
  for (const Providers& providers : order.providers)
    candidates.push_back(shortlist(instance, pools, providers));
  std::vector<UserId> users;
  for (const Seeds& some : candidates) std::ranges::copy(users_of(some), std::back_inserter(users));
  for (const Solution& plan : order.given)
    std::ranges::copy(users_of(plan.users.seeds), std::back_inserter(users));
  std::ranges::sort(users);
  users.erase(std::unique(users.begin(), users.end()), users.end());

  std::vector<SetFamily> copies;
  copies.reserve(pools.size());
  std::vector<const SetFamily*> sets;
  for (const auto& pool : pools)
    sets.push_back(ranks.size() > 1 ? &copies.emplace_back(replicate(pool->sets(), users)) : &pool->sets());
  const std::size_t runs = candidates.size();
  const auto by_task =
      deal_out<std::vector<Balance>>(ranks, runs + order.given.size(), [&](std::size_t i, int /*thread*/) {
        Balancer balancer(instance, criteria, pools, sets, order.scales);
        return i < runs ? balancer.run(order.providers[i], candidates[i], order.passes, order.from)
                        : std::vector{balancer.measure(order.given[i - runs])};
      });
  std::vector<Balance> all;
  for (const std::vector<Balance>& some : by_task) std::ranges::copy(some, std::back_inserter(all));
  std::ranges::stable_sort(all, std::greater<>(), &Balance::merit);
  return all;
}

std::vector<double> best_multipliers(std::span<const Criterion> criteria, std::span<const double> scales,
                                     std::span<const Balance> passes) {
  // Where the floors are out of reach, they are bounded as if they were the goals.
  const bool meets_floors = passes.front().of_floors == 1;
  std::vector<double> best;
  double least = HUGE_VAL;
  for (const Balance& pass : passes) {
    if (pass.slopes.empty()) continue;
    std::vector<double> slopes = pass.slopes;
    double of_goals = 0;
    double of_floors = 0;
    for (std::size_t i = 0; i < slopes.size(); ++i) {
      if (!meets_floors && !criteria[i].is_floor) slopes[i] = 0;
      (criteria[i].is_floor && meets_floors ? of_floors : of_goals) += slopes[i] * scales[i];
    }
    double most = 0;
    for (const Balance& other : passes)
      most = std::max(most, std::inner_product(slopes.begin(), slopes.end(), other.spreads.begin(), 0.0));
    if (const double bound = (most - of_floors) / of_goals; best.empty() || bound < least)
      std::tie(least, best) = std::pair(bound, slopes);
  }
  return best;
}

}  // namespace amphib
