#include "sampling/sampler.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

namespace amphib {
namespace {

constexpr std::size_t kFrontier = 256;     // members expanded together: what they prefetch must fit L1
constexpr std::size_t kDrawsAtOnce = 768;  // and no more than about this many draws
constexpr double kMembersPerBatch = 4000;  // keeps the visited table in L2, and sparse
constexpr double kMostSetsPerBatch = 2048;
// In draws: a batch looks at the clock this often, which an ordinary one never does.
constexpr std::size_t kWorkBetweenLooks = 1 << 16;
constexpr std::uint64_t kRootCounter = std::uint64_t{1} << 32;  // past every user's counter
constexpr std::uint64_t kFinishCounter = kRootCounter + 1;
constexpr std::uint64_t kPartCounter = kRootCounter + 2;
constexpr std::uint64_t kTieCounter = kRootCounter + 3;
constexpr std::uint64_t kSeedCounter = std::uint64_t{2} << 32;
constexpr std::uint64_t kRivalCounter = std::uint64_t{3} << 32;
// A seed this weak is not given a coin but a share of the set, which has less variance and would
// seldom have ended the set anyway.
constexpr float kWeakSeed = 0.4F;

template <class T>
T* with_room(Buffer<T>& buffer, std::size_t count) {
  if (buffer.size() < count) buffer.resize(2 * count);
  return buffer.data();
}

}  // namespace

// An observer hears of each draw of a set in order, and of each new member, and may close the set.

// For sets that are kept. One that will be cut draws no more.
struct Sampler::MemberCollector {
  static std::uint32_t draws_within(std::uint32_t count, std::int64_t room_after) {
    return count & ~static_cast<std::uint32_t>(room_after >> 63);
  }
  static void meet(Member /*member*/, bool /*is_new*/, std::int64_t /*draws*/) {}
  static std::int64_t work(const Outcome& outcome, std::size_t /*slot*/, std::int64_t total) {
    return outcome.miss > 0 ? total : outcome.work;
  }
};

// For trials of seeds. A set that will be cut still draws what it has room for, as that may find a seed.
class Sampler::SeedTester {
 public:
  /// `followed` is 0 for each slot.
  SeedTester(Sampler& sampler, const SeedLookup& seeds, std::int64_t* followed)
      : sampler_(sampler), seeds_(seeds), followed_(followed) {}

  static std::uint32_t draws_within(std::uint32_t count, std::int64_t room_after) {
    return static_cast<std::uint32_t>(
        std::max<std::int64_t>(0, count + std::min<std::int64_t>(0, room_after)));
  }
  void meet(Member member, bool is_new, std::int64_t draws) const {
    followed_[member.slot] += draws;
    if (seeds_.contains(member.user) && is_new) [[unlikely]]
      meet_seed(member, sampler_.outcomes_[member.slot]);
  }
  std::int64_t work(const Outcome& outcome, std::size_t slot, std::int64_t /*total*/) const {
    const std::int64_t followed = std::exchange(followed_[slot], 0);
    return outcome.miss > 0 ? followed : outcome.work;
  }

 private:
  void meet_seed(Member member, Outcome& outcome) const {
    if (outcome.miss == 0) return;
    OpenSet& set = sampler_.sets_[member.slot];
    const float activation = seeds_.find(member.user).activation;
    const bool is_active =
        activation >= kWeakSeed && to_unit(draw(set.key, kSeedCounter + index_of(member.user))) < activation;
    if (activation < kWeakSeed) outcome.miss *= 1 - double{activation};
    // Closing a set that is all but certainly covered loses less than the rounding of its term.
    if (!is_active && outcome.miss > 1e-10) return;
    outcome.miss = 0;
    outcome.work = followed_[member.slot];
    set.room = -1;
  }

