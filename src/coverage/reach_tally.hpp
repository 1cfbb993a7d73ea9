// What forward cascades reached. All sums are whole numbers, so they are the same however the cascades are
// dealt out.
#pragma once

#include <optional>

#include "cluster/host_sums.hpp"
#include "coverage/forward.hpp"
#include "coverage/tail_bounds.hpp"

namespace amphib {

class ReachTally {
 public:
  /// Collective.
  ReachTally(const Communicator& ranks, const Diffusion& diffusion, const ForwardPlan& plan);

  /// One cascade. Threads may call it at once.
  void add(int thread, std::span<const UserId> reached);
  /// The spread and one cascade's variance, from the `runs` that all ranks have added. Collective.
  std::pair<Spread, double> whole(double runs) const { return summarize({0, 1}, runs).front(); }
  ForwardReach finish(std::uint64_t runs) const;

 private:
  struct Sums {
    __uint128_t values = 0;
    __uint128_t squares = 0;
  };
  struct alignas(64) OfThread {
    std::vector<Sums> sums;
    std::vector<std::uint64_t> in_cascade;
    std::vector<std::uint32_t> touched;
  };

  std::vector<std::pair<Spread, double>> summarize(Range groups, double runs) const;

  const Communicator& ranks_;
  const Roots& roots_;
  BetLadder bets_;
  std::span<const std::pair<UserId, std::uint32_t>> members_;
  // Everyone is in group 0 here, and the plan's groups follow.
  std::vector<double> sizes_;
  std::vector<double> units_;
  std::vector<OfThread> threads_;
  std::optional<HostSums<std::uint32_t>> counts_;
};

}  // namespace amphib
