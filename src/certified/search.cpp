#include "certified/search.hpp"

#include <numeric>

#include "cluster/messages.hpp"
#include "heuristics/influence_bound.hpp"

namespace amphib {
namespace {

constexpr std::size_t kStartsKept = 6;

constexpr std::size_t kProspects = 16;  // kept from one appraisal
constexpr std::size_t kAdditionsTried = 4;

std::vector<UserId> all_users(std::size_t count) {
  std::vector<UserId> users(count);
  for (std::size_t user = 0; user < count; ++user) users[user] = id_at<UserId>(user);
  return users;
}

// What each user is worth to a plan, as a function of their activation, with the other seeds held fixed.
class UserValues {
 public:
  /// Of `users`, who include the seeds.
  UserValues(const Instance& instance, const Seeds& audience, const Selection& selection,
             const Coverage& coverage, const std::vector<UserId>& users)
      : values_(instance.user_count()) {
    const std::vector<double> uncovered = coverage.uncovered(users);
    for (std::size_t i = 0; i < users.size(); ++i) {
      const UserId user = users[i];
      values_[index_of(user)] = {uncovered[i], instance.users.is_settled(user)
                                                   ? 0
                                                   : selection.price * instance.users.money_for(user)};
    }
    for (const Seed& seed : audience) values_[index_of(seed.user)].activation = seed.activation;
    // A seed's sets are counted as they would be without that seed.
    for (std::size_t i = 0; i < selection.seeds.size(); ++i) {
      const auto [user, activation] = selection.seeds[i];
      double& reach = values_[index_of(user)].reach;
      reach =
          activation < 0.999F ? reach / (1 - activation) : selection.gains[i] - coverage.family().lone(user);
    }
    for (const UserId user : users) values_[index_of(user)].reach += coverage.family().lone(user);
  }

  double activation(UserId user) const { return values_[index_of(user)].activation; }
  /// Users worth less than the price still tell providers apart when nothing else does.
  double gain(UserId user, double from, double to) const {
    const Value& value = values_[index_of(user)];
    const double start = std::max(value.reach * from, value.charge);
    return std::max(value.reach * to, value.charge) - start + 1e-6 * value.reach * (to - from);
  }

 private:
  struct Value {
    double reach = 0;
    double charge = 0;
    double activation = 0;
  };
  std::vector<Value> values_;
};

template <class Better>
void keep_first(std::vector<Search::Prospect>& prospects, std::size_t count, Better better) {
  const auto last = prospects.begin() + static_cast<std::ptrdiff_t>(std::min(count, prospects.size()));
  std::partial_sort(prospects.begin(), last, prospects.end(), [&](const auto& a, const auto& b) {
    return better(a) != better(b) ? better(a) > better(b) : a.provider < b.provider;
  });
  prospects.erase(last, prospects.end());
}

}  // namespace

Search::Search(const Instance& instance, const RRSetPool& pool, const Selection& plan, std::size_t width,
               double rigour)
    : pin_(pool),
      control_(pool.source().control),
      reduced_(reduce_for_search(instance, pool, plan, rigour)),
      instance_(reduced_.instance),
      width_(width),
      coverages_(control_.ranks().threads(), Coverage(reduced_.sets)) {}

Search::Trial Search::appraise(const Providers& chosen, Budget budget, Coverage& coverage) const {
  const BudgetConstraint<ProviderId>& constraint = instance_.providers;
  const Seeds audience = instance_.audience(chosen, instance_.users.held());
  const BudgetConstraint<UserId> users = instance_.users_beside(chosen);
  const Selection selection = select_users(coverage, audience, users, Bound::unwanted, &control_);
  Trial trial{selection.covered};

  const Cost spent = budget == Budget::kept ? constraint.spent_on(chosen) : 0;
  const bool has_room = constraint.has_costs() || spent < constraint.budget();
  const UserValues values(instance_, audience, selection, coverage,
                          has_room ? all_users(instance_.user_count()) : users_of(selection.seeds));
  const auto charge_for = [&](Cost more) {
    return selection.price * users.money(users.budget() - instance_.funds_after(spent + more, 0).users);
  };
  // A shared budget may buy hundreds of providers, and many move at once.
  const std::size_t moving = instance_.shares_budget() ? chosen.size() : 0;
  for (std::size_t index = 0; has_room && index < instance_.layer.provider_count(); ++index) {
    const auto provider = id_at<ProviderId>(index);
    const auto links = instance_.layer.audiences[provider];
    if (links.empty() || !constraint.is_open(provider) || !constraint.fits(provider, spent)) continue;
    if (std::binary_search(chosen.begin(), chosen.end(), provider)) continue;
    double gain = 0;
    for (const auto [user, probability] : links) {
      gain += values.gain(user, values.activation(user),
                          combine(instance_.rule, values.activation(user), probability));
    }
    if (gain > 0) trial.additions.push_back({provider, gain, charge_for(constraint.cost(provider))});
  }
  // With costs, the largest gain is tried as well as the best yields: it may be worth the whole budget.
  std::vector<Prospect> largest = constraint.has_costs() ? trial.additions : std::vector<Prospect>();
  keep_first(largest, 1, [](const Prospect& prospect) { return prospect.gain - prospect.charge; });
  if (!largest.empty())
    std::erase_if(trial.additions,
                  [&](const Prospect& other) { return other.provider == largest[0].provider; });
  keep_first(trial.additions, std::max(kProspects * width_, moving),
             [&](const Prospect& prospect) { return constraint.yield(prospect.provider, prospect.gain); });
  trial.additions.insert(trial.additions.begin(), largest.begin(), largest.end());

  // A provider's loss is judged by its share of its seeds' links, which is enough to order them.
  std::vector<double> losses(chosen.size());
  for (const Seed& seed : selection.seeds) {
    const auto links = instance_.layer.subscriptions[seed.user];
    for (const auto [provider, probability] : links) {
      const auto found = std::lower_bound(chosen.begin(), chosen.end(), provider);
      if (found == chosen.end() || *found != provider) continue;
      const double rest =
          probability < 1 ? std::max(0.0, 1 - (1.0 - seed.activation) / (1 - probability)) : 0;
      losses[found - chosen.begin()] += values.gain(seed.user, rest, seed.activation);
    }
  }
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    if (!constraint.is_included(chosen[i]))
      trial.removals.push_back({chosen[i], losses[i], -charge_for(-constraint.cost(chosen[i]))});
  }
  keep_first(trial.removals, std::max(kFullBreadth, moving),
             [&](const Prospect& prospect) { return -constraint.yield(prospect.provider, prospect.gain); });
  return trial;
}

