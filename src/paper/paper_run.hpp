#pragma once

#include <functional>
#include <map>
#include <optional>

#include "control/saved_state.hpp"
#include "coverage/error_budget.hpp"
#include "heuristics/influence_bound.hpp"
#include "paper/find_users.hpp"
#include "paper/subsets.hpp"
#include "support/notify.hpp"

namespace amphib {

/// How many providers the basic algorithm enumerates, and how exact each call of FindUser or InfluenceUB is.
struct PaperSetting {
  PaperSetting(const Instance& instance, const SolveOptions& options);

  std::size_t provider_budget;  ///< b_c, without the included ones
  std::size_t alpha;            ///< 0 for AIM-∅ and SDG
  double log_subsets;
  Accuracy accuracy;
  Pruning pruning;
};

/// SDG counts the points of its net in `examined`, and has a bound on the optimum itself.
struct Enumeration {
  SubsetCursor cursor;
  Solution best;             ///< the basic solution
  double optimum_bound = 0;  ///< on OPT_α, once the enumeration has returned
  std::uint64_t examined = 0;
  std::uint64_t solved = 0;
  /// For each place in the ranking, the best spread of a solved subset that holds it.
  std::map<std::uint32_t, double> best_with;

  void serialize(auto& archive, unsigned /*version*/) {
    each_field(archive, cursor, best, optimum_bound, examined, solved, best_with);
  }
};

/// What AIM-α, AIM-∅ and SDG share: the pool, the ranking, the stopping rule, and a record of finished steps
/// from which a checkpoint resumes. All members are collective.
class PaperRun {
 public:
  PaperRun(const SetSource& source, const Instance& instance, const SolveOptions& options,
           ErrorBudget& errors, const std::optional<SavedState>& saved, Notify notify = ignore_notice);

  const Instance& instance() const { return instance_; }
  const PaperSetting& setting() const { return setting_; }
  RRSetPool& pool() { return *pool_; }
  RunControl& control() { return source_.control; }
  UserFinder& finder() { return *finder_; }
  const ProviderRanking& ranking() const { return ranking_; }
  /// The open providers by descending InfluenceUB.
  const Providers& ranked() const { return ranking_.order; }
  /// For the pool as it was when they were ranked.
  const InfluenceBound& bound_at_ranking() const { return *bound_at_ranking_; }
  Enumeration& enumeration() { return progress_.enumeration; }
  /// Marks a point from which to resume.
  void commit_state();

  /// Those of the first call of FindUser.
  Providers first_providers() const;
  /// FindUser for the providers that `choose` returns, topped up from the ranking. Empty if a stop has left
  /// no time for it and there is another.
  Solution candidate(const std::function<Providers()>& choose);
  /// The candidate whose users are found first, as if every provider were bought.
  Solution users_first();
  /// Tops up a solution's providers, chooses its users a last time, and estimates its spread on fresh sets.
  Answer answer(Solution solution);
  /// A published ratio holds only if every stopping rule was met. It is given only as far as the run's own
  /// bounds confirm it, so it is true however the run ended.
  Guarantee guarantee(const Spread& spread, double promised, double optimum) const;

 private:
  struct Progress {
    std::uint64_t pool_size = 0;
    Enumeration enumeration;
    std::vector<Solution> candidates;

    void serialize(auto& archive, unsigned /*version*/) {
      each_field(archive, pool_size, enumeration, candidates);
    }
  };
  // Version 1 saved the progress alone, and took no shortcuts.
  struct State {
    Progress progress;
    Shortcuts shortcuts{.counts_lone = false};

    void serialize(auto& archive, unsigned /*version*/) { each_field(archive, progress, shortcuts); }
  };

  void start_pool(Shortcuts shortcuts);
  void choose_shortcuts();

  Notify notify_;
  const SetSource& source_;
  const Instance& instance_;
  ErrorBudget& errors_;
  PaperSetting setting_;
  std::optional<RRSetPool> pool_;
  ProviderRanking ranking_;
  std::optional<InfluenceBound> bound_at_ranking_;
  std::optional<UserFinder> finder_;
  Progress progress_;
  std::size_t next_candidate_ = 0;
};

/// The first of the solutions with the largest estimated spread.
const Solution& best_of(std::span<const Solution> solutions);

}  // namespace amphib
