#include "certified/bound/branching.hpp"

#include "cluster/host_array.hpp"
#include "cluster/messages.hpp"

#include <boost/serialization/utility.hpp>

namespace amphib {
namespace {

constexpr double kPolishWithin = 0.1;
// Branches that are dealt out together.
constexpr std::uint64_t kLargestWave = 1024;
constexpr std::uint64_t kFirstDive = 6;  // branches that a task goes through
// Of the root's gap: how far below the tree's bound a young tree's dives go.
constexpr double kDiveDepth = 0.6;
// Or of the plan's score. A tree over a wide gap may never close, and then only its highest branches count.
constexpr double kDeepestDive = 0.015;
// When all ranks bound a branch together: the share of its work that each repeats, and the nanoseconds that
// they wait.
constexpr double kUndividedShare = 0.12;
constexpr double kWaitingPerBranch = 5e5;

// Of the way from the plan to the cutoff. The root is bounded once, so it is worth bounding well.
constexpr double kRootAim = 0.1;
constexpr int kRootRepeats = 8;
constexpr int kBranchRepeats = 2;
constexpr int kSecondTries = 2;
constexpr std::size_t kSuggestions = 8;  // from one wave

struct Suggestion {
  bool is_exact = false;  // no provider was rounded
  double bound = 0;
  Providers providers;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, is_exact, bound, providers);
  }
};

struct Exploration {
  Tree part;
  std::vector<Suggestion> suggestions;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, part, suggestions);
  }
};

void settle(Tree& tree, double cutoff) {
  std::ranges::stable_sort(tree.open, {}, &Branch::bound);
  const auto first_open =
      std::ranges::upper_bound(tree.open, std::max(cutoff, tree.closed), {}, &Branch::bound);
  if (first_open != tree.open.begin()) tree.closed = std::max(tree.closed, std::prev(first_open)->bound);
  tree.open.erase(tree.open.begin(), first_open);
}

}  // namespace

// Depth first, through the parts of one branch whose bounds are above `depth`.
class Branching::Dive {
 public:
  Dive(const Branching& owner, const Tree& tree, double cutoff, double depth, std::uint64_t steps)
      : owner_(owner), tree_(tree), cutoff_(cutoff), depth_(depth), steps_(steps) {}

  Exploration run(const Branch& branch, const Dual& root) {
    solve({tree_.restriction_of(branch), branch.bound}, root);
    return std::move(found_);
  }

 private:
  // More rounds would then probably close the branch, which is cheaper than splitting it.
  bool is_just_above(double bound, int attempt) const {
    return bound > depth_ && bound - depth_ < kPolishWithin * owner_.looseness_ / attempt;
  }

  void solve(Subproblem subproblem, Dual dual) {
    Tree& part = found_.part;
    const Restriction& restriction = subproblem.restriction;
    const bool is_first_leaf =
        restriction.free.empty() && restriction.seeded.empty() && restriction.barred.empty();
    Node node(owner_.verifier_, owner_.auditor_, std::move(subproblem), cutoff_);
    node.solve(dual, is_first_leaf ? kLeafEffort : kBranchEffort, kBranchRepeats);
    for (int again = 1; again <= kSecondTries && is_just_above(node.rest().bound, again); ++again)
      node.solve(dual, kPolishEffort, 0);
    std::vector<Subproblem> parts = node.split();
    if (parts.empty() && node.rest().bound > cutoff_ && !is_first_leaf) {
      node.solve(dual, kLeafEffort, 0);  // its bound is final
      parts = node.split();
    }
    ++part.solved;
    part.work += dual.take_work();
    part.closed = std::max(part.closed, node.closed());
    const double bound = node.rest().bound;
    part.pruned += bound <= cutoff_ ? 1 : 0;
    if (parts.empty()) part.closed = std::max(part.closed, bound);
    const bool may_round =
        !node.rest().restriction.free.empty() && tree_.work - owner_.root_.work >= kSlowTreeWork;
    if (bound > cutoff_ && (is_first_leaf || may_round))
      found_.suggestions.push_back({is_first_leaf, bound, node.rounded_plan()});
    std::ranges::stable_sort(parts, std::greater<>(), &Subproblem::bound);
    for (Subproblem& next : parts) {
      if (next.bound > depth_ && part.solved < steps_ && !owner_.control_.stop_is_due(dual.sets().ranks)) {
        if (&next == &parts.back()) return solve(std::move(next), std::move(dual));
        solve(std::move(next), dual);
      } else {
        part.open.push_back(tree_.branch_of(next.bound, next.restriction));
      }
    }
  }

