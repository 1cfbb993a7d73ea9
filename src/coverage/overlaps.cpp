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

Overlaps::Overlaps(const Coverage& coverage, std::span<const UserId> users)
    : words_(coverage.family().ranks.concatenate<std::uint32_t>(shared_sets(coverage, users))),
      sets_(in_groups<std::uint32_t>(users.size(), [&](const auto& emit) {
        ensure(words_.size() <= UINT32_MAX, "the leaders' sets are few");
        for (const std::uint32_t* part = words_.data(); part != words_.data() + words_.size();) {
          const auto first = static_cast<std::uint32_t>(part + 2 - words_.data());
          const std::uint32_t* next = part + 2 + part[0];
          for (std::uint32_t user = 0; user < part[1]; ++user, next += 2 + next[1]) {
            for (const std::uint32_t set : std::span(next + 2, next[1])) emit(next[0], first + set);
          }
          part = next;
        }
      })) {}

std::uint64_t Overlaps::uncovered(std::size_t place) const {
  return sum_over(SetRow::of_list(sets_[place]), words_.data());
}

void Overlaps::cover(std::size_t place, float activation) {
  const Fall falls(activation);
  for (const std::uint32_t set : sets_[place]) words_[set] -= falls.of(words_[set]);
}

}  // namespace amphib
