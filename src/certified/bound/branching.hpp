// Branch and bound. Each branch fixes some providers or users in or out, which removes the fractional plans
// that made its parent's bound loose. The bound on all plans is the largest over the branches.
//
// The branches with the largest bounds go out in waves, like α-subsets. A dive goes into each for a fixed
// number of steps, starting from the root's multipliers and handing each branch's on to its parts. So the
// tree does not depend on ranks or threads. Where the dives are too few to go round, several ranks make
// each together.
#pragma once

#include "certified/bound/node.hpp"
#include "certified/bound/tree.hpp"

namespace amphib {

/// After this much work a tree suggests what its fractional plans round to.
constexpr double kSlowTreeWork = 1.5e8;

/// All members are collective. Plans that score at most `cutoff` are not looked into any further.
class Branching {
 public:
  /// Whether all ranks make each dive together for their own users, or each group of ranks makes some in that
  /// way, or each thread makes some for all users.
  enum class Sharing { together, in_groups, apart };

  /// Bounds the root, with all ranks together, starting from a plan that was chosen on the pool as it is.
  Branching(const Verifier& verifier, const Auditor& auditor, const Solution& plan, double plan_score,
            Reduction reduction, DualEffort effort, double cutoff, double few_members = kFewMembers);

  const Tree& root() const { return root_; }
  /// The root's bound, before any provider was ruled out.
  const DualBound& plain_bound() const { return plain_bound_; }
  /// The providers nearest to its fractional plan.
  const Providers& rounded_plan() const { return rounded_plan_; }
  /// What each rank holds in a dive that all make together.
  double bytes() const { return bytes_to_dive(Sharing::together); }
  /// Whether there is room for a dive.
  bool fits_in_memory() const;

  /// Explores one wave of `tree`, and returns sets of providers that may beat `cutoff`, the likeliest first.
  /// Without `sharing`, it takes the quicker.
  std::vector<Providers> explore(Tree& tree, double cutoff, std::optional<Sharing> sharing = std::nullopt);

 private:
  class Dive;

  const Dual& whole();
  const Dual& of_group(std::size_t groups);
  double bytes_to_dive(Sharing sharing) const;
  Sharing sharing_for(std::size_t dives, double work_of_a_branch) const;

  RRSetPool::Pin pin_;
  const Verifier& verifier_;
  const Auditor& auditor_;
  RunControl& control_;
  Dual dual_;
  double plan_score_;
  std::optional<Dual> whole_;
  std::optional<Dual> of_group_;
  std::size_t groups_ = 0;  // that it was divided for
  DualBound plain_bound_;
  Providers rounded_plan_;
  Tree root_;
  double looseness_ = 0;  // how far the root's bound is above the plan
};

}  // namespace amphib