  const Branching& owner_;
  const Tree& tree_;
  double cutoff_;
  double depth_;
  std::uint64_t steps_;
  Exploration found_;
};

Branching::Branching(const Verifier& verifier, const Auditor& auditor, const Solution& plan,
                     double plan_score, Reduction reduction, DualEffort effort, double cutoff,
                     double few_members)
    : pin_(verifier.pool()),
      verifier_(verifier),
      auditor_(auditor),
      control_(verifier.pool().source().control),
      dual_(thin(verifier, plan.users, reduction, few_members), verifier.scoring(), plan, control_),
      plan_score_(plan_score) {
  const RunControl::Phase phase(control_, "bounding");
  Node node(verifier, auditor, {Restriction::none(verifier.instance())}, cutoff);
  plain_bound_ = cutoff > 0 ? node.solve(dual_, effort, kRootRepeats, std::lerp(plan_score, cutoff, kRootAim))
                            : node.solve(dual_, effort, 0);

  rounded_plan_ = node.rounded_plan();
  root_.free = node.rest().restriction.free;
  root_.open.push_back(root_.branch_of(node.rest().bound, node.rest().restriction));
  root_.closed = node.closed();
  root_.work = dual_.take_work();
  settle(root_, cutoff);
  if (dual_.sets().ranks.size() < control_.ranks().size()) {
    // Each rank did it alone, by its own clock and mathematics library.
    auto found = std::pair(plain_bound_, std::pair(rounded_plan_, root_));
    broadcast_message(control_.ranks(), found);
    plain_bound_ = found.first;
    std::tie(rounded_plan_, root_) = found.second;
  }
  looseness_ = std::max(0.0, plain_bound_.total() - plan_score);
}

// A dive holds the multipliers of some of the branches above it.
double Branching::bytes_to_dive(Sharing sharing) const {
  constexpr double kCopies = 7;
  const ThinnedTotals& all = dual_.sets().all;
  const Communicator& ranks = dual_.sets().ranks;
  const double cells = all.users * kLevels * static_cast<double>(dual_.sets().blocks.size());
  const auto multipliers = [&](double sharers) {
    return 2 * all.sets + (5 * all.sets + 18 * cells + 4 * all.links) / sharers;
  };
  const double own = 4 * all.members / ranks.size();
  if (sharing == Sharing::together) return own + (1 + kCopies) * multipliers(ranks.size());
  const double copy = ranks.size() > 1 ? bytes_for_each_rank(ranks, 4 * all.members) + 16 * cells : 0;
  if (sharing == Sharing::in_groups) return own + copy + 4 * all.members + (3 + kCopies) * multipliers(1);
  return own + copy + (2 + kCopies * control_.ranks().most_threads()) * multipliers(1);
}

bool Branching::fits_in_memory() const {
  return bytes() <= static_cast<double>(verifier_.pool().source().pool_bytes);
}

// Either way gives the same tree, so this may depend on the ranks.
Branching::Sharing Branching::sharing_for(std::size_t dives, double work_of_a_branch) const {
  const Communicator& ranks = control_.ranks();
  if (dual_.sets().ranks.size() < ranks.size()) return Sharing::apart;
  const auto size = static_cast<double>(ranks.size());
  const double threads = ranks.most_threads();
  const auto count = static_cast<double>(dives);
  const auto dive_on = [&](double sharers) {
    const double waiting = sharers > 1 ? kWaitingPerBranch / (work_of_a_branch + 1) : 0;
    return 1 / (sharers * std::sqrt(threads)) + (sharers * threads > 1 ? kUndividedShare : 0) + waiting;
  };
  // The longest of several dives takes nearly twice the mean.
  const auto in_turn = [&](double lanes) {
    return std::ceil(count / lanes) + std::min(0.7, (count - 1) / 6);
  };
  const double groups = std::min(count, size);
  const double to_join = whole_ ? 0 : 0.1;
  std::pair best(count * dive_on(size), Sharing::together);
  const auto consider = [&](Sharing sharing, double time) {
    if (time < best.first &&
        bytes_to_dive(sharing) <= static_cast<double>(verifier_.pool().source().pool_bytes))
      best = {time, sharing};
  };
  consider(Sharing::apart, in_turn(size * threads) + to_join);
  if (groups > 1) consider(Sharing::in_groups, in_turn(groups) * dive_on(size / groups) + to_join + 0.03);
  return best.second;
}

