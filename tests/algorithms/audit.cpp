#include "algorithms/audit.hpp"

#include <numeric>

namespace amphib::testing {
namespace {

constexpr std::uint64_t kSmallPool = 4096;
constexpr int kPlansOnALargePool = 4;

template <class Id>
std::vector<std::vector<Id>> allowed_choices(const BudgetConstraint<Id>& constraint) {
  std::vector<std::vector<Id>> choices;
  for (unsigned mask = 0; mask < 1U << constraint.count; ++mask) {
    std::vector<Id> chosen;
    for (std::size_t i = 0; i < constraint.count; ++i) {
      if ((mask >> i & 1) != 0) chosen.push_back(id_at<Id>(i));
    }
    if (constraint.allows(chosen)) choices.push_back(chosen);
  }
  return choices;
}

bool holds(const Restriction& restriction, const Providers& providers, const std::vector<UserId>& users) {
  const auto is_offered = [&](ProviderId provider) {
    return std::ranges::count(restriction.taken, provider) + std::ranges::count(restriction.free, provider) >
           0;
  };
  return std::ranges::includes(providers, restriction.taken) && std::ranges::all_of(providers, is_offered) &&
         std::ranges::includes(users, restriction.seeded) &&
         std::ranges::find_first_of(users, restriction.barred) == users.end();
}

}  // namespace

Auditor Audit::watch(const Exact& exact, const Network& network) {
  exact_ = &exact;
  network_ = &network.data();
  plans_.clear();
  return [this](const Claim& claim) { check(claim); };
}

std::vector<Audit::Candidate>& Audit::plans_on(const Verifier& verifier) {
  const Instance& instance = verifier.instance();
  const Scoring& scoring = verifier.scoring();
  const auto [known, is_new] = plans_.try_emplace(
      {instance.providers.money(instance.providers.budget()), instance.users.money(instance.users.budget()),
       static_cast<double>(verifier.pool().partition().key), verifier.pool().terms(),
       scoring.bet.odds + scoring.lone_gain, scoring.strength, scoring.heavy_weight,
       verifier.pool().sets().large});
  std::vector<Candidate>& plans = known->second;
  if (!is_new) return plans;
  for (const Providers& providers : allowed_choices(instance.providers)) {
    for (const std::vector<UserId>& users : allowed_choices(instance.users)) {
      if (!instance.allows(providers, users)) continue;
      plans.push_back(
          {providers, users,
           verifier.pool().size() <= kSmallPool ? 0 : exact_->spread(ids_of(*network_, providers, users))});
    }
  }
  std::ranges::stable_sort(plans, std::greater<>(), &Candidate::spread);
  return plans;
}

void Audit::check(const Claim& claim) {
  const Restriction& restriction = claim.restriction;
  double best = -HUGE_VAL;
  int seen = 0;
  for (Candidate& plan : plans_on(claim.verifier)) {
    if (!holds(restriction, plan.providers, plan.users)) continue;
    if (!plan.score) plan.score = claim.verifier.score(plan.providers, plan.users);
    best = std::max(best, plan.score.value_or(0));
    if (++seen == kPlansOnALargePool && claim.verifier.pool().size() > kSmallPool) break;
  }

  const double bound = std::accumulate(claim.terms.begin(), claim.terms.end(), 0.0);
  ++claims;
  false_claims += bound < best ? 1 : 0;
  if (claim.terms.size() < kTerms) return;
  claims_in_branches += restriction.taken != claim.verifier.instance().providers.included ? 1 : 0;
  claims_on_users += restriction.seeded.size() + restriction.barred.size() > 0 ? 1 : 0;
  for (std::size_t term = 0; term < kTerms; ++term)
    false_if_lowered[term] += bound - 0.01 * claim.terms[term] < best ? 1 : 0;
}

}  // namespace amphib::testing
