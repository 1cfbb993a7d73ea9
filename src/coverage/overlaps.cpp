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
      pieces_(in_groups<Piece>(users.size(), [&](const auto& emit) {
        for (std::uint32_t* part = words_.data(); part != words_.data() + words_.size();) {
          std::uint32_t* next = part + 2 + part[0];
          for (std::uint32_t user = 0; user < part[1]; ++user, next += 2 + next[1])
            emit(next[0], {part + 2, next + 1});
          part = next;
        }
      })) {}

template <class Visit>
void Overlaps::for_each_miss(std::size_t place, Visit visit) {
  for (const auto [misses, sets] : pieces_[place]) {
    for (const std::uint32_t set : std::span(sets + 1, *sets)) visit(misses[set]);
  }
}

std::uint64_t Overlaps::uncovered(std::size_t place) {
  std::uint64_t sum = 0;
  for_each_miss(place, [&](std::uint32_t miss) { sum += miss; });
  return sum;
}

void Overlaps::cover(std::size_t place, float activation) {
  for_each_miss(place, [falls = Fall(activation)](std::uint32_t& miss) { miss -= falls.of(miss); });
}

}  // namespace amphib