const Dual& Branching::whole() {
  return whole_ ? *whole_ : whole_.emplace(dual_.whole(verifier_.instance()));
}

const Dual& Branching::of_group(std::size_t groups) {
  if (groups == groups_) return of_group_.value();
  of_group_.reset();
  const Dual& all = whole();
  const Communicator group = control_.watching(control_.ranks().group_among(groups));
  control_.ranks().agree([&] { of_group_ = all.divided(group, verifier_.instance()); });
  groups_ = groups;
  return of_group_.value();
}

std::vector<Providers> Branching::explore(Tree& tree, double cutoff, std::optional<Sharing> sharing) {
  const RunControl::Phase phase(control_, "branching");
  cutoff = std::max(cutoff, tree.closed);
  // The larger the tree, the more it costs to go below the bound that it will end at.
  const double reach = std::min(kDiveDepth * looseness_, kDeepestDive * plan_score_) /
                       std::sqrt(1 + static_cast<double>(tree.solved) / 100);
  const double depth = std::max(cutoff, tree.bound() - reach);
  // Dives lengthen slowly, so that waves widen and have a task for more ranks.
  std::uint64_t steps = kFirstDive;
  for (std::uint64_t more = 1; more * more * more <= 8 * tree.solved; ++more) ++steps;
  const auto above_depth = static_cast<std::uint64_t>(
      tree.open.end() - std::ranges::lower_bound(tree.open, depth, {}, &Branch::bound));
  const std::size_t wave = std::min({above_depth, kLargestWave, 2 + tree.solved / (2 * steps)});

  const auto dive = [&](std::size_t i, const Dual& root) {
    const Branch& branch = tree.open[tree.open.size() - 1 - i];
    return control_.stop_is_due(root.sets().ranks)
               ? Exploration{{.open = {branch}}}
               : Dive(*this, tree, cutoff, depth, steps).run(branch, root);
  };
  std::vector<Exploration> explored;
  if (!sharing) sharing = sharing_for(wave, tree.work / static_cast<double>(tree.solved + 4));
  if (sharing == Sharing::together) {
    while (explored.size() < wave) explored.push_back(dive(explored.size(), dual_));
  } else if (sharing == Sharing::in_groups) {
    const std::size_t groups = std::min<std::size_t>(wave, control_.ranks().size());
    const Dual& part = of_group(groups);
    explored = deal_to_groups<Exploration>(control_.ranks(), groups, wave,
                                           [&](std::size_t i) { return dive(i, part); });
  } else {
    const Dual& all = whole();
    explored = deal_out<Exploration>(control_.ranks(), wave,
                                     [&](std::size_t i, int /*thread*/) { return dive(i, all); });
  }

  tree.open.resize(tree.open.size() - wave);
  std::vector<Suggestion> suggestions;
  for (auto& [part, suggested] : explored) {
    tree.closed = std::max(tree.closed, part.closed);
    tree.solved += part.solved;
    tree.pruned += part.pruned;
    tree.work += part.work;
    std::ranges::move(part.open, std::back_inserter(tree.open));
    std::ranges::move(suggested, std::back_inserter(suggestions));
  }
  settle(tree, cutoff);

  std::ranges::stable_sort(suggestions, std::greater<>(), [](const Suggestion& suggestion) {
    return std::pair(suggestion.is_exact, suggestion.bound);
  });
  std::vector<Providers> likeliest;
  for (Suggestion& next : suggestions) {
    if (likeliest.size() < kSuggestions && std::ranges::count(likeliest, next.providers) == 0)
      likeliest.push_back(std::move(next.providers));
  }
  return likeliest;
}

}  // namespace amphib
