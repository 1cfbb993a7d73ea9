// Independent selections on one pool, such as α-subsets or the points of a net.
//
// Each is solved whole by one thread, on its host's copy of the rows that it needs. If that does not fit, or
// the users are divided, all ranks solve each together.
#pragma once

#include <optional>

#include "cluster/messages.hpp"
#include "coverage/solution.hpp"

namespace amphib {

/// All members are collective.
class AudienceRows {
 public:
  AudienceRows(const Instance& instance, const RRSetPool& pool) : instance_(instance), pool_(pool) {}

  /// Copies from all ranks the rows of the users whom `providers` reach, if there is room.
  void fetch(const Providers& providers);
  /// Whether there is a copy, of the pool at its present size.
  bool is_current() const { return copy_ && pool_size_ == pool_.size(); }

  /// solve(task, instance, coverage) for each task, which may use only the rows last fetched. After a stop
  /// that will drop the work, outcomes are left empty.
  template <class Outcome, class Solve>
  std::vector<Outcome> solve_each(std::size_t tasks, const Solve& solve) const {
    RunControl& control = pool_.source().control;
    const Communicator& ranks = control.ranks();
    std::vector<Coverage> coverages(ranks.threads(), Coverage(is_current() ? *copy_ : pool_.sets()));
    if (is_current() || ranks.size() == 1) {
      Instance alone = instance_;
      alone.users.owners = Owners();
      return deal_out<Outcome>(ranks, tasks, [&](std::size_t task, int thread) {
        return control.will_drop() ? Outcome() : solve(task, alone, coverages[thread]);
      });
    }
    std::vector<Outcome> outcomes;
    for (std::size_t task = 0; task < tasks; ++task) {
      outcomes.push_back(solve(task, instance_, coverages.front()));
      control.drop_if_stopped();
    }
    return outcomes;
  }

 private:
  const Instance& instance_;
  const RRSetPool& pool_;
  std::optional<SetFamily> copy_;
  std::uint64_t pool_size_ = 0;
};

}  // namespace amphib
