// One pass of exact lazy greedy (Minoux 1978).
//
// Over several ranks, one allreduce refreshes many candidates at once. A second call tells how the leaders
// among them overlap, so that their gains stay exact until someone else comes to the top. The coordinator's
// choices are a function of those answers, so each rank works them out too, and none is broadcast. The seeds
// are the same on any number of ranks.
#pragma once

#include <optional>

#include "coverage/gain_queue.hpp"
#include "coverage/greedy.hpp"
#include "coverage/overlaps.hpp"

namespace amphib {

class LazyGreedy {
 public:
  /// Takes the included users. `coverage` must be clear.
  LazyGreedy(Coverage& coverage, std::span<const Seed> candidates, const BudgetConstraint<UserId>& users,
             const RunControl* control);

  /// Takes a seed that fits, whatever its yield.
  void open_with(Seed seed);
  /// Spends the rest of the budget, by gain for each unit of cost.
  Selection run(std::optional<UserId> barred = std::nullopt);

  /// After a run with equal costs: the sum of the largest gains that are left, one for each seed chosen, and
  /// the least of them.
  std::pair<double, double> top_gains();
  /// After a run: what the money that was left at the first user who did not fit would have bought at that
  /// user's yield, less what it did buy.
  double forgone() const { return forgone_; }

 private:
  using Entry = GainQueue::Entry;
  static constexpr std::uint32_t kNone = UINT32_MAX;

  // What is known of a candidate without a call.
  struct Heard {
    std::uint64_t uncovered = 0;
    std::uint32_t round = kNone;
    std::uint32_t place = kNone;  // among the leaders
    bool is_news = false;         // to the queue
  };

  double key_of(const Seed& seed, double uncovered) const {
    return users_.yield(seed.user, seed.activation * uncovered);
  }
  double key_of(std::uint32_t candidate, std::uint64_t units) const;
  std::uint32_t round() const { return static_cast<std::uint32_t>(selection_.seeds.size()); }
  void take(Seed seed, double gain);
  void take_unranked(Seed seed);
  bool offer(const Entry& best);
  std::optional<Entry> pop_best(std::size_t batch);
  void add_up(std::span<const std::uint32_t> candidates);
  void refresh_among_ranks(std::vector<std::uint32_t>& stale);
  void choose_leaders(const Entry& best);

  Coverage& coverage_;
  const SetFamily& family_;
  std::span<const Seed> candidates_;
  const BudgetConstraint<UserId>& users_;
  const RunControl* control_;
  GainQueue queue_;
  std::vector<UserId> asked_;
  std::vector<std::uint64_t> sums_;
  // Over several ranks.
  std::vector<Heard> heard_;
  std::vector<std::uint32_t> last_asked_;
  std::vector<std::uint32_t> leaders_;
  std::optional<Overlaps> overlaps_;

  Selection selection_;
  Cost spent_ = 0;
  bool passed_one_over_ = false;
  double forgone_ = 0;
};

}  // namespace amphib
