#include "certified/reach/cheapest_plan.hpp"

#include <cmath>

#include "certified/reach/budget_search.hpp"
#include "certified/stored.hpp"
#include "options/option.hpp"

namespace amphib {
namespace {

using Order = BudgetSearch::Order;

struct ReachState {
  double grain = 1;
  std::vector<BudgetTrial> trials;
  std::uint32_t best = 0;   // among them
  Certificate certificate;  // of that one
  Comparisons comparisons;

  // Of the trial that is under way, if `solver` is not empty.
  Order order;
  bool is_past_pilot = false;
  std::string solver;
};

using StoredTrial = Frozen<double, Aim, bool, double, double, double, double, double>;
auto trial_fields(auto& it) {
  return std::tie(it.budget, it.aim, it.is_rough, it.spent, it.estimate, it.lower, it.optimum, it.elasticity);
}
template <class Proved>
using StoredSearch = Frozen<std::vector<StoredTrial>, std::uint32_t, Proved, Comparisons, bool, std::string>;
using Version5 = Frozen<StoredSearch<StoredCertificate>, double, double, Aim, double>;

std::string packed_state(const ReachState& state) {
  std::vector<StoredTrial> trials;
  trials.reserve(state.trials.size());
  for (const BudgetTrial& trial : state.trials) trials.push_back({trial_fields(trial)});
  const StoredSearch<StoredCertificate> search{{trials, state.best,
                                                StoredCertificate{certificate_fields(state.certificate)},
                                                state.comparisons, state.is_past_pilot, state.solver}};
  return packed(Version5{{search, state.grain, state.order.budget, state.order.aim, state.order.ratio}});
}

// The prices that are open to choice, of both layers.
class Prices {
 public:
  explicit Prices(const ReachJob& job) : job_(job), included_(job.widest.included_price()) {
    const BudgetConstraint<UserId>& users = job.widest.users;
    const Communicator& team = users.owners.team();
    Buffer<double> prices =
        team.concatenate<double>(open_prices(users, users.prices.empty() ? 1 : users.count / 65536 + 1));
    const auto middle = prices.begin() + std::ssize(prices) / 2;
    std::ranges::nth_element(prices, middle);
    const std::vector<double> of_providers = open_prices(job.widest.providers);
    // The cheapest provider and a few dozen users.
    first_ =
        (prices.empty() ? 0 : 50 * *middle) + (of_providers.empty() ? 0 : std::ranges::min(of_providers));
    const std::vector<double> held = open_prices(users);
    const double of_held = std::ranges::any_of(held, std::identity()) ? common_divisor(held) : 0;
    prices = team.concatenate<double>({&of_held, 1});
    prices.insert(prices.end(), of_providers.begin(), of_providers.end());
    grain_ = common_divisor(prices);
    most_ = std::min(job.sum, job.widest.providers.usable(std::min(job.provider_limit, job.sum)) +
                                  job.widest.users.usable(std::min(job.user_limit, job.sum)));
    widest_ = std::max(0.0, std::floor((most_ - included_) / grain_ * (1 + 1e-12) + 1e-6));
  }

  double grain() const { return grain_; }
  double money(double grains) const { return in_decimals(included_ + grains * grain_); }
  /// The unit in which version 3 counted every trial.
  CostUnit widest_unit() const { return CostUnit(most_); }

  double spent_on(const Solution& plan) const {
    return std::round((open_price(job_.widest.providers, plan.providers) +
                       open_price(job_.widest.users, users_of(plan.users.seeds))) /
                      grain_);
  }

  /// Each budget is counted in a unit of its own, so that no price beyond it can make the others free.
  Instance instance_at(double grains) const {
    const Instance& all = job_.widest;
    if (grains >= widest_) return all;
    return instance_with_sum(all.layer, all.rule, all.providers, job_.provider_limit, all.users,
                             job_.user_limit, money(grains));
  }

  BudgetSearch search(double everyone) const {
    const bool is_hopeless = job_.target > everyone || !job_.widest.has_possible_seed();
    return {job_.target, is_hopeless ? widest_ : std::min(widest_, std::round(first_ / grain_)), widest_,
            included_ / grain_, instance_at(0).has_possible_seed()};
  }

