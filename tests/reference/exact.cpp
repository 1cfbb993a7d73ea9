#include "reference/exact.hpp"

#include <bit>
#include <cmath>

namespace amphib::testing {
namespace {

unsigned mask_of(const std::vector<std::string>& ids) {
  unsigned mask = 0;
  for (const std::string& id : ids) mask |= 1U << std::stoi(id);
  return mask;
}

bool has(unsigned mask, int member) { return (mask >> member & 1) != 0; }

double price_of(unsigned chosen, const std::vector<IdValue>& costs) {
  double spent = 0;
  for (const auto& [id, cost] : costs) {
    spent += has(chosen, std::stoi(id)) ? cost : 0;
    chosen &= ~mask_of({id});
  }
  return spent + std::popcount(chosen);
}

double limit_of(std::optional<double> own, const Campaign& campaign) {
  return own.value_or(campaign.budget.value_or(0));
}

// A plan that is given may pass a limit by a rounding of the solver's. One that counts towards the optimum
// may pass it only by the rounding of the sums here.
constexpr double kLenient = 1 + 1e-12;
constexpr double kStrict = 1 + 4e-15;

bool keeps(unsigned chosen, double budget, const std::vector<IdValue>& costs,
           const std::vector<std::string>& included, const std::vector<std::string>& excluded) {
  return price_of(chosen, costs) <= budget && (mask_of(included) & ~chosen) == 0 &&
         (mask_of(excluded) & chosen) == 0;
}

}  // namespace

Exact::Exact(const TinyNetwork& network, Campaign campaign, std::optional<double> at_least)
    : network_(network),
      campaign_(std::move(campaign)),
      worth_(1U << network.users),
      reached_(worth_.size()) {
  for (Mask users = 0; users < worth_.size(); ++users) {
    const Mask fresh = users & ~mask_of(campaign_.reached);
    worth_[users] = campaign_.audience.empty() ? std::popcount(fresh) : 0;
    for (const auto& [id, value] : campaign_.audience) worth_[users] += has(fresh, std::stoi(id)) ? value : 0;
    if (at_least) worth_[users] = worth_[users] >= *at_least ? 1 : 0;
  }
  std::vector<Mask> targets(network.users);
  add_worlds(0, 1, targets);
  for (double& spread : reached_) spread /= campaign_.reached.empty() ? 1 : chance_so_far_;
}

// A step decides one arc under independent cascade, and one user's single live in-arc under thresholds.
void Exact::add_worlds(std::size_t step, double chance, std::vector<Mask>& targets) {
  const bool cascade = campaign_.model == Model::independent_cascade;
  if (step < (cascade ? network_.arcs.size() : targets.size())) {
    double none = 1;
    for (std::size_t i = 0; i < network_.arcs.size(); ++i) {
      const auto& [from, to, probability] = network_.arcs[i];
      if (step != (cascade ? i : static_cast<std::size_t>(to))) continue;
      targets[from] ^= 1U << to;
      add_worlds(step + 1, chance * probability, targets);
      targets[from] ^= 1U << to;
      none -= probability;
    }
    if (none > 0) add_worlds(step + 1, chance * none, targets);
    return;
  }
  add_world(chance, targets);
}

void Exact::add_world(double chance, const std::vector<Mask>& targets) {
  const Mask earlier = mask_of(campaign_.reached);
  for (int user = 0; user < network_.users; ++user) {
    if (has(earlier, user) && (targets[user] & ~earlier) != 0) return;
  }
  chance_so_far_ += chance;
  const Mask rivals = mask_of(campaign_.rival.users);
  if (rivals == 0) {
    std::vector<Mask> closure(worth_.size());
    for (Mask seeds = 1; seeds < closure.size(); ++seeds) {
      const Mask others = seeds & (seeds - 1);
      closure[seeds] =
          others == 0 ? steps_from(seeds, targets).back() : closure[others] | closure[seeds ^ others];
      reached_[seeds] += chance * worth_[closure[seeds]];
    }
    return;
  }
  const std::vector<double> theirs = campaign_.rival.providers.empty()
                                         ? std::vector<double>(network_.users, 1)
                                         : activations(mask_of(campaign_.rival.providers));
  const double of_tie = campaign_.ties == Ties::coin ? 0.5 : campaign_.ties == Ties::ours ? 1 : 0;
  for (Mask active = 0; active <= rivals; ++active) {
    const double both = (active & ~rivals) == 0 ? chance * chance_of(theirs, rivals, active) : 0;
    const std::vector<Mask> by_them = steps_from(active, targets);
    for (Mask seeds = 1; seeds < worth_.size() && both > 0; ++seeds) {
      const std::vector<Mask> by_us = steps_from(seeds, targets);
      for (std::size_t step = 0; step < by_us.size(); ++step) {
        const Mask fresh = step == 0 ? by_us[0] : by_us[step] & ~by_us[step - 1] & ~by_them[step - 1];
        reached_[seeds] += both * (worth_[fresh & ~by_them[step]] + of_tie * worth_[fresh & by_them[step]]);
      }
    }
  }
}

std::vector<Exact::Mask> Exact::steps_from(Mask active, const std::vector<Mask>& targets) const {
  std::vector<Mask> after(1 + std::min<std::size_t>(network_.users - 1, campaign_.steps.value_or(99)),
                          active);
  for (std::size_t step = 1; step < after.size(); ++step) {
    for (int user = 0; user < network_.users; ++user)
      active |= has(after[step - 1], user) ? targets[user] : 0;
    after[step] = active;
  }
  return after;
}

double Exact::chance_of(const std::vector<double>& activations, Mask seeded, Mask active) const {
  double chance = 1;
  for (int user = 0; user < network_.users; ++user) {
    if (has(seeded, user)) chance *= has(active, user) ? activations[user] : 1 - activations[user];
  }
  return chance;
}

std::vector<double> Exact::activations(Mask providers) const {
  std::vector<double> chances(network_.users, network_.providers == 0 ? 1 : 0);
  for (const auto& [provider, user, link] : network_.links) {
    if (!has(providers, provider)) continue;
    double& chance = chances[user];
    if (campaign_.activation == Activation::independent) chance = 1 - (1 - chance) * (1 - link);
    if (campaign_.activation == Activation::max) chance = std::max(chance, link);
    if (campaign_.activation == Activation::sum) chance = std::min(1.0, chance + link);
  }
  return chances;
}

double Exact::spread(const std::vector<double>& activations, Mask users) const {
  double total = 0;
  for (Mask active = users; active != 0; active = (active - 1) & users)
    total += chance_of(activations, users, active) * reached_[active];
  return total;
}

double Exact::spread(const Plan& plan) const {
  return spread(activations(mask_of(plan.providers)), mask_of(plan.users));
}

bool Exact::allows_providers(Mask providers, double slack) const {
  return keeps(providers, slack * limit_of(campaign_.provider_budget, campaign_), campaign_.provider_costs,
               campaign_.include.providers, campaign_.exclude.providers);
}

bool Exact::allows_users(Mask users, double slack) const {
  return keeps(users, slack * limit_of(campaign_.user_budget, campaign_), campaign_.user_costs,
               campaign_.include.users, campaign_.exclude.users);
}

bool Exact::allows(const Plan& plan) const {
  return allows_providers(mask_of(plan.providers), kLenient) && allows_users(mask_of(plan.users), kLenient) &&
         within_sum(mask_of(plan.providers), mask_of(plan.users), kLenient);
}

double Exact::cost(Mask providers, Mask users) const {
  return price_of(providers, campaign_.provider_costs) + price_of(users, campaign_.user_costs);
}

double Exact::cost(const Plan& plan) const { return cost(mask_of(plan.providers), mask_of(plan.users)); }

bool Exact::within_sum(Mask providers, Mask users, double slack) const {
  return !campaign_.budget || cost(providers, users) <= *campaign_.budget * slack;
}

double Exact::optimum() const {
  double best = 0;
  for_each_plan([&](Mask /*providers*/, Mask /*users*/, double reached) { best = std::max(best, reached); });
  return best;
}

double Exact::least_cost(double target) const {
  double least = HUGE_VAL;
  for_each_plan([&](Mask providers, Mask users, double reached) {
    least = reached >= target ? std::min(least, cost(providers, users)) : least;
  });
  return least;
}

std::vector<Plan> Exact::plans() const {
  const auto ids_in = [](Mask chosen) {
    std::vector<std::string> ids;
    for (; chosen != 0; chosen &= chosen - 1) ids.push_back(std::to_string(std::countr_zero(chosen)));
    return ids;
  };
  std::vector<Plan> all;
  for_each_plan([&](Mask providers, Mask users, double /*reached*/) {
    all.push_back({ids_in(providers), ids_in(users)});
  });
  return all;
}

void Exact::for_each_plan(const std::function<void(Mask, Mask, double)>& visit) const {
  std::vector<Mask> user_choices;
  for (Mask users = 0; users < worth_.size(); ++users) {
    if (allows_users(users, kStrict)) user_choices.push_back(users);
  }
  for (Mask providers = 0; providers < 1U << network_.providers; ++providers) {
    if (!allows_providers(providers, kStrict)) continue;
    const std::vector<double> chances = activations(providers);
    for (const Mask users : user_choices) {
      if (within_sum(providers, users, kStrict)) visit(providers, users, spread(chances, users));
    }
  }
}

}  // namespace amphib::testing
