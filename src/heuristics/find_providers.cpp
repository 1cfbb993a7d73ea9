#include "heuristics/find_providers.hpp"

#include "coverage/gain_queue.hpp"

namespace amphib {
namespace {

constexpr std::size_t kBatch = 16;
constexpr std::size_t kFewestAsked = 256;  // of other ranks at once

// The seed users under a growing set of providers. Raising a user's activation from p to p' acts on the
// miss probabilities as one more seed of activation (p' - p) / (1 - p) would.
class SeedActivations {
 public:
  SeedActivations(const Instance& instance, const SetFamily& sets, std::span<const UserId> users)
      : rule_(instance.rule), users_(users), activations_(users.size()) {
    Buffer<std::uint64_t> offsets{};
    Buffer<Link<ProviderId>> links;
    offsets.push_back(0);
    for (const UserId user : users) {
      lone_.push_back(sets.lone(user));
      const auto row = instance.layer.subscriptions[user];
      links.insert(links.end(), row.begin(), row.end());
      offsets.push_back(links.size());
    }
    reach_ = transpose(LinkTable<UserId, ProviderId>{std::move(offsets), std::move(links)},
                       instance.layer.provider_count());
  }

  // Calls visit(place, boost) for each seed user whom the provider would make more likely to be active.
  template <class Visit>
  void for_each_boost(ProviderId provider, Visit visit) const {
    for (const auto [place, probability] : reach_[provider]) {
      const double before = activations_[index_of(place)];
      const double after = combine(rule_, before, probability);
      if (after > before) visit(index_of(place), static_cast<float>((after - before) / (1 - before)));
    }
  }
  void boosts_from(ProviderId provider, Seeds& boosts) const {
    for_each_boost(provider, [&](std::size_t place, float boost) {
      boosts.push_back({users_[place], boost});
    });
  }
  double lone_gain(ProviderId provider) const {
    double sum = 0;
    for_each_boost(provider, [&](std::size_t place, float boost) {
      sum += boost * (1 - activations_[place]) * lone_[place];
    });
    return sum;
  }

  // The sum of the boosts' gains, each taken alone: a bound on the provider's gain that needs no rows.
  double rough_gain(ProviderId provider, const std::vector<double>& uncovered) const {
    double sum = 0;
    for_each_boost(provider, [&](std::size_t place, float boost) { sum += boost * uncovered[place]; });
    return sum + lone_gain(provider);
  }

  void add(ProviderId provider, Coverage& coverage) {
    Seeds boosts;
    boosts_from(provider, boosts);
    for (const Seed& boost : boosts) coverage.add(boost);
    for (const auto [place, probability] : reach_[provider]) {
      activations_[index_of(place)] = combine(rule_, activations_[index_of(place)], probability);
    }
  }

 private:
  Activation rule_;
  std::span<const UserId> users_;
  std::vector<double> activations_;
  std::vector<double> lone_;
  LinkTable<ProviderId, UserId> reach_;  // to places in users_
};

}  // namespace

Providers find_providers(const Instance& instance, const RRSetPool& pool, std::span<const UserId> users) {
  RunControl& control = pool.source().control;
  const RunControl::Phase phase(control, "selection");
  // Each provider would take several calls, so rows that are short enough are copied to every host.
  constexpr double kMostCopied = 1 << 21;
  const SetFamily& sets = pool.sets();
  auto words = static_cast<double>(pool.size()) * (1 + sets.ranks.most_threads());
  for (const UserId user : users) words += sets.counts[index_of(user)];
  std::optional<SetFamily> copy;
  if (sets.ranks.size() > 1 &&
      words <= std::min(kMostCopied, static_cast<double>(pool.source().pool_bytes) / 8)) {
    std::vector<UserId> ascending(users.begin(), users.end());
    std::ranges::sort(ascending);
    copy = replicate(sets, ascending);
  }
  Coverage coverage(copy ? *copy : sets);
  return select_providers(instance, coverage, users, [&] { control.drop_if_stopped(); });
}

Providers select_providers(const Instance& instance, Coverage& coverage, std::span<const UserId> users,
                           const std::function<void()>& before_each) {
  const BudgetConstraint<ProviderId>& constraint = instance.providers;
  SeedActivations seeds(instance, coverage.family(), users);
  Providers chosen = constraint.included;
  coverage.clear();
  for (const ProviderId provider : chosen) seeds.add(provider, coverage);

  // Gains only fall. A stale provider first gets a rough gain, and an exact one if they still lead with that.
  GainQueue queue;  // every rank keeps one
  std::vector<double> bounds(instance.layer.provider_count(), HUGE_VAL);
  std::vector<std::uint32_t> rough_in(bounds.size(), 0);  // the round
  std::vector<std::uint32_t> exact_in(bounds.size(), 0);
  std::vector<std::uint32_t> unseen;
  for (const ProviderId provider : instance.open_providers())
    unseen.push_back(static_cast<std::uint32_t>(provider));
  const auto push = [&](std::uint32_t id, double gain, std::uint32_t round) {
    queue.push({constraint.yield(ProviderId{id}, bounds[id] = gain), id, round});
  };
  const bool is_divided = coverage.family().ranks.size() > 1;
  Cost spent = 0;
  for (std::uint32_t round = 1; constraint.has_costs() || spent < constraint.budget(); ++round) {
    before_each();
    // Over several ranks, a call also brings the gains of the next best, and then what is uncovered of
    // `also`.
    const auto ask = [&](std::vector<std::uint32_t> ids, std::span<const UserId> also) {
      if (is_divided) queue.list_best(kFewestAsked, ids);
      const std::vector<double> gains =
          coverage.joint_gains(ids.size() + also.size(), [&](std::size_t i, Seeds& group) {
            i < ids.size() ? seeds.boosts_from(ProviderId{ids[i]}, group)
                           : group.push_back({also[i - ids.size()], 1});
          });
      for (std::size_t i = 0; i < ids.size(); ++i) {
        bounds[ids[i]] = gains[i] + seeds.lone_gain(ProviderId{ids[i]});
        exact_in[ids[i]] = round;
      }
      return std::vector(gains.begin() + std::ssize(ids), gains.end());
    };
    const std::vector<double> uncovered = is_divided ? ask({}, users) : coverage.uncovered(users);
    const auto refresh = [&](std::vector<std::uint32_t>& ids) {
      std::erase_if(ids, [&](std::uint32_t id) {
        if (!constraint.fits(ProviderId{id}, spent)) return true;
        if (exact_in[id] == round) {
          push(id, bounds[id], round);
          return true;
        }
        if (std::exchange(rough_in[id], round) == round) return false;
        push(id, std::min(bounds[id], seeds.rough_gain(ProviderId{id}, uncovered)), 0);
        return true;
      });
      if (ids.empty()) return;
      ask(ids, {});
      for (const std::uint32_t id : ids) push(id, bounds[id], round);
    };
    refresh(unseen);  // empties it
    const auto best = queue.pop_fresh(round, kBatch, refresh);
    if (!best) break;
    const ProviderId provider{best->candidate};
    seeds.add(provider, coverage);
    chosen = with(std::move(chosen), provider);
    spent += constraint.cost(provider);
  }
  return chosen;
}

Providers every_provider(const Instance& instance) {
  Providers all = instance.open_providers();
  all.insert(all.end(), instance.providers.included.begin(), instance.providers.included.end());
  std::sort(all.begin(), all.end());
  return all;
}

}  // namespace amphib
