#include "coverage/greedy.hpp"

#include <numbers>

#include "coverage/lazy_greedy.hpp"
#include "problem/instance.hpp"

namespace amphib {
namespace {

// Greedy can miss the best of a few users, and by gain per cost it can lose half: it may pass over one costly
// user who is worth more than all the cheap ones, or leave money that fits nobody. So it is run again from
// other first picks, and without one of its own, while that helps (after Feldman, Nutov and Shoham 2023).
class Restarts {
 public:
  Restarts(Coverage& coverage, std::span<const Seed> candidates, const BudgetConstraint<UserId>& users,
           const RunControl* control, Selection first)
      : coverage_(coverage),
        candidates_(candidates),
        users_(users),
        control_(control),
        best_(std::move(first)) {
    const auto& counts = coverage.family().counts;
    const auto alone = [&](const Seed& seed) {
      return double{seed.activation} * counts[index_of(seed.user)];
    };
    std::ranges::copy_if(candidates, std::back_inserter(strongest_),
                         [&](const Seed& seed) { return users.is_open(seed.user); });
    const auto last =
        strongest_.begin() + static_cast<std::ptrdiff_t>(std::min(strongest_.size(), kStrongest));
    std::partial_sort(strongest_.begin(), last, strongest_.end(), [&](const Seed& a, const Seed& b) {
      return alone(a) != alone(b) ? alone(a) > alone(b) : a.user < b.user;
    });
    strongest_.erase(last, strongest_.end());
    double sets = 0;
    for (const Seed& seed : candidates) sets += counts[index_of(seed.user)] + kSetsPerCandidate;
    tries_left_ = static_cast<std::size_t>(std::clamp(kSetsTried / (sets + 1), kFewestTries, kMostTries));
  }

  Selection run() {
    while (tries_left_ > 0 && try_neighbours()) {
    }
    coverage_.clear();
    for (const Seed& seed : best_.seeds) coverage_.add(seed);
    return best_;
  }

 private:
  static constexpr std::size_t kStrongest = 12;
  static constexpr double kSetsTried = 2e7;          // over all tries
  static constexpr double kSetsPerCandidate = 5000;  // keeps a search over many users from taking every try
  static constexpr double kFewestTries = 4;
  static constexpr double kMostTries = 48;

  // True if the best selection changed.
  bool try_neighbours() {
    const Seeds chosen(best_.seeds.begin() + std::ssize(users_.included), best_.seeds.end());
    Seeds outsiders = strongest_;
    std::erase_if(outsiders, [&](const Seed& seed) { return std::ranges::count(chosen, seed) > 0; });
    for (std::size_t i = 0; i < std::max(outsiders.size(), chosen.size()) && tries_left_ > 0; ++i) {
      if (i < outsiders.size() && improves({outsiders[i]}, std::nullopt)) return true;
      if (i < chosen.size() && improves({}, chosen[chosen.size() - 1 - i].user)) return true;
    }
    for (const Seed& outsider : outsiders) {
      for (const Seed& other : strongest_) {
        if (other != outsider && improves({outsider, other}, std::nullopt)) return true;
      }
    }
    return false;
  }

  bool improves(const Seeds& opening, std::optional<UserId> barred) {
    if (tries_left_ == 0 || users_.spent_on(users_of(opening)) > users_.budget()) return false;
    --tries_left_;
    coverage_.clear();
    LazyGreedy greedy(coverage_, candidates_, users_, control_);
    for (const Seed& seed : opening) greedy.open_with(seed);
    Selection other = greedy.run(barred);
    if (other.covered <= best_.covered * (1 + 1e-6)) return false;
    other.least_yield = other.price = best_.price;  // plain greedy's says more about what money is worth
    best_ = std::move(other);
    return true;
  }

  Coverage& coverage_;
  std::span<const Seed> candidates_;
  const BudgetConstraint<UserId>& users_;
  const RunControl* control_;
  Selection best_;
  Seeds strongest_;
  std::size_t tries_left_;
};

// Leaves the top gains in `bound`, if that is wanted.
Selection choose(Coverage& coverage, std::span<const Seed> candidates, const BudgetConstraint<UserId>& users,
                 Bound bound, const RunControl* control) {
  constexpr double kNegligible = 0.002;  // of what is covered
  constexpr std::size_t kFewSeeds = 8;
  constexpr std::size_t kFewCandidates = 10;
  LazyGreedy greedy(coverage, candidates, users, control);
  Selection selection = greedy.run();
  selection.least_yield = selection.price;
  if (bound == Bound::wanted) std::tie(selection.bound, selection.least_yield) = greedy.top_gains();
  const bool is_few = selection.seeds.size() <= kFewSeeds;
  const bool may_be_misled = users.has_costs()
                                 ? is_few || greedy.forgone() > kNegligible * selection.covered
                                 : is_few && candidates.size() <= kFewCandidates && bound == Bound::unwanted;
  if (selection.price == 0 || !may_be_misled) return selection;
  return Restarts(coverage, candidates, users, control, std::move(selection)).run();
}

}  // namespace

Selection select_users(Coverage& coverage, std::span<const Seed> candidates,
                       const BudgetConstraint<UserId>& users, Bound bound, const RunControl* control) {
  const SetFamily& family = coverage.family();
  coverage.clear();
  Selection selection = choose(coverage, candidates, users, bound, control);
  if (bound == Bound::unwanted) return selection;

  // By submodularity, k users add to the seeds no more than the k largest gains (Tang et al., SIGMOD 2018),
  // and greedy is within 1 - 1/e of the best.
  const double by_gains = selection.covered - coverage.heavy_covered() + selection.bound;
  selection.bound = family.large + std::min(by_gains, selection.covered / (1 - 1 / std::numbers::e));
  return selection;
}

}  // namespace amphib