 private:
  // Of those that this rank holds, or of one in `stride`.
  template <class Id>
  static std::vector<double> open_prices(const BudgetConstraint<Id>& layer, std::size_t stride = 1) {
    std::vector<double> prices;
    const auto [first, end] = layer.held();
    for (std::size_t i = (first + stride - 1) / stride * stride;
         i < end && (prices.empty() || !layer.prices.empty()); i += stride) {
      if (layer.is_open(id_at<Id>(i))) prices.push_back(layer.price(id_at<Id>(i)));
    }
    return prices;
  }
  template <class Id>
  static double open_price(const Offer<Id>& layer, std::vector<Id> chosen) {
    std::erase_if(chosen, [&](Id id) { return layer.is_included(id); });
    return layer.total_price(chosen);
  }

  const ReachJob& job_;
  double included_;
  double first_;
  double grain_;
  double most_;
  double widest_;
};

// Version 3 did not say which budget was under way, so that trial starts again. All do if its unit was too
// coarse for the prices, or a warm start may have met its streams.
ReachState read_state(const SavedState& saved, const Prices& prices, bool has_warm_start) {
  ReachState state{prices.widest_unit().money()};
  std::vector<StoredTrial> trials;
  if (saved.version() == 3) {
    Certificate3 certificate;
    std::tie(trials, state.best, certificate, state.comparisons, std::ignore, std::ignore) =
        saved.read<StoredSearch<Certificate3>>().fields;
    state.certificate = certificate_of(certificate);
  } else {
    StoredSearch<StoredCertificate> search;
    StoredCertificate certificate;
    std::tie(search, state.grain, state.order.budget, state.order.aim, state.order.ratio) =
        saved.read<Version5>().fields;
    std::tie(trials, state.best, certificate, state.comparisons, state.is_past_pilot, state.solver) =
        search.fields;
    certificate_fields(state.certificate) = certificate.fields;
  }
  const double scale = std::exchange(state.grain, prices.grain()) / prices.grain();
  for (const StoredTrial& stored : trials) {
    BudgetTrial& trial = state.trials.emplace_back();
    trial_fields(trial) = stored.fields;
    trial.budget = std::round(trial.budget * scale);
    trial.spent = std::round(trial.spent * scale);
  }
  const bool is_sound =
      saved.version() > 3 || (prices.widest_unit().is_whole(state.grain) && !has_warm_start);
  return is_sound ? state : ReachState{state.grain};
}

class TrialRunner {
 public:
  TrialRunner(const SetSource& source, ErrorBudget& errors, const ReachJob& job, const Prices& prices,
              double widest, ReachState& state)
      : source_(source), errors_(errors), job_(job), prices_(prices), widest_(widest), state_(state) {}

  void run(const Order& order) {
    const auto number = static_cast<std::uint32_t>(state_.trials.size() + 1);
    const Instance instance = prices_.instance_at(order.budget);
    // The user's warm start decides which budgets are tried, so every trial is kept apart from it.
    SetSource source = source_;
    for (const ProviderId provider : job_.warm_start) source.seed = draw(source.seed, index_of(provider));
    source.seed = draw(source.seed, number);
    ErrorBudget errors = errors_.for_trial(number);
    // The widest budget may have to give the most that can be reached.
    const bool ratio_matters = job_.least_ratio || order.budget == widest_;
    const CertifiedJob job{.instance_of = [&](std::uint32_t /*cell*/) { return Instance(instance); },
                           .warm_start = warm_start_for(order.budget),
                           .auditor = job_.auditor,
                           .default_ratio = std::max(order.ratio, job_.least_ratio.value_or(0)),
                           .share = ratio_matters ? 1 : kLeastShare,
                           .needed_spread = ratio_matters ? std::nullopt : std::optional(job_.target),
                           .is_absolute = true,
                           .enclose =
                               [&](std::string solver) {
                                 state_.order = order;
                                 state_.solver = std::move(solver);
                                 return packed_state(state_);
                               }};
    CertifiedSolver solver(source, errors, job, source.saved_state(state_.solver));
    solver.solve(Pass::first_answers);
    state_.is_past_pilot = state_.is_past_pilot || !pilot_decides(order, solver.state(0).certificate);
    if (state_.is_past_pilot) solver.solve();
    record(order, instance, solver.state(0));
  }

