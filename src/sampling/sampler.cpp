#include "sampling/sampler.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace amphib {
namespace {

constexpr std::size_t kFrontier = 256;       // members expanded together: what they prefetch must fit L1
constexpr std::size_t kBallsAtOnce = 768;    // and no more than about this many balls
constexpr double kMembersPerBatch = 16'000;  // keeps the visited table in L2
constexpr double kMostSetsPerBatch = 2048;
constexpr std::uint64_t kRootCounter = std::uint64_t{1} << 32;  // past every user's counter
constexpr std::uint64_t kFinishCounter = kRootCounter + 1;
constexpr std::uint64_t kSeedCounter = std::uint64_t{2} << 32;
// A seed this weak is not given a coin but a share of the set, which has less variance and would
// seldom have ended the set anyway.
constexpr float kWeakSeed = 0.4F;

template <class T>
T* with_room(Buffer<T>& buffer, std::size_t count) {
  if (buffer.size() < count) buffer.resize(2 * count);
  return buffer.data();
}

}  // namespace

// A watcher hears of each ball of a set in order, and of each new member, and may close the set.

// For sets that are kept. One that will be cut throws no more.
struct Sampler::Keeper {
  static std::uint32_t balls_within(std::uint32_t count, std::int64_t room_after) {
    return count & ~static_cast<std::uint32_t>(room_after >> 63);
  }
  static void meet(Member /*member*/, bool /*is_new*/, std::int64_t /*balls*/) {}
  static std::int64_t work(const Outcome& /*outcome*/, std::size_t /*slot*/, std::int64_t thrown) {
    return thrown;
  }
};

// For trials of seeds. A set that will be cut still throws what it has room for, as that may find a seed.
class Sampler::Trier {
 public:
  /// `followed` is 0 for each slot.
  Trier(Sampler& sampler, const SeedLookup& seeds, std::int64_t* followed)
      : sampler_(sampler), seeds_(seeds), followed_(followed) {}

