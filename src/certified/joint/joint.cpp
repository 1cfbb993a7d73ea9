#include "certified/joint/joint.hpp"

#include "certified/certified.hpp"
#include "certified/joint/plan_search.hpp"

namespace amphib {
namespace {

// Of the allowed gap: the error of each estimate.
constexpr double kEstimateShare = 0.36;
constexpr int kAttempts = 4;
constexpr double kRounding = 1e-9;        // values are added in binary
constexpr std::uint32_t kFirstTrial = 3;  // the shares before are the caller's

// A plan's spread as in Spread, a bound on the optimum, and the plan's ratio.
using Solved = Frozen<double, double, double, double, double>;

struct JointState {
  std::uint32_t trial = kFirstTrial;  // the next
  Solution plan;
  std::vector<Solution> own_plans;                      // beside the criteria
  std::vector<Frozen<double, double, double>> spreads;  // empty until there is a plan
  std::vector<double> multipliers;
  std::vector<Solved> solved;  // for each goal without a scale, and then for the weighted sum
  std::string solver;          // the state of the plain solve that is under way
};
using Version5 =
    Frozen<std::uint32_t, Solution, std::vector<Solution>, std::vector<Frozen<double, double, double>>,
           std::vector<double>, std::vector<Solved>, std::string>;
auto state_fields(auto& it) {
  return std::tie(it.trial, it.plan, it.own_plans, it.spreads, it.multipliers, it.solved, it.solver);
}

class JointSolver {
 public:
  JointSolver(const SetSource& source, ErrorBudget& errors, const JointJob& job,
              const std::optional<SavedState>& saved)
      : source_(source), errors_(errors), job_(job), criteria_(job.criteria) {
    if (saved) state_fields(state_) = saved->read<Version5>().fields;
    // A plan that is given may come from a run with the same seed.
    for (const ProviderId provider : job.warm_start) source_.seed = draw(source_.seed, index_of(provider));
    for (const Seed& seed : job.judged.value_or(Solution()).users.seeds)
      source_.seed = draw(source_.seed, ~index_of(seed.user));
  }

  JointAnswer run() {
    if (state_.spreads.empty()) find_plan();
    return certify();
  }

 private:
  std::size_t size() const { return criteria_.size(); }
  bool has_all_scales() const {
    return std::ranges::all_of(criteria_, [](const Criterion& it) { return it.scale.has_value(); });
  }
  // The gap of one plain solve. The estimates add to it, or what the plan is behind the goals' own.
  double allowed() const { return (1 - job_.ratio) * (has_all_scales() ? 0.68 : 0.52); }
  Spread spread_of(std::size_t i) const {
    const auto [estimate, lower, upper] = state_.spreads[i].fields;
    return {estimate, lower, upper};
  }
  bool is_met(std::size_t i) const {
    return !criteria_[i].is_floor || spread_of(i).lower >= criteria_[i].scale.value_or(0) * (1 - kRounding);
  }
  bool meets_floors() const {
    for (std::size_t i = 0; i < size(); ++i) {
      if (!is_met(i)) return false;
    }
    return true;
  }
  std::string packed_state() const { return packed(Version5{state_fields(state_)}); }
  void commit_state() {
    source_.control.commit([&] { return packed_state(); });
  }

