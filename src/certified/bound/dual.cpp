#include "certified/bound/dual.hpp"

#include <cmath>

#include "cluster/round_robin.hpp"

namespace amphib {
namespace {

// Steps for each unit of width. Larger ones oscillate.
constexpr double kPriceStep = 1.2;
constexpr double kWeightStep = 5;
constexpr double kProviderStep = 1.2;
// Of the width: how far a step of the weights should move a user's sum. The pace, which multiplies those
// steps, follows it.
constexpr double kTargetDrift = 0.7;
constexpr double kSlowestPace = 0.25;
constexpr double kFastestPace = 2;
// A full round whose bound is this much above the rounds before it starts a new descent.
constexpr double kRestartJump = 0.004;
// After one this much above, no round leaves users out. Where each is in most of a few huge sets, their sums
// leap from round to round.
constexpr double kFullRoundJump = 0.05;
constexpr int kMostRestarts = 3;
constexpr int kRoundsPerFullRound = 7;
constexpr int kSharpTriesIfShared = 3;  // at least, if there are any
// What counts as near: a user to their charge, spending to the budget, and a price to the last full round's.
constexpr double kNear = 0.85;
// Of a provider's price: below it they are looked at only in full rounds.
constexpr double kActiveShare = 0.6;
constexpr int kPriceTries = 8;

using Scope = UserTerms::Scope;
using Learning = UserTerms::Learning;

constexpr double kRounding = 1e-5;  // activations and link terms are single precision

std::vector<SetWeights::Member> members_of(const ThinnedSets& sets, const Seeds& seeds) {
  std::vector<SetWeights::Member> members;
  for (const Seed& seed : seeds) {
    const auto user = sets.reduced.place_of(seed.user);
    if (!user) continue;
    const Height height = sets.bands[*user].height_of(seed.activation);
    SetWeights::Activity activity{};
    std::fill_n(activity.begin(), height.level, ScoreTable::kOneMember);
    activity[height.level] = static_cast<std::int16_t>(height.share * ScoreTable::kOneMember);
    members.push_back({*user, kLevels, activity});
  }
  return members;
}

SetWeights first_weights(ThinnedSets thinned, const Scoring& scoring, const Seeds& seeds) {
  const auto sets = std::make_shared<const ThinnedSets>(std::move(thinned));
  return {sets, scoring, members_of(*sets, seeds)};
}

std::vector<ActiveStatus> first_status(const ThinnedSets& sets) {
  const ProviderLayer& layer = sets.reduced.instance.layer;
  std::vector<std::uint32_t> links(layer.provider_count());
  for (const auto& link : layer.subscriptions.links) ++links[index_of(link.to)];
  sets.ranks.sum(links);
  std::vector<ActiveStatus> status(links.size());
  std::ranges::transform(links, status.begin(), [](std::uint32_t count) {
    return count > 0 ? ActiveStatus::active : ActiveStatus::none;
  });
  return status;
}

}  // namespace

// Rounds that lower the multipliers. Most users are far below their charge, so most rounds look only at the
// others. Only a full round, which looks at all, gives a bound. If it finds that users or providers who were
// left out have risen, a new descent takes them in.
//
// All ranks take the same turns without a word, as they do plain arithmetic on the same sums. Mathematics
// libraries may differ in a last bit, so what comes from them is rounded or taken from rank 0.
class Dual::Descent {
 public:
  Descent(Dual& dual, const Restriction& restriction)
      : dual_(dual),
        sets_(dual.sets()),
        active_set_(restriction, dual.status_),
        terms_(dual.weights_, restriction, active_set_, dual.users_, dual.grants_, dual.least_unit_),
        knapsack_(sets_.reduced.instance, restriction.taken, active_set_.all(), terms_.seeded_cost()),
        shares_(knapsack_, active_set_.active(), dual.shares_),
        budget_(terms_.budget()) {}