  static std::uint32_t balls_within(std::uint32_t count, std::int64_t room_after) {
    return static_cast<std::uint32_t>(
        std::max<std::int64_t>(0, count + std::min<std::int64_t>(0, room_after)));
  }
  void meet(Member member, bool is_new, std::int64_t balls) const {
    followed_[member.slot] += balls;
    if (seeds_.contains(member.user) && is_new) [[unlikely]]
      meet_seed(member, sampler_.outcomes_[member.slot]);
  }
  std::int64_t work(const Outcome& outcome, std::size_t slot, std::int64_t /*thrown*/) const {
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

template <class Visit>
void Sampler::visit_watcher(Visit&& visit) {
  seeds_ != nullptr ? visit(Trier(*this, *seeds_, followed_.data())) : visit(Keeper());
}

void Sampler::plant_roots(const Partition& partition) {
  const Range batch = batch_;
  sets_.resize(batch.size());
  outcomes_.resize(batch.size());
  members_.resize(batch.size());
  Shot* shots = with_room(shots_, batch.size());
  for (std::uint32_t slot = 0; slot < batch.size(); ++slot) {
    const std::uint64_t key = draw(partition.key, partition.number_of(batch.begin + slot));
    const bool may_be_cut =
        shortcuts_.cuts() && to_below(draw(key, kFinishCounter), shortcuts_.finish_one_in) != 0;
    outcomes_[slot] = {0, may_be_cut, false, 1};
    sets_[slot] = {key, first_room(outcomes_[slot])};
    if (lone_ != nullptr) shots[slot] = lone_->aim(draw(key, kRootCounter));
  }

  visited_.start_batch(static_cast<std::uint32_t>(batch.size()));
  const Visited::View visited = visited_.with_room({}, batch.size());
  const std::uint64_t* offsets = diffusion_.graph.offsets.data();
  for (std::uint32_t slot = 0; slot < batch.size(); ++slot) {
    const UserId root = lone_ != nullptr ? lone_->root_of(shots[slot])
                                         : diffusion_.roots.pick(draw(sets_[slot].key, kRootCounter));
    members_[slot] = {root, slot};
    __builtin_prefetch(&offsets[index_of(root)]);
    if (lone_ != nullptr) lone_->prefetch(root);
    visited.prefetch(members_[slot]);
  }
  for (const Member root : members_) visited.insert(root);
}

// Breadth first, for all the batch's sets at once. False if no step is left.
bool Sampler::start_step() {
  queue_.end = members_.size();
  return queue_.size() > 0 && steps_++ != diffusion_.steps;
}

// How many balls the next members of the queue throw.
template <class Watcher, class Arcs>
std::size_t Sampler::throw_balls(const Arcs& arcs) {
  const LoneSets* lone = steps_ == 1 ? lone_ : nullptr;
  std::size_t& head = queue_.begin;
  const std::size_t end = queue_.end;
  const std::uint64_t* offsets = diffusion_.graph.offsets.data();
  constexpr std::uint32_t kUsual = CountTable::kUnsettled;
  Thrower* throwers = with_room(throwers_, kFrontier);
  Ball* balls = with_room(balls_, kFrontier * kUsual);
  OpenSet* sets = sets_.data();
  const Member* members = members_.data();

  std::array<std::uint32_t, kFrontier + 1> open;  // NOLINT(*-member-init): written before it is read
  const std::size_t first = head;
  std::size_t frontier = 0;
  std::uint32_t next = 0;
  for (const std::size_t left = std::min<std::size_t>(end - first, UINT32_MAX);
       next < left && frontier < kFrontier; ++next) {
    open[frontier] = next;
    frontier += sets[members[first + next].slot].room >= 0 ? 1 : 0;
  }
  head += next;

  std::size_t thrown = 0;
  for (std::uint32_t i = 0; i < frontier; ++i) {
    const auto [user, slot] = members[first + open[i]];
    OpenSet& set = sets[slot];
    const InArcs row = InArcs::of(offsets, user);
    std::uint64_t key = draw(set.key, index_of(user));
    if (lone != nullptr) key = lone->condition(user, key, Arcs::kNoneIsLow);
    throwers[i] = {row, key, slot};
    std::uint32_t count = arcs.balls(row, key);
    set.room -= count;
    count = Watcher::balls_within(count, set.room);
    // Writing the usual few whatever the count avoids a branch.
    for (std::uint32_t number = 0; number < kUsual; ++number) balls[thrown + number] = {i, number};
    if (count > kUsual) [[unlikely]] {
      balls = with_room(balls_, thrown + count + kFrontier * kUsual);
      for (std::uint32_t number = kUsual; number < count; ++number) balls[thrown + number] = {i, number};
      if (thrown + count > kBallsAtOnce) {
        head = first + open[i] + 1;
        return thrown + count;
      }
    }
    thrown += count;
  }
  return thrown;
}

template <class Arcs, class Watcher>
void Sampler::follow_balls(const Arcs& arcs, std::size_t thrown, Watcher watcher) {
  // Where they land.
  const Ball* balls = balls_.data();
  Shot* shots = with_room(shots_, thrown);
  Member* arrivals = with_room(arrivals_, thrown);
  for (std::size_t i = 0; i < thrown; ++i) {
    shots[i] = aim(arcs, balls[i]);
    arrivals[i].slot = throwers_[balls[i].thrower].slot;
    arcs.prefetch(shots[i]);
  }
  arcs.settle({shots, thrown});

  // Who is there.
  const Visited::View visited = visited_.with_room(members_, thrown);
  for (std::size_t i = 0; i < thrown; ++i) {
    arrivals[i].user = arcs.source(shots[i]);
    visited.prefetch(arrivals[i]);
  }
  admit(thrown, visited, watcher, [&arcs, offsets = diffusion_.graph.offsets.data()](UserId user) {
    __builtin_prefetch(&offsets[index_of(user)]);
    arcs.prefetch(user);
  });
}

// Which of the arrivals are new.
template <class Watcher, class Prefetch>
void Sampler::admit(std::size_t arrived, Visited::View visited, Watcher watcher, Prefetch prefetch) {
  const Member* arrivals = arrivals_.data();
  std::size_t size = members_.size();
  members_.resize(size + arrived);
  Member* members = members_.data();
  for (std::size_t i = 0; i < arrived; ++i) {
    prefetch(arrivals[i].user);
    members[size] = arrivals[i];
    const bool is_new = visited.insert(arrivals[i]);
    size += is_new ? 1 : 0;
    watcher.meet(arrivals[i], is_new, 1);
  }
  members_.resize(size);
}

std::size_t Sampler::start_batch(const Partition& partition, Range range, const SeedLookup* seeds) {
  const double sets = mean_size_ == 0 ? 4 : std::clamp(kMembersPerBatch / mean_size_, 1.0, kMostSetsPerBatch);
  batch_ = {range.begin, std::min(range.end, range.begin + static_cast<std::size_t>(sets))};
  seeds_ = seeds;
  if (seeds != nullptr) followed_.assign(batch_.size(), 0);
  steps_ = 0;
  queue_ = {};
  plant_roots(partition);
  visit_watcher([&](const auto& watcher) {
    for (const Member root : members_) watcher.meet(root, true, 0);
  });
  return batch_.end;
}

Sampler::Batch Sampler::finish_batch() {
  const double mean = static_cast<double>(members_.size()) / static_cast<double>(batch_.size());
  // The first guess is high, so that batches start small in case the sets are huge.
  mean_size_ = mean_size_ == 0 ? mean + 500 : mean_size_ + (mean - mean_size_) / 8;

  bool any_cut = false;
  visit_watcher([&](const auto& watcher) {
    for (std::size_t slot = 0; slot < batch_.size(); ++slot) {
      Outcome& outcome = outcomes_[slot];
      outcome.was_cut = (sets_[slot].room < 0) & (outcome.miss > 0);
      outcome.work =
          watcher.work(outcome, slot, first_room(outcome) - std::max<std::int64_t>(0, sets_[slot].room));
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
    visit_watcher([&]<class Watcher>(const Watcher& watcher) {
      visit_rule(diffusion_.rule, [&](const auto& arcs) {
        while (start_step()) {
          while (queue_.size() > 0) follow_balls(arcs, throw_balls<Watcher>(arcs), watcher);
        }
      });
    });
    consume(finish_batch());
  }
}

bool Sampler::ask(std::span<Buffer<std::uint32_t>* const> questions) {
  if (!start_step()) return false;
  const ArcSlices& slices = diffusion_.graph.slices.value();
  const auto post = [&]<class Arcs>(const Arcs& arcs, std::size_t thrown) {
    const std::size_t first = asked_.size();
    asked_.resize(first + thrown);
    for (std::size_t i = 0; i < thrown; ++i) {
      const Shot shot = aim(arcs, balls_[i]);
      const std::uint32_t owner = slices.owner_of(shot.arc);
      asked_[first + i] = {throwers_[balls_[i].thrower].slot, owner};
      questions[owner]->push_back(static_cast<std::uint32_t>(shot.arc - slices.first_arc(owner)));
      if constexpr (Arcs::kReadsUser) {
        questions[owner]->push_back(shot.coin);
        questions[owner]->push_back(static_cast<std::uint32_t>(shot.user));
      }
    }
  };
  visit_watcher([&]<class Watcher>(const Watcher& /*watcher*/) {
    visit_rule(diffusion_.rule, [&](const auto& arcs) {
      while (queue_.size() > 0) {
        for (const Member member :
             std::span(members_).subspan(queue_.begin, std::min(queue_.size(), kFrontier))) {
          __builtin_prefetch(&diffusion_.graph.offsets[index_of(member.user)]);
          arcs.prefetch(member.user);
        }
        post(arcs, throw_balls<Watcher>(arcs));
      }
    });
  });
  return !asked_.empty();
}

void Sampler::hear(std::span<const std::uint32_t*> answers) {
  for (std::span<const Asked> rest = asked_; !rest.empty();) {
    const std::size_t count = std::min(rest.size(), kFrontier);
    const Visited::View visited = visited_.with_room(members_, count);
    Member* arrivals = with_room(arrivals_, count);
    for (std::size_t i = 0; i < count; ++i) {
      arrivals[i] = {UserId{*answers[rest[i].owner]++}, rest[i].slot};
      visited.prefetch(arrivals[i]);
    }
    visit_watcher([&](const auto& watcher) { admit(count, visited, watcher, [](UserId /*user*/) {}); });
    rest = rest.subspan(count);
  }
  asked_.clear();
}

}  // namespace amphib
