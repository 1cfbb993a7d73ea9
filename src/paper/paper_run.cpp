#include "paper/paper_run.hpp"

#include <fmt/format.h>

#include "coverage/estimate.hpp"
#include "coverage/pilot.hpp"
#include "heuristics/find_providers.hpp"

namespace amphib {
namespace {

using Event = ErrorBudget::Event;

// Pruning counts every large set as covered, so a cap must save much to make up for what it prunes less.
constexpr double kLeastSavingWithPruning = 12;
constexpr double kLeastSaving = 1.5;
constexpr double kFreeEstimateWork = 8e6;  // some 50 ms, on a network that stays in cache
constexpr double kArcsInCache = 4e6;
constexpr double kFreePoolWork = 1e6;
constexpr double kSetsPerSeed = 64;
constexpr double kSeedsForRarerFinish = 12;
constexpr double kWorkAfterStop = 2e7;  // of a pool on which users can still be chosen in a moment

}  // namespace

PaperSetting::PaperSetting(const Instance& instance, const SolveOptions& options) : pruning(options.pruning) {
  const Providers open = instance.open_providers();
  provider_budget = instance.providers.most_affordable(open, instance.providers.budget());
  const bool enumerates = options.algorithm == Algorithm::aim;
  alpha = enumerates ? std::min<std::size_t>(options.alpha, provider_budget) : 0;
  log_subsets = log_choose(static_cast<double>(open.size()), static_cast<double>(alpha));
  // δ' = δ / (C(n_c, α) + 4), in logarithms because the count overflows.
  const double log_calls = enumerates ? log_subsets + std::log1p(4 * std::exp(-log_subsets)) : 0;
  accuracy = {options.epsilon, log_calls - std::log(options.delta)};
}

PaperRun::PaperRun(const SetSource& source, const Instance& instance, const SolveOptions& options,
                   ErrorBudget& errors, const std::optional<SavedState>& saved, Notify notify)
    : notify_(std::move(notify)),
      source_(source),
      instance_(instance),
      errors_(errors),
      setting_(instance, options) {
  if (saved) {
    const State state = saved->version() == 1 ? State{saved->read<Progress>()} : saved->read<State>();
    source.check_can_resume(state.shortcuts);
    progress_ = state.progress;
    start_pool(state.shortcuts);
  } else {
    choose_shortcuts();
  }
  // A checkpoint's subsets are places in the ranking, which must therefore come out the same. Version 1 drew
  // its sets in another way where arcs have probabilities of their own.
  const bool drew_otherwise =
      saved && saved->version() == 1 && source.diffusion.graph.weights == ArcWeights::per_arc;
  if (drew_otherwise || source.control.stopped() || source.control.lacked_memory()) progress_ = Progress();
  bound_at_ranking_.emplace(instance, *pool_, setting_.pruning, setting_.accuracy.log_inverse_delta);
  pool_->grow_to(static_cast<double>(progress_.pool_size));
  if (!saved) commit_state();

  const std::uint64_t sample = pool_->partition().key;
  if (setting_.pruning == Pruning::paper) errors.for_optimum(0, Event::paper_pruning, sample);
  finder_.emplace(instance, *pool_, options.sample_rule, setting_.accuracy,
                  errors.for_optimum(0, Event::optimum_on_paper_pool, sample));
}

// The stream is the same under any cap, and a cut set counts as covered, so the cap may depend on the sets.
void PaperRun::start_pool(Shortcuts shortcuts) {
  pool_.emplace(source_, source_.key(Stream::selection), shortcuts);
  const bool prunes_as_printed = instance_.layer.exists() && setting_.pruning == Pruning::paper;
  pool_->grow_to(
      std::max(first_pool_size(instance_), prunes_as_printed ? InfluenceBound::paper_sets(instance_) : 0));
  ranking_ = rank_providers(instance_, *pool_, setting_.pruning);
}

// Tries a cap, and keeps it if the first plan that will be looked at misses little above it.
void PaperRun::choose_shortcuts() {
  const double least_saving = setting_.alpha > 0 ? kLeastSavingWithPruning : kLeastSaving;
  Shortcuts shortcuts =
      shortcuts_for_first_pool(probe_sizes(source_), first_pool_size(instance_), least_saving);
  // Many seeds cover the large sets whoever they are, so a few of those are enough to choose on.
  if (shortcuts.cuts())
    shortcuts.finish_one_in *= static_cast<std::uint32_t>(
        std::clamp(instance_.typical_seed_count() / kSeedsForRarerFinish, 1.0, 4.0));
  start_pool(shortcuts);
  if (!pool_->shortcuts().cuts() || source_.control.should_stop()) return;

  const Solution plan = choose_users(instance_, *pool_, first_providers());
  const auto sets = static_cast<double>(pool_->size());
  const double gap = setting_.accuracy.epsilon / 2;
  // Enough that the share allowed is a few sets, and not the half of one that stands for none.
  const double hits = 16 / gap;
  const Trials trials = run_reverse_trials(
      source_, plan.users.seeds, source_.key(Stream::pilot, 2),
      {sets * std::min(0.25, hits / (plan.users.covered + 1)) + 512, {}, 2 * pool_->work()});
  const MissedBySize missed = missed_by_size(trials);
  if (missed[SizeClasses::of(pool_->shortcuts().cap)] <= gap / 4) return;
  start_pool(
      shortcuts_for_pool(pool_->sizes(), missed,
                         {sets, gap, HUGE_VAL, static_cast<double>(plan.users.seeds.size()), least_saving}));
}

Providers PaperRun::first_providers() const {
  return instance_.fill(instance_.providers.included,
                        std::span(ranked()).first(setting_.alpha > 0 ? setting_.alpha : ranked().size()));
}

void PaperRun::commit_state() {
  progress_.pool_size = pool_->size();
  commit(source_.control, State{progress_, pool_->shortcuts()});
}

Solution PaperRun::candidate(const std::function<Providers()>& choose) {
  std::vector<Solution>& candidates = progress_.candidates;
  if (next_candidate_ == candidates.size()) {
    const auto find = [&] { candidates.push_back(finder_->find(instance_.fill(choose(), ranked())).first); };
    if (candidates.empty() && progress_.enumeration.examined == 0) {
      find();
    } else if (!source_.control.attempt(find)) {
      return {};
    }
    source_.control.report_bounds(best_of(candidates).spread, std::nullopt);
    commit_state();
  }
  return candidates[next_candidate_++];
}

Solution PaperRun::users_first() {
  return candidate([&] {
    return find_providers(instance_, *pool_,
                          users_of(finder_->find(every_provider(instance_)).first.users.seeds));
  });
}

Answer PaperRun::answer(Solution solution) {
  // The rules are content with pools so small that a few percent of spread are lost to noise in the users.
  const Providers providers = instance_.fill(solution.providers, ranked());
  const std::uint64_t before = pool_->size();
  const double free_sets = std::min(4 * first_pool_size(instance_), kFreePoolWork / pool_->work_per_set());
  pool_->grow_to(std::max(free_sets, kSetsPerSeed * instance_.typical_seed_count()));
  const auto choose_again = [&] { solution = choose_users(instance_, *pool_, providers); };
  if (pool_->size() > before || providers != solution.providers) {
    if (pool_->work() < kWorkAfterStop) {
      choose_again();
    } else {
      source_.control.attempt(choose_again);
    }
  }

  const std::vector<UserId> users = users_of(solution.users.seeds);
  solution.users.seeds = instance_.activate(providers, users);
  solution.providers = instance_.without_idle(providers, users);
  // Small sets buy 1% in a moment. Beyond that the estimate costs less than the pool did, within a part of ε.
  const double epsilon = setting_.accuracy.epsilon;
  const double free_work =
      pool_->shortcuts().cuts() || source_.network_size() > kArcsInCache ? 0 : kFreeEstimateWork;
  const Spread spread = estimate_spread_within(
      source_, solution.users.seeds, errors_.for_estimate(0, Event::fine_estimate, 1),
      std::min(0.01, epsilon / 8), {std::max(free_work, pool_->work() / 2), std::min(0.04, epsilon / 2)});
  return {std::move(solution), spread, std::nullopt};
}

Guarantee PaperRun::guarantee(const Spread& spread, double promised, double optimum) const {
  optimum = std::min(optimum, source_.diffusion.roots.total());
  const double proved = ratio_of(spread.lower, optimum);
  if (proved < promised) {
    notify_(fmt::format("the samples drawn prove a ratio of {:.3g}, less than the {:.3g} aimed for", proved,
                        promised));
  }
  return {std::min(promised, proved), 1 - errors_.delta(), optimum};
}

const Solution& best_of(std::span<const Solution> solutions) {
  return *std::ranges::max_element(solutions, {}, &Solution::spread);
}

}  // namespace amphib