std::vector<Search::Trial> Search::appraise(const std::vector<Providers>& candidates, Budget budget) {
  std::vector<Providers> fresh = candidates;
  if (budget == Budget::kept)
    std::erase_if(fresh, [&](const Providers& candidate) { return appraised_.contains(candidate); });
  std::vector<Trial> trials = deal_out<Trial>(control_.ranks(), fresh.size(), [&](std::size_t i, int thread) {
    return control_.will_drop() ? Trial() : appraise(fresh[i], budget, coverages_[thread]);
  });
  control_.drop_if_stopped();
  for (std::size_t i = 0; i < trials.size(); ++i) known_[fresh[i]] = trials[i].covered;
  if (budget == Budget::ignored) return trials;
  for (std::size_t i = 0; i < trials.size(); ++i) appraised_[fresh[i]] = std::move(trials[i]);
  trials.clear();
  for (const Providers& candidate : candidates) trials.push_back(appraised_[candidate]);
  return trials;
}

// Where each has a thread to itself, that saves the step of appraising the winner.
void Search::appraise_ahead(const std::vector<Providers>& candidates) {
  if (std::ssize(candidates) <= std::int64_t{control_.ranks().size()} * control_.ranks().most_threads())
    appraise(candidates);
}

std::vector<double> Search::coverage_of(const std::vector<Providers>& candidates) {
  std::vector<Providers> fresh;
  for (const Providers& candidate : candidates) {
    if (known_.try_emplace(candidate, 0).second) fresh.push_back(candidate);
  }
  const std::vector<double> found =
      deal_out<double>(control_.ranks(), fresh.size(), [&](std::size_t i, int thread) {
        if (control_.will_drop()) return 0.0;
        return select_users(coverages_[thread], instance_.audience(fresh[i], instance_.users.held()),
                            instance_.users_beside(fresh[i]), Bound::unwanted, &control_)
            .covered;
      });
  control_.drop_if_stopped();
  for (std::size_t i = 0; i < fresh.size(); ++i) known_[fresh[i]] = found[i];
  std::vector<double> covered;
  covered.reserve(candidates.size());
  for (const Providers& candidate : candidates) covered.push_back(known_[candidate]);
  return covered;
}

Providers Search::best_of(const std::vector<Providers>& candidates) {
  const RunControl::Phase phase(control_, "search");
  if (candidates.size() == 1) return candidates.front();
  appraise_ahead(candidates);
  const std::vector<double> covered = coverage_of(candidates);
  return candidates[std::max_element(covered.begin(), covered.end()) - covered.begin()];
}

Providers Search::extend(Providers chosen) {
  const RunControl::Phase phase(control_, "search");
  if (instance_.shares_budget()) return rebalance(std::move(chosen));
  const BudgetConstraint<ProviderId>& constraint = instance_.providers;
  while ((constraint.has_costs() || constraint.spent_on(chosen) < constraint.budget()) &&
         !control_.should_stop()) {
    Trial now = appraise({chosen}).front();
    if (now.additions.empty()) break;
    now.additions.resize(
        std::min(now.additions.size(), std::max(kAdditionsTried * width_, chosen.size() / 4)));
    std::vector<Providers> grown;
    grown.reserve(now.additions.size());
    for (const Prospect& addition : now.additions) grown.push_back(with(chosen, addition.provider));
    appraise_ahead(grown);
    const std::vector<double> covered = coverage_of(grown);
    for (std::size_t i = 0; i < grown.size(); ++i) now.additions[i].gain = covered[i] - now.covered;
    // Large budgets are filled several at a time; the swaps mend what that gets wrong.
    keep_first(now.additions, 1 + chosen.size() / 16,
               [&](const Prospect& tried) { return constraint.yield(tried.provider, tried.gain); });
    Providers order;
    for (const Prospect& addition : now.additions) order.push_back(addition.provider);
    const std::size_t before = chosen.size();
    chosen = instance_.fill(std::move(chosen), order);
    ensure(chosen.size() > before, "each step of the search adds a provider");
  }
  return chosen;
}