  /// Lowers `best`. With `may_restart`, it ends at a full round that is well above those before it, and
  /// returns the effort that is left.
  std::optional<DualEffort> run(DualEffort effort, double cutoff, bool may_restart, DualBound& best) {
    // With more blocks, a round is shorter and its step can be longer.
    const double stretch = std::sqrt(static_cast<double>(sets_.blocks.size()));
    const auto rounds = static_cast<int>(effort.rounds * stretch);
    const auto rounds_per_full = static_cast<int>(kRoundsPerFullRound * stretch);
    const auto narrowing =
        static_cast<float>(std::pow(effort.last_width / effort.first_width, 1.0 / std::max(1, rounds - 1)));
    PriceSteps price_steps(effort.first_width);
    std::optional<WeightStep> step;
    std::optional<DualEffort> left;
    double least_seen = HUGE_VAL;  // since the last full round
    width_ = effort.first_width;
    for (int round = 1;; ++round) {
      const bool is_last = round >= rounds || stop_is_due_;
      bool is_full = is_last || (round % rounds_per_full == 0 && round + rounds_per_full / 2 < rounds);
      DualBound bound = evaluate(is_full ? Scope::full : Scope::working, step);
      if (!is_full && cutoff > 0 && bound.total() <= cutoff) {
        bound = evaluate(Scope::full, std::nullopt);
        is_full = true;
      }
      const double wanted_rise = shares_.move(
          {bound.terms, spending_, bound.provider_price, bound.user_price, spent() - budget_, elasticity()},
          kProviderStep * width_);
      const double total = bound.total();
      if (is_full) {
        update_active_set(bound);
        if (total < best.total()) best = beside_free(std::move(bound));
        if (best.total() <= cutoff) break;
        if (may_restart && !stop_is_due_ && total > (1 + kRestartJump) * least_seen) {
          if (total > (1 + kFullRoundJump) * least_seen) dual_.working_share_ = 0;
          left = {std::max(kDraftEffort.rounds, static_cast<int>((rounds - round) / stretch)), width_,
                  effort.last_width, effort.sharp_tries};
          break;
        }
      }
      least_seen = is_full ? HUGE_VAL : std::min(least_seen, total);
      if (is_last) {
        sharpen(best, cutoff, effort.sharp_tries);
        break;
      }

      const double rise = price().unit * price_steps.next(wanted_rise / price().unit);
      const double length = dual_.pace_ * width_ * stretch;
      step = {kWeightStep * length / 16, kWeightStep * length / 4, kWeightStep * length};
      dual_.price_ = std::max(dual_.floor_, dual_.price_ + rise);
      width_ *= narrowing;
      stop_is_due_ = dual_.control_->stop_is_due(sets_.ranks);
    }

    dual_.shares_ = shares_.memory();
    best.bought = active_set_.beside_free(shares_.bought());

    best.doubtful_user = terms_.doubtful_user();
    dual_.work_ += terms_.take_work();
    return left;
  }

 private:
  double spent() const { return spent_ + shares_.shared_spent(); }
  // How much less the users take for each unit of their price.
  double elasticity() const {
    return (undecided_ + 0.05 * budget_ + 1e-100) / (kPriceStep * width_ * price().unit);
  }
  UserTerms::Price price() const {
    return {dual_.price_, std::max(dual_.price_, dual_.least_unit_), width_, dual_.working_share_};
  }
  void set_price(double price) { dual_.price_ = std::max(least_price_, price); }

  // For the next descent.
  void update_active_set(const DualBound& bound) {
    for (std::size_t i = 0; i < bound.terms.size(); ++i) {
      const bool is_bought = i < shares_.bought().size() && shares_.bought()[i] > 0;
      const bool is_near = bound.terms[i] >= kActiveShare * bound.provider_price * knapsack_.cost(i);
      dual_.status_[index_of(active_set_.all()[i])] =
          is_bought || is_near ? ActiveStatus::active : ActiveStatus::inactive;
    }
  }

  DualBound beside_free(DualBound bound) const {
    bound.terms = active_set_.beside_free(bound.terms);
    return bound;
  }

  UserTerms::Totals add_users(Scope scope, Learning learning) {
    UserTerms::Totals totals = terms_.add(scope, price(), shares_.bought(), learning);
    spent_ = totals.spent;
    undecided_ = totals.undecided;
    spending_ = std::move(totals.spending);
    return totals;
  }

  DualBound evaluate(Scope scope, std::optional<WeightStep> step) {
    // A full round leaves out those who cannot reach their charge, so the price may then fall only so far.
    least_price_ = std::max(dual_.floor_, scope == Scope::full ? kNear * dual_.price_ : 0);
    const UserTerms::Drift drift = terms_.look(scope, price(), least_price_, step);
    set_price(dual_.price_ * drift.factor);
    // A step that moves the users' sums by much more than the corner's width flips them in and out of the
    // plan.
    if (step && drift.mean_move > 0)
      dual_.pace_ = std::clamp(dual_.pace_ * std::clamp(kTargetDrift * width_ / drift.mean_move, 0.5, 1.1),
                               kSlowestPace, kFastestPace);

    // Far from the budget, the shares or the price are mended at once: the sets' weights would learn nothing
    // from such a plan.
    UserTerms::Totals totals = add_users(scope, Learning::on);
    double too_low = 0;
    double too_high = HUGE_VAL;
    for (int tries = 0; tries < kPriceTries && budget_ > 0; ++tries) {
      const double share = spent() / budget_;
      if (share * kNear < 1 && (share > kNear || dual_.price_ <= least_price_)) break;
      if (tries < 2 && shares_.absorb(spent() - budget_, spending_)) {
        totals = add_users(scope, Learning::on);
        continue;
      }
      (share > 1 ? too_low : too_high) = dual_.price_;
      const double longest = price().unit * width_;
      const double leap =
          std::ldexp(std::clamp((spent() - budget_) / elasticity(), -longest, longest), tries);
      set_price(too_low > 0 && !std::isinf(too_high) ? (too_low + too_high) / 2
                                                     : dual_.price_ + std::max(leap, -dual_.price_ / 2));
      totals = add_users(scope, Learning::on);
    }
    return bound_of(std::move(totals));
  }

