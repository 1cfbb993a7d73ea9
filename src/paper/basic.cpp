// Subsets go in waves whose sizes do not depend on the ranks. They are dealt out (audience_rows.hpp), and the
// pruning threshold is shared between waves. Only a wave's winner faces the stopping rule: a pool that is
// enough for the winner is enough to show that the others lose.
#include "heuristics/audience.hpp"
#include "paper/algorithms.hpp"
#include "paper/audience_rows.hpp"

namespace amphib {
namespace {

constexpr std::uint64_t kSmallestWave = 8;
constexpr std::uint64_t kLargestWave = 1024;
constexpr std::size_t kFetchedAhead = 32;  // providers

using Subset = std::vector<std::uint32_t>;  // places in the ranking

struct Outcome {
  bool solved = false;
  double covered = 0;
  double bound = 0;

  void serialize(auto& archive, unsigned /*version*/) { each_field(archive, solved, covered, bound); }
};

class BasicAlgorithm {
 public:
  explicit BasicAlgorithm(PaperRun& run) : run_(run) {}

  // The first subset sizes the pool and sets the first threshold, so all ranks solve it together.
  void solve_first() {
    state_.cursor = SubsetCursor(ranking_.order.size(), setting_.alpha);
    const Subset subset = state_.cursor.places();
    std::tie(state_.best, state_.optimum_bound) = run_.finder().find(providers_of(subset));
    record(subset, state_.best.spread);
    state_.cursor.advance();
  }

  // A wave that is dropped counts as not examined.
  void solve_wave() {
    const double threshold = state_.best.spread / (1 + setting_.accuracy.overestimate());
    SubsetCursor cursor = state_.cursor;
    const std::vector<Subset> wave = next_wave(cursor, threshold);
    std::vector<Outcome> outcomes;
    std::optional<Solution> winner;
    do {
      outcomes = solve_all(wave, threshold);
      control_.drop_if_stopped();
      winner = winner_of(wave, outcomes);
    } while (winner && run_.finder().grow_for(*winner));
    control_.drop_if_stopped();

    double highest = 0;
    for (std::size_t i = 0; i < wave.size(); ++i) {
      record(wave[i],
             outcomes[i].solved ? std::optional(pool_.spread_of(outcomes[i].covered)) : std::nullopt);
      highest = std::max(highest, outcomes[i].bound);
    }
    // The threshold covers whatever was pruned.
    state_.optimum_bound = std::max({state_.optimum_bound, threshold, run_.finder().optimum_bound(highest)});
    if (winner) state_.best = std::move(*winner);
    state_.cursor = cursor;
  }

  // No subset from the cursor on is better than the run of places that starts where it does.
  void bound_the_rest() {
    const Subset& next = state_.cursor.places();
    const auto run = std::span(ranking_.covered).subspan(next.front(), next.size());
    const double covered = std::accumulate(run.begin(), run.end(), ranking_.included_covered);
    state_.optimum_bound = std::max(state_.optimum_bound, run_.bound_at_ranking().spread(covered));
  }

 private:
  Providers providers_of(const Subset& subset) const {
    Providers providers = instance_.providers.included;
    for (const std::uint32_t place : subset) providers = with(std::move(providers), ranking_.order[place]);
    return providers;
  }

  // A subset covers no more than its providers do one by one. For α = 1 this is the early termination.
  std::vector<Subset> next_wave(SubsetCursor& cursor, double threshold) const {
    const bool by_sum = setting_.pruning == Pruning::tight || cursor.places().size() == 1;
    const double least = run_.bound_at_ranking().most_covered_below(threshold) - ranking_.included_covered;
    std::vector<Subset> wave;
    for (; wave.size() < std::clamp(state_.examined, kSmallestWave, kLargestWave); cursor.advance()) {
      if (by_sum) cursor.skip_below(ranking_.covered, least);
      if (cursor.done()) break;
      wave.push_back(cursor.places());
    }
    return wave;
  }

  // Rows are kept while the pool stays as it is.
  void fetch_rows(const std::vector<Subset>& wave) {
    Range places{wave.front().front(), 0};
    for (const Subset& subset : wave) places.end = std::max<std::size_t>(places.end, subset.back() + 1);
    if (rows_.is_current() && fetched_.begin <= places.begin && places.end <= fetched_.end) return;
    // Subsets of two or more come back to the same providers, so it pays to fetch ahead.
    if (wave.front().size() > 1)
      places = {0, std::min(ranking_.order.size(), kFetchedAhead + 2 * places.end)};
    Providers providers = instance_.providers.included;
    providers.insert(providers.end(), ranking_.order.data() + places.begin,
                     ranking_.order.data() + places.end);
    rows_.fetch(providers);
    fetched_ = places;
  }

  std::vector<Outcome> solve_all(const std::vector<Subset>& wave, double threshold) {
    if (wave.empty()) return {};
    fetch_rows(wave);
    const double least =
        InfluenceBound(instance_, pool_, setting_.pruning, setting_.accuracy.log_inverse_delta)
            .most_covered_below(threshold);
    return rows_.solve_each<Outcome>(wave.size(),
                                     [&](std::size_t i, const Instance& instance, Coverage& coverage) {
                                       return solve(wave[i], least, instance, coverage);
                                     });
  }

  Outcome solve(const Subset& subset, double least, const Instance& instance, Coverage& coverage) const {
    const Audience audience(instance, coverage.family(), providers_of(subset));
    const bool is_tight = setting_.pruning == Pruning::tight;
    if (is_tight && audience.best_users_alone() < least) return {};
    // Covering with an audience far above the budget costs more than solving, and seldom prunes.
    const bool may_prune = is_tight ? audience.size() < 4 * instance.users.budget() : subset.size() > 1;
    if (may_prune && audience.covered(coverage) < least) return {};
    const Selection users = audience.select(coverage, control_);
    return {true, users.covered, users.bound};
  }

  std::optional<Solution> winner_of(const std::vector<Subset>& wave, const std::vector<Outcome>& outcomes) {
    const auto best = std::ranges::max_element(outcomes, {}, &Outcome::covered);
    if (best == outcomes.end() || pool_.spread_of(best->covered) <= state_.best.spread) return std::nullopt;
    return run_.finder().choose(providers_of(wave[best - outcomes.begin()]));
  }

  void record(const Subset& subset, std::optional<double> spread) {
    ++state_.examined;
    if (!spread) return;
    ++state_.solved;
    for (const std::uint32_t place : subset)
      state_.best_with[place] = std::max(state_.best_with[place], *spread);
  }

  PaperRun& run_;
  const Instance& instance_ = run_.instance();
  const PaperSetting& setting_ = run_.setting();
  const RRSetPool& pool_ = run_.pool();
  RunControl& control_ = run_.control();
  const ProviderRanking& ranking_ = run_.ranking();
  Enumeration& state_ = run_.enumeration();
  AudienceRows rows_{instance_, pool_};
  Range fetched_;  // places in the ranking
};

}  // namespace

const Enumeration& basic_algorithm(PaperRun& run) {
  const RunControl::Phase phase(run.control(), "enumeration");
  Enumeration& state = run.enumeration();
  BasicAlgorithm basic(run);
  if (state.examined == 0) basic.solve_first();
  for (run.commit_state(); !state.cursor.done(); run.commit_state()) {
    run.control().report("enumeration", state.cursor.fraction());
    if (run.control().attempt([&] { basic.solve_wave(); })) continue;
    basic.bound_the_rest();
    break;
  }
  run.control().info().subsets_solved = state.solved;
  return state;
}

}  // namespace amphib