  Sampler& sampler_;
  const SeedLookup& seeds_;
  std::int64_t* followed_;
};

// Against a rival, a seed counts only once its whole step is known.
template <class Visit>
void Sampler::visit_observer(Visit&& visit) {
  seeds_ != nullptr && !diffusion_.rival ? visit(SeedTester(*this, *seeds_, followed_.data()))
                                         : visit(MemberCollector());
}

void Sampler::open_sets(const Partition& partition) {
  const Range batch = batch_;
  sets_.resize(batch.size());
  outcomes_.resize(batch.size());
  root_bits_.resize(batch.size());
  for (std::uint32_t slot = 0; slot < batch.size(); ++slot) {
    const std::uint64_t number = partition.number_of(batch.begin + slot);
    const std::uint64_t key = draw(partition.key, number);
    root_bits_[slot] =
        number < partition.stratified_from ? draw(key, kRootCounter) : partition.key + number * kGoldenStep;
    const bool may_be_cut =
        shortcuts_.cuts() && to_below(draw(key, kFinishCounter), shortcuts_.finish_one_in) != 0;
    const double part = share_.to - share_.from < 1 ? to_unit(draw(key, kPartCounter)) : share_.from;
    outcomes_[slot] = {0, may_be_cut, false, false, part >= share_.from && part < share_.to, 1};
    sets_[slot] = {key, first_room(outcomes_[slot])};
  }
}

template <class RootOf>
void Sampler::admit_roots(RootOf root_of) {
  const std::size_t sets = batch_.size();
  visited_.start_batch(static_cast<std::uint32_t>(sets));
  const Visited::View visited = visited_.with_room({}, sets);
  members_.resize(sets);
  std::size_t roots = 0;
  for (std::uint32_t slot = 0; slot < sets; ++slot) {
    if (!outcomes_[slot].is_drawn) continue;
    members_[roots] = {root_of(slot), slot};
    visited.prefetch(members_[roots++]);
  }
  members_.resize(roots);
  for (const Member root : members_) visited.insert(root);
  visit_observer([&](const auto& observer) {
    for (const Member root : members_) observer.meet(root, true, 0);
  });
}

// Breadth first, for all the batch's sets at once. False if no step is left.
bool Sampler::start_step() {
  queue_.end = members_.size();
  if (diffusion_.rival) meet_rival(*diffusion_.rival);
  return queue_.size() > 0 && steps_++ != diffusion_.steps;
}

// A set ends at the first step that brings an active seed of the rival. It keeps that step's members if the
// tie is ours.
void Sampler::meet_rival(const Rival& rival) {
  enum Contest : std::uint8_t { none, won, lost };
  if (steps_ == 0) contests_.assign(batch_.size(), none);
  const auto first = members_.begin() + static_cast<std::ptrdiff_t>(queue_.begin);
  for (const auto [user, slot] : std::span(first, members_.end())) {
    const std::uint64_t key = sets_[slot].key;
    if (rival.lookup.contains(user) &&
        to_unit(draw(key, kRivalCounter + index_of(user))) < rival.activation_of(user))
      contests_[slot] = to_unit(draw(key, kTieCounter)) < rival.tie_share ? won : lost;
  }
  const auto last =
      std::remove_if(first, members_.end(), [&](Member member) { return contests_[member.slot] == lost; });
  for (const Member member : std::span(first, seeds_ != nullptr ? last : first)) {
    const std::int64_t room = sets_[member.slot].room;
    if (room < 0) continue;
    followed_[member.slot] = first_room(outcomes_[member.slot]) - room;
    SeedTester(*this, *seeds_, followed_.data()).meet(member, true, 0);
  }
  const auto open =
      std::stable_partition(first, last, [&](Member member) { return contests_[member.slot] == won; });
  queue_ = {static_cast<std::size_t>(open - members_.begin()),
            static_cast<std::size_t>(last - members_.begin())};
  members_.resize(queue_.end);
}

void Sampler::heed_stop(std::size_t work) {
  if ((unheeded_work_ += work) < kWorkBetweenLooks) return;
  unheeded_work_ = 0;
  if (control_ == nullptr || !control_->stop_is_due()) return;
  const auto abandon = [&](std::uint32_t slot) { outcomes_[slot].was_abandoned = sets_[slot].room >= 0; };
  for (const FrontierUser& user : std::exchange(waiting_, {})) abandon(user.slot);
  for (const Member member : std::span(members_).subspan(queue_.begin)) abandon(member.slot);
  queue_ = {members_.size(), members_.size()};
}

// Looks up the next members of the queue whose sets are open. Short loops keep many of them under way at
// once.
template <class Arcs>
void Sampler::take_frontier(const Arcs& arcs) {
  const OpenSet* sets = sets_.data();
  std::array<Member, kFrontier + 1> open;  // NOLINT(*-member-init): written before it is read
  std::size_t count = 0;
  const Member* next = members_.data() + queue_.begin;
  for (const Member* end = members_.data() + queue_.end; next != end && count < kFrontier; ++next) {
    open[count] = *next;
    count += sets[next->slot].room >= 0 ? 1 : 0;
  }
  queue_.begin = next - members_.data();

  const LoneSets* lone = steps_ == 1 ? lone_ : nullptr;
  const std::uint64_t* offsets = diffusion_.graph.offsets.data();
  const std::span frontier = waiting_ = {with_room(frontier_, kFrontier), count};
  for (std::size_t i = 0; i < count; ++i) {
    const auto [user, slot] = open[i];
    std::uint64_t key = draw(sets[slot].key, index_of(user));
    if (lone != nullptr) key = lone->condition(user, key, Arcs::kNoneIsLow);
    frontier[i] = {InArcs::of(offsets, user), key, slot};
  }
  for (FrontierUser& user : frontier) user.draws = arcs.quick_count(user.row, user.key);
}

// Lists who makes each draw, for the first of those who wait. Returns the number of draws.
template <class Observer, class Arcs>
std::size_t Sampler::list_draws(const Arcs& arcs) {
  static_assert(kFrontier <= 256, "a byte tells who draws");
  std::uint8_t* drawers = with_room(drawers_, kFrontier * kManyDraws);
  OpenSet* sets = sets_.data();
  FrontierUser* const frontier = waiting_.data();
  std::size_t total = 0;
  std::size_t i = 0;
  for (std::size_t end = waiting_.size(); i < end; ++i) {
    FrontierUser& user = frontier[i];
    std::int64_t& room = sets[user.slot].room;
    std::uint32_t count = std::exchange(user.draws, static_cast<std::uint32_t>(total));
    // Writing the usual few whatever the count avoids a branch.
    std::memset(drawers + total, static_cast<int>(i), kManyDraws);
    if (count < kManyDraws) [[likely]] {
      total += Observer::draws_within(count, room -= count);
    } else if (room >= 0) {
      count = exact_count(arcs, count, user.row, user.key, room);
      count = Observer::draws_within(count, room -= count);
      drawers = with_room(drawers_, total + count + kFrontier * kManyDraws);
      std::memset(drawers + total, static_cast<int>(i), count);
      total += count;
      if (total > kDrawsAtOnce) end = i + 1;
    }
  }
  waiting_ = waiting_.subspan(i);
  return total;
}

template <class Arcs, class Observer>
void Sampler::follow_draws(const Arcs& arcs, Observer observer) {
  const FrontierUser* frontier = waiting_.data();
  const std::size_t total = list_draws<Observer>(arcs);

  // Which arcs they pick.
  const std::uint8_t* drawers = drawers_.data();
  DrawnArc* drawn_arcs = with_room(drawn_, total);
  Member* arrivals = with_room(arrivals_, total);
  for (std::size_t i = 0; i < total; ++i) {
    const FrontierUser& from = frontier[drawers[i]];
    const auto number = static_cast<std::uint32_t>(i) - from.draws;
    const DrawnArc drawn = arcs.draw_arc(from.row, number, draw(from.key, number));
    arrivals[i].slot = from.slot;
    arcs.prefetch(drawn_arcs[i] = drawn);
  }
  arcs.settle({drawn_arcs, total});

  // Who is there.
  const Visited::View visited = visited_.with_room(members_, total);
  for (std::size_t i = 0; i < total; ++i) {
    arrivals[i].user = arcs.source(drawn_arcs[i]);
    visited.prefetch(arrivals[i]);
  }
  admit(total, visited, observer, [&arcs, offsets = diffusion_.graph.offsets.data()](UserId user) {
    __builtin_prefetch(&offsets[index_of(user)]);
    arcs.prefetch(user);
  });
  heed_stop(total);
}

// Which of the arrivals are new.
template <class Observer, class Prefetch>
void Sampler::admit(std::size_t arrived, Visited::View visited, Observer observer, Prefetch prefetch) {
  const Member* arrivals = arrivals_.data();
  std::size_t size = members_.size();
  members_.resize(size + arrived);
  Member* members = members_.data();
  for (std::size_t i = 0; i < arrived; ++i) {
    prefetch(arrivals[i].user);
    members[size] = arrivals[i];
    const bool is_new = visited.insert(arrivals[i]);
    size += is_new ? 1 : 0;
    observer.meet(arrivals[i], is_new, 1);
  }
  members_.resize(size);
}

std::size_t Sampler::start_batch(const Partition& partition, Range range, const SeedLookup* seeds) {
  const double sets = mean_size_ == 0 ? 4 : std::clamp(kMembersPerBatch / mean_size_, 1.0, kMostSetsPerBatch);
  batch_ = {range.begin, std::min(range.end, range.begin + static_cast<std::size_t>(sets))};
  seeds_ = seeds;
  if (seeds != nullptr) followed_.assign(batch_.size(), 0);
  unheeded_work_ = steps_ = 0;
  queue_ = {};
  open_sets(partition);
  const bool is_divided = diffusion_.owners.are_divided();
  awaits_roots_ = is_divided && (lone_ != nullptr || diffusion_.roots.has_values());
  if (awaits_roots_) return batch_.end;

  DrawnArc* cells = with_room(drawn_, lone_ != nullptr ? batch_.size() : 0);
  for (std::size_t slot = 0; lone_ != nullptr && slot < batch_.size(); ++slot)
    cells[slot] = lone_->draw_root(root_bits_[slot]);
  admit_roots([&, offsets = diffusion_.graph.offsets.data()](std::uint32_t slot) {
    const UserId root =
        lone_ != nullptr ? lone_->root_of(cells[slot]) : diffusion_.roots.pick(root_bits_[slot]);
    if (!is_divided) __builtin_prefetch(&offsets[index_of(root)]);
    if (lone_ != nullptr) lone_->prefetch(root);
    return root;
  });
  return batch_.end;
}

Sampler::Batch Sampler::finish_batch() {
  const double mean = static_cast<double>(members_.size()) / static_cast<double>(batch_.size());
  // The first guess is high, so that batches start small in case the sets are huge.
  mean_size_ = mean_size_ == 0 ? mean + 500 : mean_size_ + (mean - mean_size_) / 8;

  bool any_cut = false;
  visit_observer([&](const auto& observer) {
    for (std::size_t slot = 0; slot < batch_.size(); ++slot) {
      Outcome& outcome = outcomes_[slot];
      outcome.was_cut = (sets_[slot].room < 0) & (outcome.miss > 0);
      outcome.work =
          observer.work(outcome, slot, first_room(outcome) - std::max<std::int64_t>(0, sets_[slot].room));
      any_cut |= outcome.was_cut;
    }
  });
  if (any_cut && seeds_ == nullptr) {
    std::size_t kept = 0;
    for (const Member member : members_) {
      members_[kept] = member;
      kept += sets_[member.slot].room >= 0 ? 1 : 0;
    }
    members_.resize(kept);
  }
  return {batch_.begin, members_, outcomes_};
}

void Sampler::run(const Partition& partition, Range range, const SeedLookup* seeds, const Consumer& consume) {
  while (range.size() > 0) {
    range.begin = start_batch(partition, range, seeds);
    visit_observer([&]<class Observer>(const Observer& observer) {
      visit_rule(diffusion_.rule, [&](const auto& arcs) {
        while (start_step()) {
          while (queue_.size() > 0) {
            for (take_frontier(arcs); !waiting_.empty();) follow_draws(arcs, observer);
          }
        }
      });
    });
    consume(finish_batch());
  }
}

void Sampler::hear(std::span<const std::uint32_t*> answers) {
  const std::uint32_t* slice = asked_.data();
  if (std::exchange(awaits_roots_, false))
    admit_roots([&](std::uint32_t /*slot*/) { return UserId{*answers[*slice++]++}; });
  visit_observer([&]<class Observer>(const Observer& observer) {
    for (std::size_t done = 0; done < asked_sets_.size();) {
      arrivals_.clear();
      for (; done < asked_sets_.size() && arrivals_.size() < kFrontier; ++done) {
        const auto [slot, most] = asked_sets_[done];
        const std::uint32_t*& words = answers[*slice++];
        const std::uint32_t count = *words++;
        const std::uint32_t followed = Observer::draws_within(count, sets_[slot].room -= count);
        for (std::uint32_t i = 0; i < followed; ++i) arrivals_.push_back({UserId{words[i]}, slot});
        words += std::min(count, most);
      }
      const Visited::View visited = visited_.with_room(members_, arrivals_.size());
      for (const Member arrival : arrivals_) visited.prefetch(arrival);
      admit(arrivals_.size(), visited, observer, [](UserId /*user*/) {});
    }
  });
  asked_.clear();
  asked_sets_.clear();
}

}  // namespace amphib