  // The next plain solve, unless a checkpoint holds it. With a start of its own, it proves the plan
  // against that optimum.
  Solved solve(const Diffusion& diffusion, const Solution* own = nullptr) {
    if (const std::size_t place = solves_++; place < state_.solved.size()) return state_.solved[place];
    ErrorBudget errors = errors_.for_trial(state_.trial);
    const CertifiedJob job{.instance_of = [&](std::uint32_t /*cell*/) { return job_.instance; },
                           .judged = own != nullptr ? std::optional(Answer{state_.plan}) : std::nullopt,
                           .warm_start = (own != nullptr ? *own : state_.plan).providers,
                           .auditor = job_.auditor,
                           .default_ratio = 1 - allowed(),
                           .is_absolute = own == nullptr,

                           .enclose =
                               [&](std::string solver) {
                                 state_.solver = std::move(solver);
                                 return packed_state();
                               }};
    Certificate proved{.optimum = diffusion.roots.total()};
    if (!state_.solver.empty() || !source_.control.should_stop()) {
      CertifiedSolver solver(source_.drawing(diffusion, ~std::uint64_t{state_.trial}), errors, job,
                             source_.saved_state(state_.solver));
      solver.solve();
      proved = solver.state(0).certificate;
    }
    ++state_.trial;
    // It did not get as far as a proof.
    if (own != nullptr && (proved.proofs == 0 || proved.plan.users.seeds != state_.plan.users.seeds)) {
      proved.spread = estimate(diffusion, state_.plan);
      proved.regret = proved.optimum - proved.spread.lower;
    }
    const auto [mean, lower, upper] = proved.spread;
    state_.solved.push_back({{mean, lower, upper, proved.optimum, proved.ratio()}});
    state_.solver.clear();
    commit_state();
    return state_.solved.back();
  }

  Spread estimate(const Diffusion& diffusion, const Solution& plan, std::optional<double> error = {}) {
    return estimate_trial(source_, diffusion, plan.users.seeds, errors_, state_.trial++,
                          error.value_or(kEstimateShare * allowed()));
  }

  void adopt(Solution plan, double error) {
    state_.plan = std::move(plan);
    state_.spreads.clear();
    for (const Criterion& criterion : criteria_) {
      const auto [mean, lower, upper] =
          criterion.scale ? estimate(criterion.diffusion, state_.plan, error) : Spread();
      state_.spreads.push_back({{mean, lower, upper}});
    }
  }

  // A floor is aimed at with a margin, for the plan's fit to its pool and for the interval. Where the
  // interval still misses it the margin is corrected, and where there is no room for a margin the samples
  // grow.
  void find_plan() {
    double error = kEstimateShare * allowed();
    std::vector<double> aims(size());
    for (std::size_t i = 0; i < size(); ++i) aims[i] = criteria_[i].scale.value_or(0);
    JointSearch search(source_, job_.instance, criteria_);
    std::vector<Providers> starts;
    if (!job_.warm_start.empty())
      starts.push_back(job_.instance.fill(job_.instance.providers.included, job_.warm_start));
    search.find_providers(aims, starts);

    const double seeds =
        static_cast<double>(search.best().plan.users.seeds.size()) / static_cast<double>(size());
    double hits = std::max(12e3, 3e3 * std::sqrt(seeds)) * std::pow((1 - kDefaultRatio) / allowed(), 1.5);
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
      search.grow(hits);
      for (std::size_t i = 0; attempt == 0 && i < size(); ++i)
        aims[i] *=
            criteria_[i].is_floor ? 1 + error + 0.3 * std::pow(seeds / hits, 0.7) + 1 / std::sqrt(hits) : 1;
      search.choose_users(aims);
      const Balance& best = search.best();
      state_.multipliers = search.multipliers(aims);
      Solution plan = best.plan;
      plan.providers = job_.instance.without_idle(plan.providers, users_of(plan.users.seeds));
      adopt(job_.judged.value_or(plan), error);
      if (job_.judged || meets_floors() || source_.control.should_stop()) break;
      bool is_near = true;
      const double next_error = best.of_floors < 1 ? error / 2.5 : error;
      for (std::size_t i = 0; i < size(); ++i) {
        if (!criteria_[i].is_floor) continue;
        const Spread found = spread_of(i);
        const double floor = criteria_[i].scale.value_or(0);
        is_near = is_near && found.upper >= floor;
        const double on_pool = found.estimate > 0 ? best.spreads[i] / found.estimate : 1;
        aims[i] = floor * on_pool * (1 + 1.4 * next_error);
      }
      if (best.of_floors < 1 && !is_near) break;
      hits *= next_error < error ? 3 : 1;
      error = next_error;
    }
    // A plan that misses its margins may meet the floors themselves.
    const std::vector<double> scales = search.scales(aims);
    for (std::size_t i = 0; meets_floors() && search.best().of_floors < 1 && i < size(); ++i)
      state_.multipliers[i] = criteria_[i].is_floor ? 0 : 1 / scales[i];
    state_.own_plans = search.own_plans();
    commit_state();
  }