  // The rounded corner charges a little for each user near it, and much where many are tied. So the last
  // weights get a sharp corner, and the price is looked for again.
  void sharpen(DualBound& best, double cutoff, int tries) {
    const double last_price = dual_.price_;
    double step = width_ * price().unit / 2;
    width_ /= 32;
    if (tries > 0 && !spending_.empty()) tries = std::max(tries, kSharpTriesIfShared);
    for (int tried = 0; tried < tries && best.total() > cutoff; ++tried, step /= 2) {
      DualBound bound = bound_of(add_users(Scope::full, Learning::off));
      set_price(dual_.price_ + (spent_by_knapsack(bound) > budget_ ? step : -step));
      if (bound.total() < best.total()) best = beside_free(std::move(bound));
    }
    dual_.price_ = last_price;
  }

  // The bound's slope in the price follows the providers whom the knapsack buys. Where many are tied, those
  // would spend many times what the fractional plan does.
  double spent_by_knapsack(const DualBound& bound) const {
    double all = spent();
    for (std::size_t i = 0; i < spending_.size(); ++i) {
      const float bought = bound.terms[i] > bound.provider_price * knapsack_.cost(i) ? 1 : 0;
      all += (bought - shares_.bought()[i]) * (spending_[i] + knapsack_.cost(i));
    }
    return all;
  }

  DualBound bound_of(UserTerms::Totals totals) {
    const Knapsack::Best providers = knapsack_.pack(totals.provider_terms, dual_.price_);
    DualBound bound{dual_.weights_.conjugates(),
                    dual_.price_ * budget_,
                    totals.constant,
                    providers.value,
                    dual_.price_,
                    providers.price,
                    terms_.seeded_cost(),
                    std::move(totals.provider_terms)};
    bound.sets += sets_.all.constant + kRounding * (bound.total() + std::abs(sets_.all.constant) + 1);
    return bound;
  }

  Dual& dual_;
  const ThinnedSets& sets_;
  ActiveSet active_set_;
  UserTerms terms_;
  Knapsack knapsack_;
  ProviderShares shares_;
  double budget_;
  double width_ = 0;
  double least_price_ = 0;
  double spent_ = 0;  // by the fractional plan's users
  double undecided_ = 0;
  std::vector<double> spending_;
  bool stop_is_due_ = false;
};

Dual::Dual(ThinnedSets thinned, const Scoring& scoring, const Solution& plan, const RunControl& control)
    : control_(&control),
      weights_(first_weights(std::move(thinned), scoring, plan.users.seeds)),
      users_(sets().user_count()),
      grants_(sets().sizes.size()),
      shares_(ProviderShares::start_at(plan.providers)),
      status_(first_status(sets())),
      floor_(sets().reduced.floor),
      price_(std::max(floor_, plan.users.price * scoring.lone_gain)),
      working_share_(kNear) {
  const BudgetConstraint<UserId>& users = sets().reduced.instance.users;
  least_unit_ = 0.01 * (1 + plan.users.covered - sets().all.constant / 2) /
                std::max(users.money(users.budget()), 1e-100);
  least_unit_ = price_ > 0 ? std::clamp(least_unit_, 0.0, 2 * price_) : std::abs(least_unit_);
  const auto agreed = sets().ranks.broadcast_value(std::array{floor_, price_, least_unit_});
  std::tie(floor_, price_, least_unit_) = std::tuple_cat(agreed);
}

DualBound Dual::minimize(const Restriction& restriction, DualEffort effort, double cutoff) {
  DualBound best;
  std::optional<DualEffort> left = effort;
  for (int restarts = 0; left; ++restarts)
    left = Descent(*this, restriction).run(*left, cutoff, restarts < kMostRestarts, best);
  return best;
}

Dual Dual::whole(const Instance& instance) const {
  Dual copy = *this;
  copy.weights_ = weights_.whole(instance);
  const auto& offsets = copy.sets().links.offsets;
  copy.users_ = join_items(sets().ranks, users_, copy.sets().user_count());
  copy.grants_ = join_rows(sets().ranks, grants_, copy.sets().links.size(),
                           [&](std::size_t user) { return offsets[user]; });
  return copy;
}

Dual Dual::divided(const Communicator& ranks, const Instance& instance) const {
  Dual part = *this;
  part.weights_ = weights_.divided(ranks, instance);
  part.users_ = own_items(ranks, users_);
  part.grants_ = own_rows(ranks, grants_, sets().links.size(),
                          [&](std::size_t user) { return sets().links.offsets[user]; });
  return part;
}

}  // namespace amphib
