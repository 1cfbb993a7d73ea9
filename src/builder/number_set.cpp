#include "builder/number_set.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>
#include <utility>

#include "support/random.hpp"

namespace amphib {
namespace {

constexpr std::uint32_t kFree = UINT32_MAX;
constexpr std::size_t kWordsPerMessage = 1 << 16;

}  // namespace

void DenseSet::close(const Communicator& ranks) {
  Buffer<Word> theirs;
  for (std::size_t first = 0; first < words_.size() && ranks.size() > 1; first += kWordsPerMessage) {
    const auto mine = std::span(words_).subspan(first, std::min(kWordsPerMessage, words_.size() - first));
    for (int root = 0; root < ranks.size(); ++root) {
      theirs.assign(mine.begin(), mine.end());
      ranks.broadcast(std::span(theirs), root);
      for (std::size_t i = 0; i < mine.size(); ++i) mine[i].bits |= theirs[i].bits;
    }
  }
  for (Word& word : words_) {
    word.members_before = static_cast<std::uint32_t>(size_);
    size_ += std::popcount(word.bits);
  }
}

std::uint32_t& SparseSet::slot_of(std::uint32_t member) {
  const std::size_t mask = members_.size() - 1;
  std::size_t at = mix(member) & mask;
  while (members_[at] != kFree && members_[at] != member) at = (at + 1) & mask;
  return members_[at];
}

void SparseSet::grow() {
  const std::size_t slots = std::max<std::size_t>(64, 2 * members_.size());
  claim_((slots + members_.size()) * sizeof(std::uint32_t));
  for (const std::uint32_t member : std::exchange(members_, Buffer<std::uint32_t>(slots, kFree))) {
    if (member != kFree) slot_of(member) = member;
  }
}

void SparseSet::insert(std::uint32_t member) {
  if (3 * size_ >= 2 * members_.size()) grow();
  if (std::exchange(slot_of(member), member) == kFree) ++size_;
}

void SparseSet::close(const Communicator& ranks) {
  ranks.agree([&] {
    std::erase(members_, kFree);
    members_.shrink_to_fit();
    std::ranges::sort(members_);
  });
  // Each rank passes on what it has gathered, so the last message holds every member.
  for (int root = 0; root < ranks.size() && ranks.size() > 1; ++root) {
    const std::size_t count = ranks.broadcast_value(members_.size(), root);
    Buffer<std::uint32_t> theirs;
    Buffer<std::uint32_t> both;
    ranks.agree([&] {
      claim_(2 * (count + members_.size()) * sizeof(std::uint32_t));
      theirs = ranks.rank() == root ? members_ : Buffer<std::uint32_t>(count);
      both.reserve(count + members_.size());
    });
    ranks.broadcast(std::span(theirs), root);
    std::ranges::set_union(members_, theirs, std::back_inserter(both));
    members_.swap(both);
    both = Buffer<std::uint32_t>();
    members_.shrink_to_fit();
  }
  size_ = members_.size();
  if (size_ == 0) return;
  shift_ = std::max(
      0, static_cast<int>(std::bit_width(members_.back())) - static_cast<int>(std::bit_width(size_ / 4)));
  starts_.assign((members_.back() >> shift_) + 2, 0);
  for (const std::uint32_t member : members_) ++starts_[(member >> shift_) + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
}

std::uint32_t SparseSet::rank(std::uint32_t member) const {
  const std::uint32_t* const all = members_.data();
  const std::size_t group = member >> shift_;
  return static_cast<std::uint32_t>(std::lower_bound(all + starts_[group], all + starts_[group + 1], member) -
                                    all);
}

}  // namespace amphib
