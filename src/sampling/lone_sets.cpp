#include "sampling/lone_sets.hpp"

#include <numeric>

#include "cluster/exchange.hpp"
#include "cluster/host_array.hpp"

namespace amphib {
namespace {

constexpr double kCommonShare = 0.7;
// The rest is still drawn, so that there is always something to draw and a set never stands for too many.
constexpr double kCountedPart = 1 - 1.0 / 256;

double chance_of_none(const Graph& graph, const ReverseRule& rule, UserId user) {
  return visit_rule(rule, [&](const auto& arcs) { return arcs.chance_of_none(InArcs::of(graph, user)); });
}

}  // namespace

bool LoneSets::are_common(const Owners& owners, const Graph& graph, const Roots& roots,
                          const ReverseRule& rule) {
  constexpr std::uint64_t kProbes = 1024;
  constexpr double kUnits = 0x1p40;
  const Range held = graph.held_users();
  std::uint64_t lone = 0;
  for (std::uint64_t probe = 0; probe < kProbes; ++probe) {
    if (roots.has_values() && std::cmp_not_equal(roots.picker_of(draw(0, probe)), owners.team().rank()))
      continue;
    if (const UserId root = roots.pick(draw(0, probe)); index_of(root) - held.begin < held.size())
      lone += static_cast<std::uint64_t>(kUnits * chance_of_none(graph, rule, root));
  }
  return static_cast<double>(owners.team().sum(lone)) >= kCommonShare * kProbes * kUnits;
}

LoneSets::LoneSets(const Owners& owners, const Graph& graph, const Roots& roots, const ReverseRule& rule) {
  const Communicator& peers = owners.peers();
  const HostArray<std::uint32_t> shares(peers, graph.held_users().size());
  const Range users = shares.my_part();
  parallel_ranges(peers.threads(), users.size(), 1 << 16, [&](Range part, int /*thread*/) {
    for (std::size_t row = users.begin + part.begin; row < users.begin + part.end; ++row) {
      const double none = chance_of_none(graph, rule, id_at<UserId>(graph.held_users().begin + row));
      shares.values()[row] = static_cast<std::uint32_t>(none * kCountedPart * 0x1p32);
    }
  });
  shares_ = {owners, shares.finish()};

  // A block is built in the slice of its first root, which is sent those that lie beyond.
  struct Root {
    std::size_t number;
    UserId user;
    double weight;
  };
  const auto root_at = [&](std::size_t number) {
    const auto [user, value] = roots[number];
    return Root{number, user, value * (1 - share(user))};
  };
  const auto blocks_below = [](std::size_t number) { return (number + kBlock - 1) / kBlock; };
  const Range held = roots.held();
  first_block_ = blocks_below(held.begin);
  std::vector<Root> head;
  for (std::size_t number = held.begin; number < std::min(held.end, first_block_ * kBlock); ++number)
    head.push_back(root_at(number));
  const Buffer<Root> heads = owners.team().concatenate<Root>(head);
  const std::size_t built = blocks_below(held.end) - first_block_;
  first_blocks_ = starts_by_rank(owners.team(), built);

  const std::size_t end = std::min(roots.count(), (first_block_ + built) * kBlock);
  const HostArray<AliasCell<UserId>> cells(peers, built > 0 ? end - first_block_ * kBlock : 0);
  const HostArray<double> totals(peers, built);
  const Communicator sharers = sharers_of(cells, totals);
  const Range mine = share_of(built, sharers.rank(), sharers.size());
  parallel_for(peers.threads(), mine.size(), [&](std::size_t task, int /*thread*/) {
    const std::size_t block = mine.begin + task;
    const std::size_t first = (first_block_ + block) * kBlock;
    std::vector<UserId> members;
    std::vector<double> weights;
    for (std::size_t number = first; number < std::min(end, first + kBlock); ++number) {
      const Root root =
          number < held.end ? root_at(number) : *std::ranges::lower_bound(heads, number, {}, &Root::number);
      members.push_back(root.user);
      weights.push_back(root.weight);
    }
    const double total = totals.values()[block] = std::accumulate(weights.begin(), weights.end(), 0.0);
    AliasBuilder().build<UserId>(members, weights, total, cells.values().data() + block * kBlock);
  });
  cells_ = cells.finish();

  const Buffer<double> by_block = owners.team().concatenate<double>(totals.finish());
  const std::size_t blocks = by_block.size();
  std::vector<double> weights(by_block.begin(), by_block.end());
  std::vector<std::uint32_t> numbers(blocks);
  std::iota(numbers.begin(), numbers.end(), 0);
  drawn_total_ = std::accumulate(weights.begin(), weights.end(), 0.0);
  blocks_.resize(blocks);
  AliasBuilder().build<std::uint32_t>(numbers, weights, drawn_total_, blocks_.data());
}

}  // namespace amphib
