// What forward cascades reached. All sums are whole numbers, so they are the same however the cascades are
// dealt out.
#pragma once

#include <optional>

#include "cluster/host_sums.hpp"
#include "coverage/forward.hpp"
#include "coverage/tail_bounds.hpp"

namespace amphib {

/// Whom one cascade reached, step by step.
struct CascadeTrace {
  std::vector<UserId> users;
  std::vector<std::size_t> step_ends;  ///< how many of them after each step, from step 0
};

class ReachTally {
 public:
  /// Collective.
  ReachTally(const Communicator& ranks, const Diffusion& diffusion, const ForwardPlan& plan);

  /// The runs that the Outcomes will be of. None of them has been added yet.
  void keep_outcomes(Range runs);
  /// What one cascade reached of the users that this rank holds. Threads may call it at once.
  void add(int thread, std::size_t run, const CascadeTrace& trace);
  /// Where the users are divided, once the team has added the same cascades. Collective over it.
  void join_parts();
  /// The spread and one cascade's variance, from the `runs` that all ranks have added. Collective.
  std::pair<Spread, double> whole(double runs) const { return summarize({0, 1}, runs).front(); }
  ForwardReach finish(std::uint64_t runs) const;

 private:
  struct Sums {
    __uint128_t values = 0;
    __uint128_t squares = 0;

    void add(__uint128_t units) {
      values += units;
      squares += units * units;
    }
  };
  struct Part {
    std::uint32_t run;
    std::uint32_t group;
    std::uint64_t units;
  };
  struct alignas(64) OfThread {
    std::vector<Sums> sums;
    std::vector<std::uint64_t> in_cascade;
    std::vector<std::uint32_t> touched;
    std::vector<std::uint64_t> members;  // reached, of each group
    std::vector<__uint128_t> by_step;
    std::vector<Part> parts;
  };

  std::vector<std::pair<Spread, double>> summarize(Range groups, double runs) const;
  Outcomes outcomes() const;

  const Communicator& ranks_;
  const Owners& owners_;
  Range held_;
  const Roots& roots_;
  BetLadder bets_;
  const ForwardPlan& plan_;
  RankedUsers grouped_;                     // from the first user held
  std::vector<std::size_t> first_members_;  // of each of them, in the plan
  // Everyone is in group 0 here, and the plan's groups follow.
  std::vector<double> sizes_;
  std::vector<double> units_;
  std::vector<OfThread> threads_;
  Range kept_;
  std::vector<std::uint64_t> totals_;  // of the kept runs, or 0 for those of other ranks
  std::optional<HostSums<std::uint32_t>> counts_;
};

}  // namespace amphib