  JointAnswer certify() {
    JointAnswer answer{.plan = state_.plan,
                       .meets_floors = meets_floors(),
                       .share = HUGE_VAL,
                       .most = HUGE_VAL,
                       .bounds_floors = true};
    for (std::size_t i = 0; i < size(); ++i)
      answer.bounds_floors = answer.bounds_floors && (criteria_[i].is_floor || state_.multipliers[i] == 0);
    for (std::size_t i = 0; i < size(); ++i) {
      const Criterion& criterion = criteria_[i];
      Spread& spread = answer.spreads.emplace_back(spread_of(i));
      double& optimum = answer.optima.emplace_back();
      double share = criterion.scale > 0 ? spread.lower / criterion.scale.value_or(1) : 0;
      if (!criterion.scale) {
        std::tie(spread.estimate, spread.lower, spread.upper, optimum, share) =
            solve(criterion.diffusion, &state_.own_plans[i]).fields;
      }
      if (criterion.is_floor != answer.bounds_floors) continue;
      answer.share = std::min(answer.share, share);
      // No goal can have more than all of its roots, or than its own optimum.
      answer.most =
          std::min(answer.most, criterion.scale ? criterion.diffusion.roots.total() / *criterion.scale : 1);
    }
    // A plan that is near that needs no other bound.
    if (answer.bounds_floors || answer.share < (has_all_scales() ? 1 - allowed() : job_.ratio) * answer.most)
      answer.most = std::min(answer.most, most_by_weighted_sum(answer));
    if (answer.meets_floors) ratio_of(answer.share, answer.most);
    return answer;
  }

  // A plan that has the share z of every goal and meets the floors has a weighted sum of at least
  // z Σ ν scale + Σ ν floor, which is at most the bound.
  double most_by_weighted_sum(const JointAnswer& answer) {
    const Mixture mixed = mixture_of(source_, criteria_, state_.multipliers);
    const double bound = std::get<3>(solve(mixed.diffusion).fields) / mixed.factor;
    double of_goals = 0;
    double of_floors = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      const Criterion& criterion = criteria_[i];
      double scale = criterion.scale.value_or(answer.spreads[i].lower);
      if (!criterion.scale && !source_.control.stopped())
        scale = std::max(scale, estimate(criterion.diffusion, state_.own_plans[i]).lower);
      (criterion.is_floor == answer.bounds_floors ? of_goals : of_floors) += state_.multipliers[i] * scale;
    }
    return of_goals > 0 ? (bound * (1 + kRounding) - of_floors * (1 - kRounding)) / of_goals : HUGE_VAL;
  }

  SetSource source_;
  ErrorBudget& errors_;
  const JointJob& job_;
  std::span<const Criterion> criteria_;
  JointState state_;
  std::size_t solves_ = 0;
};

}  // namespace

JointAnswer solve_jointly(const SetSource& source, ErrorBudget& errors, const JointJob& job,
                          const std::optional<SavedState>& saved) {
  return JointSolver(source, errors, job, saved).run();
}

Spread estimate_trial(const SetSource& source, const Diffusion& diffusion, const Seeds& seeds,
                      ErrorBudget& errors, std::uint32_t trial, double relative_error) {
  Spread spread = estimate_spread_within(source.drawing(diffusion, ~std::uint64_t{trial}), seeds,
                                         {std::log(2 / errors.for_trial(trial).delta()), 0}, relative_error);
  // Seeds reach themselves, which no sample needs to show.
  double own = 0;
  for (const auto [user, activation] : seeds)
    own += activation * diffusion.own_value(user) * (activation < 1 ? 1 - 1e-6 : 1);
  spread.lower = std::max(spread.lower, own);
  spread.estimate = std::max(spread.estimate, own);
  return spread;
}

}  // namespace amphib
