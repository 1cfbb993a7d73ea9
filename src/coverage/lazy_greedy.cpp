#include "coverage/lazy_greedy.hpp"

namespace amphib {
namespace {

constexpr std::size_t kFewestLeaders = 96;
constexpr double kBudgetsOfLeaders = 3;
constexpr std::size_t kFewestAsked = 1 << 15;  // of other ranks at once
constexpr double kMostLeaderSets = 1 << 22;    // bounds what each rank receives
constexpr std::uint32_t kSeedsPerLook = 16;    // at the clock

}  // namespace

LazyGreedy::LazyGreedy(Coverage& coverage, std::span<const Seed> candidates,
                       const BudgetConstraint<UserId>& users, const RunControl* control)
    : coverage_(coverage),
      family_(coverage.family()),
      candidates_(candidates),
      users_(users),
      control_(control),
      heard_(family_.ranks.size() > 1 ? candidates.size() : 0) {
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
    if (!heard_.empty()) {
      if (!last_asked_.empty()) choose_leaders(best);
      overlaps_.value().cover(heard_[best.candidate].place, seed.activation);
    }
    take(seed, gain);
    return control_ == nullptr || round() % kSeedsPerLook != 0 || !control_->will_drop(family_.ranks);
  }
  if (!std::exchange(passed_one_over_, true)) {
    selection_.price = best.key;
    forgone_ = best.key * users_.money(users_.budget() - spent_);
  }
  return users_.has_costs();
}

void LazyGreedy::add_up(std::span<const std::uint32_t> candidates) {
  asked_.clear();
  for (const std::uint32_t i : candidates) asked_.push_back(candidates_[i].user);
  coverage_.uncovered(asked_, sums_);
}

std::optional<GainQueue::Entry> LazyGreedy::pop_best(std::size_t batch) {
  return queue_.pop_fresh(round(), batch, [&](std::vector<std::uint32_t>& stale) {
    if (passed_one_over_ && users_.has_costs())
      std::erase_if(stale, [&](std::uint32_t i) { return !users_.fits(candidates_[i].user, spent_); });
    if (stale.empty()) return;
    if (!heard_.empty()) return refresh_among_ranks(stale);
    add_up(stale);
    for (std::size_t i = 0; i < stale.size(); ++i)
      queue_.push({key_of(stale[i], sums_[i]), stale[i], round()});
  });
}

// An old gain that the queue has not heard of may be enough to send a candidate down.
void LazyGreedy::refresh_among_ranks(std::vector<std::uint32_t>& stale) {
  const auto push_if_known = [&](std::uint32_t i) {
    Heard& heard = heard_[i];
    if (heard.round != round() && heard.place != kNone) {
      heard.uncovered = overlaps_.value().uncovered(heard.place);
      heard.round = round();
    }
    if (!heard.is_news && heard.round != round()) return false;
    const double key = key_of(i, heard.uncovered);
    queue_.push({key, i, heard.round});
    heard.is_news = !queue_.keeps_key(key);
    return true;
  };
  std::erase_if(stale, push_if_known);
  if (stale.empty()) return;
  last_asked_ = stale;
  queue_.list_best(kFewestAsked, last_asked_);
  add_up(last_asked_);
  for (std::size_t i = 0; i < last_asked_.size(); ++i)
    heard_[last_asked_[i]] = {sums_[i], round(), heard_[last_asked_[i]].place, true};
  std::ranges::for_each(stale, push_if_known);
}

// Among those last asked about, as no seed has been taken since.
void LazyGreedy::choose_leaders(const Entry& best) {
  std::vector<Entry> others;
  others.reserve(last_asked_.size());
  for (const std::uint32_t i : last_asked_) {
    const Entry other{key_of(i, heard_[i].uncovered), i};
    if (other.key > 0 && other < best && users_.fits(candidates_[i].user, spent_)) others.push_back(other);
  }
  const Groups<Entry> bands = in_groups<Entry>(GainQueue::kBands, [&](const auto& emit) {
    for (const Entry& other : others) emit(GainQueue::band_of(other.key), other);
  });
  last_asked_.clear();
  for (const std::uint32_t i : leaders_) heard_[i].place = kNone;
  leaders_ = {best.candidate};
  double money = kBudgetsOfLeaders * users_.money(users_.budget() - spent_);
  double sets = 0;
  const auto wants_more = [&] {
    return (leaders_.size() < kFewestLeaders || money > 0) && sets < kMostLeaderSets;
  };
  for (std::size_t band = GainQueue::kBands; band-- > 0 && wants_more();) {
    others.assign(bands[band].begin(), bands[band].end());
    std::sort(others.rbegin(), others.rend());
    for (auto other = others.begin(); other != others.end() && wants_more(); ++other) {
      const UserId user = candidates_[leaders_.emplace_back(other->candidate)].user;
      money -= users_.money_for(user);
      sets += family_.counts[index_of(user)];
    }
  }
  std::ranges::sort(leaders_);
  asked_.clear();
  sums_.clear();
  for (const std::uint32_t i : leaders_) {
    heard_[i].place = static_cast<std::uint32_t>(asked_.size());
    asked_.push_back(candidates_[i].user);
    sums_.push_back(heard_[i].uncovered);
  }
  overlaps_.emplace(coverage_, asked_, sums_);
}

Selection LazyGreedy::run(std::optional<UserId> barred) {
  const auto opened = std::span(selection_.seeds).subspan(users_.included.size());
  for (std::uint32_t i = 0; i < candidates_.size(); ++i) {
    const Seed& seed = candidates_[i];
    if (users_.is_open(seed.user) && seed.user != barred && std::ranges::find(opened, seed) == opened.end())
      queue_.push({key_of(seed, family_.counts[index_of(seed.user)]), i, 0});
  }
  for (auto best = pop_best(1); best && offer(*best);) best = pop_best(1);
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
