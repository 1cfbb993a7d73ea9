#include "certified/bound/node.hpp"

#include <numeric>

namespace amphib {

namespace {

// With more, no one user moves the bound as a provider does.
constexpr double kMostSeedsToBranchOn = 16;

// With so few, a user is split on first if this times their charge is above every provider's term.
constexpr double kFewSeeds = 7.5;
constexpr double kUserPreference = 1.5;

}  // namespace

Node::Node(const Verifier& verifier, const Auditor& auditor, Subproblem subproblem, double cutoff)
    : verifier_(verifier),
      auditor_(auditor),
      instance_(verifier.instance()),
      subproblem_(std::move(subproblem)),
      cutoff_(cutoff) {}

void Node::claim(const Restriction& restriction, std::vector<double> terms) const {
  if (auditor_) auditor_({verifier_, restriction, std::move(terms)});
}

void Node::minimize(Dual& dual, DualEffort effort, double aim) {
  bound_ = dual.minimize(subproblem_.restriction, effort, aim);
  claim(subproblem_.restriction, {bound_.sets, bound_.budget, bound_.users, bound_.providers});
  subproblem_.bound = std::min(subproblem_.bound, bound_.total());
}

DualBound Node::solve(Dual& dual, DualEffort effort, int most_repeats, double aim) {
  // At the root, a draft shows which providers are worth following.
  if (effort.rounds > kDraftEffort.rounds && std::isinf(subproblem_.bound) &&
      !subproblem_.restriction.free.empty()) {
    dual.minimize(subproblem_.restriction, {kDraftEffort.rounds, effort.first_width, effort.first_width, 0},
                  0);
  }
  minimize(dual, effort, aim);
  DualBound first = bound_;
  while (subproblem_.bound > cutoff_ && fix_by_reduced_cost() && most_repeats-- > 0)
    minimize(dual, kBranchEffort, cutoff_);
  return first;
}

// The bound on the plans that hold the free provider at `place`.
double Node::bound_with(std::size_t place) const {
  const double charge =
      bound_.provider_price * instance_.providers.money_for(subproblem_.restriction.free[place]);
  return bound_.total() - std::max(0.0, charge - bound_.terms[place]);
}

// Rules out the providers that would take a plan's bound under the cutoff. True if it removed some, and they
// were so many that the bound is worth lowering again.
bool Node::fix_by_reduced_cost() {
  Providers& free = subproblem_.restriction.free;
  const Restriction before = auditor_ ? subproblem_.restriction : Restriction();
  const double all = std::accumulate(bound_.terms.begin(), bound_.terms.end(), 0.0);
  std::size_t kept = 0;
  double lost = 0;
  for (std::size_t place = 0; place < free.size(); ++place) {
    const double with_it = bound_with(place);
    if (with_it <= cutoff_) {
      if (auditor_) claim(taking(before, free[place]), {with_it});
      closed_ = std::max(closed_, with_it);
      lost += bound_.terms[place];
      continue;
    }
    free[kept] = free[place];
    bound_.bought[kept] = bound_.bought[place];
    bound_.terms[kept++] = bound_.terms[place];
  }
  const bool removed_any = kept < free.size();
  free.resize(kept);
  bound_.bought.resize(kept);
  bound_.terms.resize(kept);
  return removed_any && lost > all / 3;
}

// The free providers that the fractional plan leans on most, in that order.
std::vector<std::size_t> Node::by_promise(std::size_t count) const {
  std::vector<std::size_t> places(bound_.terms.size());
  std::iota(places.begin(), places.end(), 0);
  const auto last = places.begin() + static_cast<std::ptrdiff_t>(std::min(count, places.size()));
  std::ranges::partial_sort(places, last, {}, [&](std::size_t place) {
    return std::pair(-bound_.terms[place] * (0.02 + bound_.bought[place]), place);
  });
  places.erase(last, places.end());
  return places;
}

Providers Node::rounded_plan() const {
  const Restriction& restriction = subproblem_.restriction;
  Providers order;
  // A shared budget could buy many more than the fractional plan does.
  const std::size_t count =
      instance_.shares_budget()
          ? std::lround(std::accumulate(bound_.bought.begin(), bound_.bought.end(), 0.0))
          : instance_.providers.most_affordable(restriction.free, funds_of(restriction).providers);
  for (const std::size_t place : by_promise(count)) order.push_back(restriction.free[place]);
  return instance_.fill(restriction.taken, order);
}

Funds Node::funds_of(const Restriction& restriction) const {
  return instance_.funds_after(instance_.providers.spent_on(restriction.taken),
                               instance_.users.spent_on(restriction.seeded));
}

// Without the free providers that no longer fit.
Restriction Node::affordable(Restriction restriction) const {
  const Cost left = funds_of(restriction).providers;
  std::erase_if(restriction.free, [&](ProviderId other) { return instance_.providers.cost(other) > left; });
  return restriction;
}

Restriction Node::taking(Restriction restriction, ProviderId provider) const {
  restriction.taken = with(std::move(restriction.taken), provider);
  restriction.free = without(std::move(restriction.free), provider);
  return affordable(std::move(restriction));
}

// Each part takes one provider and rules out those of the parts before it. The last takes none of them. Where
// only one more provider can be bought, such parts are cheap to bound, so there are several.
std::vector<Subproblem> Node::split_on_providers() const {
  constexpr std::size_t kLeavesAtOnce = 8;
  const Restriction& whole = subproblem_.restriction;
  const Cost left = funds_of(whole).providers;
  const std::vector<std::size_t> places =
      by_promise(instance_.providers.most_affordable(whole.free, left) > 1 ? 1 : kLeavesAtOnce);

  std::vector<Subproblem> parts;
  Restriction rest = whole;
  for (const std::size_t place : places) {
    parts.push_back({taking(rest, whole.free[place]), bound_with(place)});
    rest.free = without(std::move(rest.free), whole.free[place]);
  }
  std::vector<double> terms = bound_.terms;
  for (const std::size_t place : places) terms[place] = 0;
  // A plan with no further provider scores no more than the same plan with one, so it needs no part of its
  // own, unless that provider would take its users' money.
  if (rest.free.empty() && !instance_.shares_budget()) return parts;
  const double others =
      Knapsack(instance_, whole.taken, whole.free, bound_.seeded).pack(terms, bound_.user_price).value;
  parts.push_back({std::move(rest), bound_.total() - bound_.providers + others});
  return parts;
}

std::vector<Subproblem> Node::split_on_user(UserId user) const {
  Subproblem seeded = subproblem_;
  Subproblem barred = subproblem_;
  seeded.restriction.seeded = with(std::move(seeded.restriction.seeded), user);
  barred.restriction.barred = with(std::move(barred.restriction.barred), user);
  if (funds_of(seeded.restriction).users < 0) return {barred};
  seeded.restriction = affordable(std::move(seeded.restriction));
  return {seeded, barred};
}

// A split gains about what the one who is fixed is charged. Few seeds are each charged more than a provider.
std::optional<UserId> Node::user_to_split_on() const {
  if (!bound_.doubtful_user) return std::nullopt;
  const double charge = bound_.user_price * instance_.users.money_for(*bound_.doubtful_user);
  const auto has_at_most = [&](double seeds) { return charge * seeds >= bound_.budget; };
  if (bound_.terms.empty()) return bound_.doubtful_user;
  if (!has_at_most(kMostSeedsToBranchOn)) return std::nullopt;
  if (has_at_most(kFewSeeds) && kUserPreference * charge > std::ranges::max(bound_.terms))
    return bound_.doubtful_user;
  // Fixing providers cannot take more off the bound than their terms put on it. Under a shared budget the
  // knapsack holds only what the terms yield above the users' price.
  const double of_providers = instance_.shares_budget()
                                  ? std::accumulate(bound_.terms.begin(), bound_.terms.end(), 0.0)
                                  : bound_.providers;
  return of_providers < (subproblem_.bound - cutoff_) / 2 ? bound_.doubtful_user : std::nullopt;
}

std::vector<Subproblem> Node::split() const {
  const Restriction& whole = subproblem_.restriction;
  std::vector<Subproblem> parts;
  if (subproblem_.bound <= cutoff_) return parts;
  if (const std::optional<UserId> user = user_to_split_on()) {
    parts = split_on_user(*user);
  } else if (!whole.free.empty()) {
    parts = split_on_providers();
  }
  for (Subproblem& part : parts) {
    const Restriction& narrower = part.restriction;
    ensure(narrower.free.size() < whole.free.size() ||
               !std::ranges::includes(whole.seeded, narrower.seeded) ||
               !std::ranges::includes(whole.barred, narrower.barred),
           "each split fixes a provider or a user");
    part.bound = std::min(part.bound, subproblem_.bound);
    claim(narrower, {part.bound});
  }
  return parts;
}

}  // namespace amphib
