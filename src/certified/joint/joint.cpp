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

// A plain solve's plan, the lower end and the estimate of its spread, and its bound on the optimum.
using Solved = Frozen<Solution, double, double, double>;

struct JointState {
  std::uint32_t trial = kFirstTrial;  // the next
  std::vector<Solved> solved;         // for each goal without a scale, and then for the weighted sum
  Solution plan;
  std::vector<Frozen<double, double, double>> spreads;  // empty until there is a plan
  std::vector<double> multipliers;
  std::string solver;  // the state of the plain solve that is under way
};
using Version5 = Frozen<std::uint32_t, std::vector<Solved>, Solution,
                        std::vector<Frozen<double, double, double>>, std::vector<double>, std::string>;
auto state_fields(auto& it) {
  return std::tie(it.trial, it.solved, it.plan, it.spreads, it.multipliers, it.solver);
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
    for (const Criterion& criterion : criteria_) {
      if (criterion.scale) {
        scales_.push_back({*criterion.scale, *criterion.scale, *criterion.scale});
        continue;
      }
      const auto& [plan, lower, estimate, optimum] = solve(own_plans_.size(), criterion.diffusion).fields;
      own_plans_.push_back(plan);
      scales_.push_back({estimate, lower, optimum});
    }
    if (state_.spreads.empty()) find_plan();
    return certify();
  }

 private:
  std::size_t size() const { return criteria_.size(); }
  // The gap of one plain solve. The estimates add to it, and so do the bounds on the goals' own optima.
  double allowed() const {
    return (1 - job_.ratio) *
           (std::ranges::all_of(criteria_, [](const Criterion& it) { return it.scale.has_value(); }) ? 0.68
                                                                                                     : 0.55);
  }
  Spread spread_of(std::size_t i) const { return std::make_from_tuple<Spread>(state_.spreads[i].fields); }
  bool is_met(std::size_t i) const {
    return !criteria_[i].is_floor || spread_of(i).lower >= scales_[i].lower * (1 - kRounding);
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

  // Plain solve number `place`, unless a checkpoint holds it.
  Solved solve(std::size_t place, const Diffusion& diffusion) {
    if (place < state_.solved.size()) return state_.solved[place];
    ErrorBudget errors = errors_.for_trial(state_.trial);
    const CertifiedJob job{.instance_of = [&](std::uint32_t /*cell*/) { return job_.instance; },
                           .warm_start = state_.plan.providers,
                           .auditor = job_.auditor,
                           .default_ratio = 1 - allowed(),
                           .is_absolute = true,
                           .enclose =
                               [&](std::string solver) {
                                 state_.solver = std::move(solver);
                                 return packed_state();
                               }};
    CertifiedSolver solver(source_.drawing(diffusion, ~std::uint64_t{state_.trial}), errors, job,
                           state_.solver.empty() ? std::nullopt : std::optional(SavedState(state_.solver)));
    solver.solve();
    const Certificate& proved = solver.state(0).certificate;
    state_.solved.push_back({{answer_of(proved, job_.instance, 0).solution, proved.spread.lower,
                              proved.spread.estimate, proved.optimum}});
    state_.solver.clear();
    ++state_.trial;
    commit_state();
    return state_.solved.back();
  }

  void estimate(Solution plan, double error) {
    state_.plan = std::move(plan);
    state_.spreads.clear();
    for (const Criterion& criterion : criteria_) {
      const auto [mean, lower, upper] = estimate_trial(source_, criterion.diffusion, state_.plan.users.seeds,
                                                       errors_, state_.trial++, error);
      state_.spreads.push_back({{mean, lower, upper}});
    }
  }

  // A floor is aimed at with a margin, for the plan's fit to its pool and for the interval. Where the
  // interval still misses it the margin is corrected, and where there is no room for a margin the samples
  // grow.
  void find_plan() {
    double error = kEstimateShare * allowed();
    std::vector<double> aims(size());
    for (std::size_t i = 0; i < size(); ++i) aims[i] = std::max(1e-100, scales_[i].estimate);
    JointSearch search(source_, job_.instance, criteria_);
    std::vector<Providers> starts(own_plans_.size());
    std::ranges::transform(own_plans_, starts.begin(), &Solution::providers);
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
      search.choose_users(aims, own_plans_);
      const Balance& best = search.best();
      state_.multipliers = search.multipliers(aims);
      Solution plan = best.plan;
      plan.providers = job_.instance.without_idle(plan.providers, users_of(plan.users.seeds));
      estimate(job_.judged.value_or(plan), error);
      if (job_.judged || meets_floors() || source_.control.should_stop()) break;
      bool is_near = true;
      const double next_error = best.of_floors < 1 ? error / 2.5 : error;
      for (std::size_t i = 0; i < size(); ++i) {
        if (!criteria_[i].is_floor) continue;
        const Spread found = spread_of(i);
        is_near = is_near && found.upper >= scales_[i].lower;
        const double on_pool = found.estimate > 0 ? best.spreads[i] / found.estimate : 1;
        aims[i] = scales_[i].lower * on_pool * (1 + 1.4 * next_error);
      }
      if (best.of_floors < 1 && !is_near) break;
      hits *= next_error < error ? 3 : 1;
      error = next_error;
    }
    // A plan that misses its margins may meet the floors themselves.
    if (meets_floors() && search.best().of_floors < 1) state_.multipliers = multipliers_without_floors();
    commit_state();
  }

  std::vector<double> multipliers_without_floors() const {
    std::vector<double> multipliers(size());
    for (std::size_t i = 0; i < size(); ++i)
      multipliers[i] = criteria_[i].is_floor ? 0 : 1 / std::max(1e-100, scales_[i].estimate);
    return multipliers;
  }

  // A plan that has the share z of every goal and meets the floors has a weighted sum of at least
  // z Σ ν scale + Σ ν floor, which is at most the bound.
  JointAnswer certify() {
    const std::vector<double>& multipliers = state_.multipliers;
    JointAnswer answer{.plan = state_.plan, .meets_floors = meets_floors(), .bounds_floors = true};
    for (std::size_t i = 0; i < size(); ++i) {
      answer.spreads.push_back(spread_of(i));
      answer.optima.push_back(criteria_[i].scale ? 0 : scales_[i].upper);
      if (!criteria_[i].is_floor && multipliers[i] > 0) answer.bounds_floors = false;
    }
    const auto is_goal = [&](std::size_t i) { return criteria_[i].is_floor == answer.bounds_floors; };
    double of_goals = 0;
    double of_floors = 0;
    for (std::size_t i = 0; i < size(); ++i)
      (is_goal(i) ? of_goals : of_floors) += multipliers[i] * scales_[i].lower;
    // No goal can have more than all of its roots, or than its own optimum.
    double ceiling = HUGE_VAL;
    double own_sum = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      const std::optional<double>& scale = criteria_[i].scale;
      if (is_goal(i)) ceiling = std::min(ceiling, scale ? criteria_[i].diffusion.roots.total() / *scale : 1);
      own_sum += multipliers[i] * spread_of(i).estimate;
    }
    // A plan that is near that needs no other bound.
    double room = HUGE_VAL;
    if (own_sum * (1 + allowed() / 2) - of_floors < ceiling * of_goals) {
      const Mixture mixed = mixture_of(source_, criteria_, multipliers);
      room = std::get<3>(solve(own_plans_.size(), mixed.diffusion).fields) / mixed.factor * (1 + kRounding) -
             of_floors * (1 - kRounding);
    }
    const auto most_at = [&](double weighted_scales) {
      return weighted_scales > 0 ? std::min(ceiling, room / weighted_scales) : ceiling;
    };
    answer.most = most_at(of_goals);
    answer.share = answer.ratio = HUGE_VAL;
    for (std::size_t i = 0; i < size(); ++i) {
      if (!is_goal(i)) continue;
      // The optimum that is worst for this goal's share also lowers what any plan can have.
      const Spread& scale = scales_[i];
      const double share = scale.upper > 0 ? spread_of(i).lower / scale.upper : 0;
      const double most = most_at(of_goals + multipliers[i] * (scale.upper - scale.lower));
      answer.share = std::min(answer.share, share);
      answer.ratio = std::min(answer.ratio, most > 0 ? share / most : 0);
    }
    if (answer.meets_floors) ratio_of(answer.share, answer.most);
    return answer;
  }

  SetSource source_;
  ErrorBudget& errors_;
  const JointJob& job_;
  std::span<const Criterion> criteria_;
  JointState state_;
  std::vector<Spread> scales_;  // beside the criteria; an own optimum lies between the two ends
  std::vector<Solution> own_plans_;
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
