// The messages of distributed greedy. Rank 0 asks, and the other ranks answer for their own sets.
#pragma once

#include "coverage/coverage.hpp"

namespace amphib {

/// The sets that two or more of a few users share, from all ranks. With it, rank 0 can take several of those
/// users in turn, with exact gains, before it has to ask again.
class Overlaps {
 public:
  /// `words` holds a part from each rank: its number of sets, what is uncovered of each, where each user's
  /// list of them ends, and those lists.
  Overlaps(std::size_t users, Buffer<std::uint32_t> words);

  /// What is uncovered of a user's shared sets.
  std::uint64_t uncovered(std::size_t place);
  void cover(std::size_t place, float activation);

 private:
  /// Calls visit(what is uncovered of a set) on a user's shared sets.
  template <class Visit>
  void for_each_miss(std::size_t place, Visit visit);

  std::size_t users_;
  Buffer<std::uint32_t> words_;
  std::vector<std::size_t> parts_;  // where each begins
};

/// Keeps every rank's coverage in step with rank 0's choices. Rank 0 ends with `dismiss`, and the others
/// call only `serve`.
class SharedCoverage {
 public:
  explicit SharedCoverage(Coverage& coverage) : coverage_(coverage), ranks_(coverage.family().ranks) {}

  const Coverage& local() const { return coverage_; }

  void take(Seed seed) { items_.push_back(seed); }
  void restart();
  /// In the family's unit. One broadcast and one allreduce.
  const std::vector<std::uint64_t>& uncovered(std::span<const Seed> asked);
  Overlaps overlaps(std::span<const Seed> asked);
  void dismiss();

  void serve();

 private:
  enum class Question : std::uint32_t { uncovered, overlaps, none };
  struct Request {
    static constexpr std::size_t kInline = 500;  // seeds; most requests fit this one message
    Question question = Question::none;
    std::uint32_t taken = 0;
    std::uint32_t asked = 0;
    bool restart = false;
    std::array<Seed, kInline> first{};
  };

  void ask(Question question, std::span<const Seed> asked);
  void exchange();
  Buffer<std::uint32_t> shared_sets() const;

  Coverage& coverage_;
  const Communicator& ranks_;
  Request request_;
  Seeds items_;
  std::vector<UserId> users_;
  std::vector<std::uint64_t> sums_;
  Buffer<std::uint32_t> gathered_;
};

}  // namespace amphib
