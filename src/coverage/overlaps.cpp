#include "coverage/overlaps.hpp"

#include "sampling/set_mask.hpp"

namespace amphib {
namespace {

// The number of this rank's shared sets, and of the users who have any. What is uncovered of each set. Then
// for each such user their place, how many they have, and which.
Buffer<std::uint32_t> shared_sets(const Coverage& coverage, std::span<const UserId> users) {
  const SetIndex& index = coverage.family().index;
  RepeatedSets met(index.set_count());
  for (const UserId user : users) met.add(index[user]);
  SetMask shared = met.repeated();
  Buffer<std::uint32_t> words = {0, 0};
  RankedIds<SetId>(shared.words()).for_each([&](SetId set) {
    const std::uint32_t miss = coverage.misses()[index_of(set)];
    miss > 0 ? words.push_back(miss) : shared.erase(set);
  });
  words[0] = static_cast<std::uint32_t>(words.size() - 2);

  const RankedIds<SetId> numbers(shared.words());
  for (std::uint32_t place = 0; place < users.size(); ++place) {
    words.insert(words.end(), {place, 0});
    const std::size_t first = words.size();
    shared.select(index[users[place]], words);
    for (std::uint32_t& set : std::span(words).subspan(first)) set = numbers.place_of(SetId{set});
    words[first - 1] = static_cast<std::uint32_t>(words.size() - first);
    words.size() > first ? static_cast<void>(++words[1]) : words.resize(first - 2);
  }
  return words;
}

}  // namespace

Overlaps::Overlaps(const Coverage& coverage, std::span<const UserId> users,
                   std::span<const std::uint64_t> uncovered)
    : unshared_(uncovered.begin(), uncovered.end()) {
  const Buffer<std::uint32_t> words =
      coverage.family().ranks.concatenate<std::uint32_t>(shared_sets(coverage, users));
  ensure(words.size() <= UINT32_MAX, "the leaders' sets are few");
  // For each rank: its misses, and then each user with their sets among those.
  const auto read = [&](const auto& visit_misses, const auto& visit_row) {
    for (const std::uint32_t* next = words.data(); next != words.data() + words.size();) {
      const std::uint32_t rows = next[1];
      visit_misses(std::span(next + 2, next[0]));
      next += 2 + next[0];
      for (std::uint32_t row = 0; row < rows; ++row, next += 2 + next[1])
        visit_row(next[0], std::span(next + 2, next[1]));
    }
  };
  std::vector<std::uint64_t>& starts = sets_.starts;
  starts.resize(users.size() + 2);
  read([&](auto misses) { misses_.insert(misses_.end(), misses.begin(), misses.end()); },
       [&](std::size_t user, auto sets) { starts[user + 2] += sets.size(); });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  sets_.values.resize(starts.back());
  std::uint32_t first = 0;
  std::uint32_t end = 0;
  read([&](auto misses) { first = std::exchange(end, end + misses.size()); },
       [&](std::size_t user, auto sets) {
         std::uint32_t* next =
             sets_.values.data() + std::exchange(starts[user + 1], starts[user + 1] + sets.size());
         std::uint64_t shared = 0;
         for (const std::uint32_t from = first; const std::uint32_t set : sets)
           shared += misses_[*next++ = from + set];
         unshared_[user] -= shared;
       });
}

std::uint64_t Overlaps::uncovered(std::size_t place) const {
  return unshared_[place] + sum_over(SetRow::of_list(sets_[place]), misses_.data());
}

void Overlaps::cover(std::size_t place, float activation) {
  const Fall falls(activation);
  for (const std::uint32_t set : sets_[place]) misses_[set] -= falls.of(misses_[set]);
}

}  // namespace amphib
