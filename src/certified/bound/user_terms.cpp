#include "certified/bound/user_terms.hpp"

#include <cmath>

namespace amphib {
namespace {

constexpr std::size_t kFewestUsersForAThread = 512;
constexpr double kLargestDrift = 4;
// A user who takes a smaller part of the budget does not move the bound by being fixed.
constexpr double kMostSeedsInDoubt = 64;
// In nanoseconds.
constexpr std::uint64_t kWorkPerCandidate = 4;
constexpr std::uint64_t kWorkPerListed = 60;
constexpr std::uint64_t kWorkPerTask = 120;
constexpr std::uint64_t kWorkPerLink = 6;

double from_units(std::uint64_t sum, double per_one) {
  return static_cast<double>(static_cast<std::int64_t>(sum)) / per_one;
}

// A seeded user whom the reduction dropped is left to the price, which is only a weaker restriction.
std::vector<UserId> seeded_places(const ThinnedSets& sets, const Restriction& restriction) {
  std::vector<UserId> places;
  for (const UserId user : restriction.seeded) {
    if (const auto place = sets.reduced.place_of(user)) places.push_back(UserId{*place});
  }
  return places;
}

}  // namespace

UserTerms::UserTerms(SetWeights& weights, const Restriction& restriction, const ActiveSet& active_set,
                     std::vector<UserMultipliers>& multipliers, std::span<float> grants, double least_unit)
    : weights_(weights),
      sets_(weights.sets()),
      active_set_(active_set),
      multipliers_(multipliers),
      grants_(grants) {
  const std::size_t threads =
      std::min<std::size_t>(weights.threads(), 1 + sets_.user_count() / kFewestUsersForAThread);
  lanes_.reserve(threads);
  while (lanes_.size() < threads) lanes_.push_back({LinkTerms(sets_, restriction.taken, active_set)});
  deal_candidates(restriction);

  // No term is above φ of all a user's sets, which is at most their potential and the corner's width.
  const double most = 1 + 2 * sets_.all.potential + least_unit * budget_ * sets_.all.users;
  per_score_ = std::ldexp(1, 58 - std::ilogb(most));
  per_money_ = 0x1p28 / std::max(budget_, 1e-100);
}

void UserTerms::deal_candidates(const Restriction& restriction) {
  const Instance& instance = sets_.reduced.instance;
  const BudgetConstraint<UserId>& users = instance.users;
  const std::vector<UserId> fixed = seeded_places(sets_, restriction);
  if (!restriction.seeded.empty()) seeded_cost_ = static_cast<Cost>(sets_.ranks.sum(users.spent_on(fixed)));
  const Cost left = instance.funds_after(instance.providers.spent_on(restriction.taken), seeded_cost_).users;
  ensure(left >= 0, "a branch's users are affordable");
  budget_ = users.money(left);

  enum class Status : std::uint8_t { open, seeded, barred };
  std::vector<Status> statuses(users.count);
  for (const UserId user : users.included) statuses[index_of(user)] = Status::seeded;
  for (const UserId user : fixed) statuses[index_of(user)] = Status::seeded;
  for (const UserId user : restriction.barred) {
    if (const auto place = sets_.reduced.place_of(user)) statuses[*place] = Status::barred;
  }

  std::size_t dealt = 0;
  for (const auto& [member, is_active] : lanes_.front().terms.reachable()) {
    const UserId user{member.user};
    const bool is_seeded = statuses[member.user] == Status::seeded;
    const bool may_be_chosen = statuses[member.user] == Status::open && users.cost(user) <= left;
    const Candidate candidate{member, is_seeded ? 0 : users.money_for(user),
                              sets_.potential[member.user * kLevels + member.levels - 1], is_seeded,
                              is_active};
    if ((is_seeded || may_be_chosen) && candidate.potential > sets_.reduced.floor * candidate.money)
      lanes_[dealt++ / 16 % lanes_.size()].candidates.push_back(candidate);
  }
  work_ += 20 * sets_.all.users + 4 * static_cast<double>(instance.layer.provider_count());
}

template <class Work>
std::span<const std::uint64_t> UserTerms::sum_over_lanes(Work work) {
  parallel_for(static_cast<int>(lanes_.size()), lanes_.size(),
               [&](std::size_t lane, int /*thread*/) { work(lanes_[lane]); });
  std::vector<std::uint64_t>& sums = lanes_.front().message;
  for (const Lane& lane : std::span(lanes_).subspan(1))
    std::ranges::transform(lane.message, sums, sums.begin(), std::plus<>());
  sets_.ranks.sum(sums);
  return sums;
}

void UserTerms::list(Lane& lane, Scope scope, Price price, double least_price) const {
  lane.listed.clear();
  for (Candidate& candidate : lane.candidates) {
    const double threshold = candidate.surplus_at(price).threshold();
    const double reach = multipliers_[candidate.member.user].reach * price.unit;
    if (scope == Scope::full ? candidate.potential > least_price * candidate.money
                             : candidate.is_active && candidate.potential > threshold &&
                                   reach >= price.working_share * threshold) {
      lane.listed.push_back(&candidate);
    } else {
      candidate.weight = 0;
      candidate.member.activity = {};
    }
  }
}

UserTerms::Drift UserTerms::look(Scope scope, Price price, double least_price,
                                 std::optional<WeightStep> step) {
  listed_.clear();
  for (Lane& lane : lanes_) {
    list(lane, scope, price, least_price);
    for (const Candidate* candidate : lane.listed) listed_.push_back(candidate->member);
  }
  if (step) weights_.descend(listed_, *step);
  const SetWeights::Tally tally = weights_.add_up(listed_);

  // A step of the sets' weights moves all users' sums much alike. Those in doubt have the most say.
  const auto sums = sum_over_lanes([&](Lane& lane) {
    std::uint64_t before = 0;
    std::uint64_t after = 0;
    std::uint64_t moved = 0;
    for (Candidate* candidate : lane.listed) {
      const double weight = weights_.weight_of(candidate->member);
      const double earlier = std::exchange(candidate->weight, weight);
      multipliers_[candidate->member.user].reach = static_cast<float>(weight / price.unit);
      if (candidate->taken == 0 || earlier == 0) continue;
      const double say = candidate->taken * (1.05 - candidate->taken) * candidate->money;
      before += units_of_money(say);
      const double factor = std::min(kLargestDrift, weight / earlier);
      after += units_of_money(say * factor);
      moved += units_of_money(say * std::abs(factor - 1));
    }
    lane.message = {before, after,
                    moved,  kWorkPerCandidate * lane.candidates.size() + kWorkPerListed * lane.listed.size(),
                    0,      0};
    if (&lane == lanes_.data())
      std::ranges::copy(std::array{tally.conjugates, tally.members}, &lane.message[4]);
  });
  weights_.settle({sums[4], sums[5]});
  work_ += static_cast<double>(sums[3]);
  if (sums[0] == 0) return Drift();
  return {from_units(sums[1], static_cast<double>(sums[0])),
          from_units(sums[2], static_cast<double>(sums[0]))};
}

// The message is the providers' terms, then the constant, what is spent, what is undecided, the work, and the
// providers' spending.
void UserTerms::add(Lane& lane, std::size_t providers, Price price, std::span<const float> bought,
                    Learning learning) {
  lane.message.assign(providers + 4 + spenders(), 0);
  LinkTerms::Sums sums{per_score_, 0, std::span(lane.message).first(providers),
                       std::span(lane.message).last(spenders())};
  std::uint64_t spent = 0;
  std::uint64_t undecided = 0;
  std::uint64_t work = 0;
  for (Candidate* listed : lane.listed) {
    Candidate& candidate = *listed;
    const std::uint32_t user = candidate.member.user;

    LinkTerms::Use use;
    if (const Surplus surplus = candidate.surplus_at(price); candidate.weight > surplus.threshold()) {
      sums.money = candidate.money * per_money_;
      use = lane.terms.add(user, weights_.running_sums(candidate.member), surplus, bought,
                           {multipliers_[user].level, grants_, learning == Learning::on ? price.width : 0},
                           sums);
      spent += units_of_money(use.taken * candidate.money);
      undecided += units_of_money(use.undecided * candidate.money);
      work += kWorkPerTask + kWorkPerLink * lane.terms.link_count(user);
    }
    if (learning == Learning::off) continue;

    candidate.member.activity = use.activity;
    candidate.taken += 0.3F * (use.taken - candidate.taken);
  }
  std::ranges::copy(std::array{sums.constant, spent, undecided, work}, &lane.message[providers]);
}

UserTerms::Totals UserTerms::add(Scope scope, Price price, std::span<const float> bought, Learning learning) {
  const std::size_t providers = (scope == Scope::full ? active_set_.all() : active_set_.active()).size();
  const auto sums = sum_over_lanes([&](Lane& lane) { add(lane, providers, price, bought, learning); });
  const auto rest = sums.subspan(providers);
  const auto list_of = [](std::span<const std::uint64_t> units, double per_one) {
    std::vector<double> list(units.size());
    std::ranges::transform(units, list.begin(), [&](std::uint64_t sum) { return from_units(sum, per_one); });
    return list;
  };
  Totals totals{from_units(rest[0], per_score_), list_of(sums.first(providers), per_score_),
                list_of(rest.subspan(4), per_money_), from_units(rest[1], per_money_),
                from_units(rest[2], per_money_)};
  work_ += static_cast<double>(rest[3] + 5 * providers);
  return totals;
}

// The leading bits of the doubt and the user make one number, which a double holds exactly.
std::optional<UserId> UserTerms::doubtful_user() const {
  if (!sets_.all.has_costs && kMostSeedsInDoubt < budget_) return std::nullopt;
  std::uint64_t most = 0;
  for (const Lane& lane : lanes_) {
    for (const Candidate& candidate : lane.candidates) {
      const std::uint32_t user = candidate.member.user;
      if (candidate.is_settled || candidate.taken == 0 || candidate.money * kMostSeedsInDoubt < budget_)
        continue;
      const float doubt = candidate.taken * (1.5F - candidate.taken) * multipliers_[user].reach;
      const auto id = static_cast<std::uint32_t>(sets_.reduced.users[user]);
      if (doubt > 0)
        most = std::max(most, std::uint64_t{std::bit_cast<std::uint32_t>(doubt) >> 11} << 32 | ~id);
    }
  }
  most = static_cast<std::uint64_t>(sets_.ranks.max(static_cast<double>(most)));
  return most > 0 ? std::optional(UserId{~static_cast<std::uint32_t>(most)}) : std::nullopt;
}

}  // namespace amphib