std::vector<Providers> Search::swaps_to_try(const Providers& chosen, std::size_t breadth) {
  Trial now = appraise({chosen}).front();
  now.removals.resize(std::min(breadth, now.removals.size()));
  std::vector<Providers> rests;
  rests.reserve(now.removals.size());
  for (const Prospect& removal : now.removals) rests.push_back(without(chosen, removal.provider));
  const std::vector<Trial> trials = appraise(rests);

  // A forecast ignores overlap and so runs high. The provider that was taken out shows by how much.
  std::vector<std::pair<double, Providers>> swaps;
  for (std::size_t i = 0; i < rests.size(); ++i) {
    const auto& additions = trials[i].additions;
    const auto back = std::find_if(additions.begin(), additions.end(), [&](const Prospect& addition) {
      return addition.provider == now.removals[i].provider;
    });
    const double scale =
        back == additions.end()
            ? 1
            : std::clamp((now.covered - trials[i].covered + back->charge) / back->gain, 0.1, 1.0);
    for (auto addition = additions.begin(); addition != additions.end(); ++addition) {
      if (addition != back)
        swaps.emplace_back(trials[i].covered + scale * addition->gain - addition->charge,
                           with(rests[i], addition->provider));
    }
  }
  std::stable_sort(swaps.begin(), swaps.end(),
                   [](const auto& a, const auto& b) { return a.first > b.first; });
  std::vector<Providers> best;
  for (std::size_t i = 0; i < std::min(2 * breadth * width_, swaps.size()); ++i)
    best.push_back(std::move(swaps[i].second));
  return best;
}

Providers Search::improve(Providers chosen, std::size_t breadth) {
  const RunControl::Phase phase(control_, "search");
  chosen = extend(std::move(chosen));
  while (!control_.should_stop()) {
    std::vector<Providers> swaps = swaps_to_try(chosen, breadth);
    if (swaps.empty()) break;
    Providers swapped = extend(best_of(swaps));
    const std::vector<double> covered = coverage_of({chosen, swapped});
    if (covered[1] <= kLeastImprovement * covered[0]) break;
    chosen = std::move(swapped);
  }
  return chosen;
}

std::vector<Providers> Search::from_many_starts(std::size_t count) {
  const RunControl::Phase phase(control_, "search");
  const Providers& included = instance_.providers.included;
  std::vector<Providers> found = {extend(included)};
  const Trial alone = appraise({included}).front();
  for (const Prospect& first : alone.additions) {
    if (found.size() >= count || control_.should_stop()) break;
    if (std::ranges::count(found.front(), first.provider) == 0)
      found.push_back(extend(with(included, first.provider)));
  }
  for (std::size_t i = 0; count > 1 && i < found.size(); ++i) found[i] = improve(found[i], kBriefBreadth);
  coverage_of(found);
  std::ranges::sort(found, {},
                    [&](const Providers& providers) { return std::pair(-known_[providers], providers); });
  found.erase(std::unique(found.begin(), found.end()), found.end());
  found.resize(std::min(found.size(), kStartsKept));
  return found;
}

std::vector<Search::Prospect> Search::runners_up(const Providers& chosen, std::size_t count) {
  Trial now = appraise({chosen}, Budget::ignored).front();
  now.additions.resize(std::min(now.additions.size(), count + 1));
  std::vector<Providers> grown;
  grown.reserve(now.additions.size());
  for (const Prospect& addition : now.additions) grown.push_back(with(chosen, addition.provider));
  const std::vector<double> covered = coverage_of(grown);
  for (std::size_t i = 0; i < grown.size(); ++i)
    now.additions[i].gain = std::max(0.0, covered[i] - now.covered) / reduced_.share;
  keep_first(now.additions, count, [](const Prospect& prospect) { return prospect.gain; });
  return now.additions;
}

Providers first_providers(const Instance& instance, const RRSetPool& pool) {
  const RunControl::Phase phase(pool.source().control, "ranking");
  const Instance halved = instance.halved();
  return halved.fill(instance.providers.included, by_sum_of_gains(halved, pool.sets()));
}

RunnersUp find_runners_up(Search& search, const RRSetPool& pool, const Providers& chosen) {
  constexpr std::size_t kRunnersUp = 5;
  const RunControl::Phase phase(pool.source().control, "explanation", RunControl::Phase::Inner::included);
  RunnersUp found{true, chosen};
  for (const Search::Prospect& prospect : search.runners_up(chosen, kRunnersUp)) {
    found.providers.push_back(prospect.provider);
    found.gains.push_back(pool.spread_of(prospect.gain));
  }
  return found;
}

}  // namespace amphib
