#include "coverage/lazy_greedy.hpp"
#include "coverage/overlaps.hpp"

#include <queue>

namespace amphib {
namespace {

constexpr std::size_t kFewestLeaders = 96;
constexpr double kBudgetsOfLeaders = 3;
constexpr std::size_t kFewestAsked = 1 << 15;  // of other ranks at once
constexpr double kMostLeaderSets = 1 << 22;    // bounds what each rank receives
constexpr std::uint32_t kSeedsPerLook = 16;    // at the clock

struct Leader {
  GainQueue::Entry entry;
  std::size_t place;
  bool operator<(const Leader& other) const { return entry < other.entry; }
};

}  // namespace

LazyGreedy::LazyGreedy(Coverage& coverage, std::span<const Seed> candidates,
                       const BudgetConstraint<UserId>& users, const RunControl* control)
    : coverage_(coverage),
      family_(coverage.family()),
      candidates_(candidates),
      users_(users),
      control_(control),
      uncovered_(family_.ranks.size() > 1 ? candidates.size() : 0) {
  for (const UserId user : users.included) {
    const auto found = std::ranges::lower_bound(candidates, user, {}, &Seed::user);
    take_unranked(found != candidates.end() && found->user == user ? *found : Seed{user, 0});
  }
}

void LazyGreedy::open_with(Seed seed) {
  take_unranked(seed);
  spent_ += users_.cost(seed.user);
}

double LazyGreedy::key_of(std::uint32_t candidate, std::uint64_t units) const {
  const Seed& seed = candidates_[candidate];
  return key_of(seed, coverage_.to_sets(units) + family_.lone(seed.user));
}

void LazyGreedy::take(Seed seed, double gain) {
  coverage_.add(seed);
  selection_.seeds.push_back(seed);
  selection_.gains.push_back(gain);
  selection_.covered += gain;
}

void LazyGreedy::take_unranked(Seed seed) {
  take(seed, seed.activation * (coverage_.uncovered({&seed.user, 1})[0] + family_.lone(seed.user)));
}

// Takes the best candidate if it fits. False once nothing more can.
bool LazyGreedy::offer(const Entry& best) {
  const Seed& seed = candidates_[best.candidate];
  if (users_.fits(seed.user, spent_)) {
    const double gain = best.key / users_.yield(seed.user, 1);
    spent_ += users_.cost(seed.user);
    forgone_ -= passed_one_over_ ? gain : 0;
    take(seed, gain);
    return control_ == nullptr || round() % kSeedsPerLook != 0 || !control_->will_drop(family_.ranks);
  }
  if (!std::exchange(passed_one_over_, true)) {
    selection_.price = best.key;
    forgone_ = best.key * users_.money(users_.budget() - spent_);
  }
  return users_.has_costs();
}

std::optional<GainQueue::Entry> LazyGreedy::pop_best(std::size_t batch) {
  return queue_.pop_fresh(
      round(), batch,
      [&](std::vector<std::uint32_t>& stale) {
        if (passed_one_over_ && users_.has_costs())
          std::erase_if(stale, [&](std::uint32_t i) { return !users_.fits(candidates_[i].user, spent_); });
        if (stale.empty()) return;
        asked_.clear();
        for (const std::uint32_t i : stale) asked_.push_back(candidates_[i].user);
        coverage_.uncovered(asked_, sums_);
        for (std::size_t i = 0; i < stale.size(); ++i) {
          queue_.push({key_of(stale[i], sums_[i]), stale[i], round()});
          if (!uncovered_.empty()) uncovered_[stale[i]] = sums_[i];
        }
      },
      family_.ranks.size() > 1 ? kFewestAsked : 0);
}

// Enough of them to spend what is left twice.
std::vector<GainQueue::Entry> LazyGreedy::pop_leaders() {
  std::vector<Entry> leaders;
  double money = kBudgetsOfLeaders * users_.money(users_.budget() - spent_);
  for (double sets = 0; (leaders.size() < kFewestLeaders || money > 0) && sets < kMostLeaderSets;) {
    const std::optional<Entry> next = pop_best(SIZE_MAX);
    if (!next) break;
    leaders.push_back(*next);
    money -= users_.money_for(candidates_[next->candidate].user);
    sets += family_.counts[index_of(candidates_[next->candidate].user)];
  }
  return leaders;
}

bool LazyGreedy::take_leaders(const std::vector<Entry>& leaders) {
  if (leaders.size() <= 1) return !leaders.empty() && offer(leaders.front());
  asked_.clear();
  for (const Entry& leader : leaders) asked_.push_back(candidates_[leader.candidate].user);
  Overlaps overlaps(coverage_, asked_);
  std::vector<std::uint64_t> unshared(leaders.size());
  std::priority_queue<Leader> heap;
  for (std::size_t place = 0; place < leaders.size(); ++place) {
    unshared[place] = uncovered_[leaders[place].candidate] - overlaps.uncovered(place);
    heap.push({leaders[place], place});
  }

  // The first leader was popped ahead of all the rest, so every call makes progress.
  bool goes_on = true;
  for (bool is_first = true; goes_on && !heap.empty() && (is_first || queue_.ceiling() < heap.top().entry);
       is_first = false) {
    const auto [entry, place] = heap.top();
    heap.pop();
    if (entry.round != round()) {
      uncovered_[entry.candidate] = unshared[place] + overlaps.uncovered(place);
      const double key = key_of(entry.candidate, uncovered_[entry.candidate]);
      if (key > 0) heap.push({{key, entry.candidate, round()}, place});
      continue;
    }
    goes_on = offer(entry);
    if (entry.round != round()) overlaps.cover(place, candidates_[entry.candidate].activation);
  }
  for (; !heap.empty(); heap.pop()) queue_.push(heap.top().entry);
  return goes_on;
}

Selection LazyGreedy::run(std::optional<UserId> barred) {
  const auto opened = std::span(selection_.seeds).subspan(users_.included.size());
  for (std::uint32_t i = 0; i < candidates_.size(); ++i) {
    const Seed& seed = candidates_[i];
    if (users_.is_open(seed.user) && seed.user != barred && std::ranges::find(opened, seed) == opened.end())
      queue_.push({key_of(seed, family_.counts[index_of(seed.user)]), i, 0});
  }
  if (family_.ranks.size() > 1) {
    while (take_leaders(pop_leaders())) {
    }
  } else {
    for (auto best = pop_best(1); best && offer(*best);) best = pop_best(1);
  }
  return selection_;
}

std::pair<double, double> LazyGreedy::top_gains() {
  const std::size_t chosen = selection_.seeds.size() - users_.included.size();
  double least = selection_.price;
  double sum = chosen > 0 ? least : 0;
  for (std::size_t i = 1; i < chosen; ++i) sum += least = pop_best(SIZE_MAX).value_or(Entry{}).key;
  return {sum, least};
}

}  // namespace amphib