 private:
  // The providers of the best plan so far suit only a budget near its own.
  Providers warm_start_for(double budget) const {
    if (state_.trials.empty()) return job_.warm_start;
    const double near = state_.trials[state_.best].budget;
    return 3 * budget > 2 * near && 2 * budget < 3 * near ? state_.certificate.plan.providers
                                                          : job_.warm_start;
  }

  // A plan that is clearly enough costs too much to be worth improving. The widest budget may have to give
  // the answer.
  bool pilot_decides(const Order& order, const Certificate& pilot) const {
    return kDefaultRatio * pilot.spread.lower >= job_.target ||
           (pilot.optimum < job_.target && order.budget < widest_);
  }

  void record(const Order& order, const Instance& instance, const CellState& cell) {
    const Certificate& proved = cell.certificate;
    const Solution plan = answer_of(proved, instance, 0).solution;
    const double spent = std::min(order.budget, prices_.spent_on(plan));
    const double elasticity =
        plan.users.covered > 0 ? plan.users.price * spent * prices_.grain() / plan.users.covered : 0;
    const BudgetTrial trial{order.budget,           order.aim,           !state_.is_past_pilot, spent,
                            proved.spread.estimate, proved.spread.lower, proved.optimum,        elasticity};
    if (state_.trials.empty() || rank_of(trial) > rank_of(state_.trials[state_.best])) {
      state_.best = static_cast<std::uint32_t>(state_.trials.size());
      state_.certificate = proved;
      state_.comparisons = cell.comparisons;
    }
    state_.trials.push_back(trial);
    state_.is_past_pilot = false;
    state_.solver.clear();
    source_.control.commit([&] { return packed_state(state_); });
  }

  // Of those that reach the target the cheapest is best. Of the others, the one with the largest budget, as
  // its bound holds for all.
  std::tuple<bool, double, double> rank_of(const BudgetTrial& trial) const {
    const bool reaches = trial.lower >= job_.target;
    return {reaches, reaches ? -trial.spent : trial.budget, trial.lower};
  }

  const SetSource& source_;
  ErrorBudget& errors_;
  const ReachJob& job_;
  const Prices& prices_;
  double widest_;
  ReachState& state_;
};

}  // namespace

CheapestPlan find_cheapest_plan(const SetSource& source, ErrorBudget& errors, const ReachJob& job,
                                const std::optional<SavedState>& saved) {
  const Prices prices(job);
  const BudgetSearch search = prices.search(source.diffusion.roots.total());
  ReachState state = saved ? read_state(*saved, prices, !job.warm_start.empty()) : ReachState{prices.grain()};
  TrialRunner trials(source, errors, job, prices, search.widest, state);
  for (;;) {
    const std::optional<Order> order = state.solver.empty() ? search.next(state.trials) : state.order;
    // The ranks must go on alike, whatever their mathematics libraries round differently.
    if (!source.ranks().broadcast_value(order.has_value())) break;
    if (!state.trials.empty() && source.control.should_stop()) break;
    trials.run(source.ranks().broadcast_value(order.value_or(Order())));
  }

  const BudgetTrial& best = state.trials[state.best];
  const Instance instance = prices.instance_at(best.budget);
  Answer answer = answer_of(state.certificate, instance, 1 - errors.delta());
  const double least = search.least_cost(state.trials);
  if (best.lower >= job.target && best.spent < least) {
    throw RunError(fmt::format(
        "the samples contradict each other: a plan reaches the target for less than any plan can. "
        "That happens with a chance below {}; lower it or change {}, and report it if it happens "
        "again",
        Option::delta, Option::seed));
  }
  if (answer.guarantee && least <= search.widest) answer.guarantee->least_cost = prices.money(least);
  return {std::move(answer), instance, std::move(state.comparisons)};
}

}  // namespace amphib
