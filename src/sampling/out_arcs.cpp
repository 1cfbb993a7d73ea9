#include "sampling/out_arcs.hpp"

#include <atomic>
#include <numeric>

#include "cluster/exchange.hpp"
#include "cluster/host_array.hpp"

namespace amphib {
namespace {

constexpr std::size_t kArcsInTask = 1 << 14;
constexpr std::size_t kArcsInExchange = 1 << 20;
constexpr std::size_t kArcsAhead = 16;  // to prefetch

struct Arc {
  UserId source;
  Link<UserId> link;
};
using Visit = std::function<void(std::span<const Arc>)>;

// Without `scale_into`, only the sources.
Buffer<Arc> list_arcs(const Graph& graph, Range arcs, double (*scale_into)(const Graph&, UserId)) {
  Buffer<Arc> listed(arcs.size());
  for (std::size_t i = 0; i < listed.size(); ++i) listed[i] = {graph.sources[arcs.begin + i], {}};
  std::size_t row = std::ranges::upper_bound(graph.offsets, arcs.begin) - graph.offsets.begin() - 1;
  for (std::size_t arc = arcs.begin; scale_into != nullptr && arc < arcs.end; ++row) {
    const auto target = id_at<UserId>(graph.held_users().begin + row);
    const double scale = scale_into(graph, target);
    for (; arc < std::min(arcs.end, graph.offsets[row + 1]); ++arc)
      listed[arc - arcs.begin].link = {target, static_cast<float>(graph.probability(target, arc) / scale)};
  }
  return listed;
}

// Visits each arc once, on a thread of one of the `sharers` that hold its source, and waits for them all.
void for_all_arcs(const Owners& owners, const Communicator& sharers, const Graph& graph,
                  double (*scale_into)(const Graph&, UserId), const Visit& visit) {
  const int threads = owners.ranks().threads();
  const std::size_t held = graph.sources.size();
  if (!owners.are_divided()) {
    const Range mine = share_of(held, sharers.rank(), sharers.size());
    parallel_ranges(threads, mine.size(), kArcsInTask, [&](Range part, int /*thread*/) {
      visit(list_arcs(graph, {mine.begin + part.begin, mine.begin + part.end}, scale_into));
    });
    return sharers.barrier();
  }
  for (std::size_t first = 0; owners.team().any(first < held); first += kArcsInExchange) {
    const Buffer<Arc> sent =
        list_arcs(graph, {std::min(first, held), std::min(first + kArcsInExchange, held)}, scale_into);
    const Buffer<Arc> arcs = send_to_ranks<Arc>(owners.team(), [&](const auto& emit) {
      for (const Arc& arc : sent) emit(owners.slices().slice_of(arc.source), arc);
    });
    parallel_ranges(threads, arcs.size(), kArcsInTask, [&](Range part, int /*thread*/) {
      visit(std::span(arcs).subspan(part.begin, part.size()));
    });
  }
}

std::uint64_t count_out_arcs(const Owners& owners, const Graph& graph) {
  if (!owners.are_divided()) return graph.sources.size();
  std::vector<std::uint64_t> by_slice(owners.team().size());
  for (const UserId source : graph.sources) ++by_slice[owners.slices().slice_of(source)];
  owners.team().sum(by_slice);
  return by_slice[owners.team().rank()];
}

}  // namespace

LinkTable<UserId, UserId> out_arcs(const Owners& owners, const Graph& graph,
                                   double (*scale_into)(const Graph&, UserId)) {
  // Offsets and arcs lie in one block, so that the same ranks share both.
  static_assert(sizeof(Link<UserId>) == sizeof(std::uint64_t));
  const Range held = graph.held_users();
  const std::uint64_t count = count_out_arcs(owners, graph);
  const std::size_t words = held.size() + 2 + count;
  std::optional<HostArray<std::uint64_t>> block;
  if (!owners.are_divided()) block.emplace(owners.ranks(), words);
  if (!block)
    owners.ranks().agree([&] { block = HostArray<std::uint64_t>::unshared(owners.ranks(), words); });
  const Communicator& sharers = block.value().sharers();
  const std::span offsets = block.value().values().first(held.size() + 2);
  const std::span links(reinterpret_cast<Link<UserId>*>(offsets.data() + offsets.size()), count);
  if (sharers.size() == 1) std::ranges::fill(offsets, 0);

  const bool is_alone = sharers.size() == 1 && owners.ranks().threads() == 1;
  const auto count_up = [&](std::span<const Arc> arcs, std::size_t i, std::size_t shift) {
    __builtin_prefetch(
        &offsets[index_of(arcs[std::min(i + kArcsAhead, arcs.size() - 1)].source) - held.begin + shift], 1);
    std::uint64_t& counter = offsets[index_of(arcs[i].source) - held.begin + shift];
    return is_alone ? counter++ : std::atomic_ref(counter).fetch_add(1, std::memory_order_relaxed);
  };
  for_all_arcs(owners, sharers, graph, nullptr, [&](std::span<const Arc> arcs) {
    for (std::size_t i = 0; i < arcs.size(); ++i) count_up(arcs, i, 2);
  });
  if (sharers.is_coordinator()) std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  sharers.barrier();
  for_all_arcs(owners, sharers, graph, scale_into, [&](std::span<const Arc> arcs) {
    for (std::size_t i = 0; i < arcs.size(); ++i) links[count_up(arcs, i, 1)] = arcs[i].link;
  });
  const auto owner = std::make_shared<Array<std::uint64_t>>(block.value().finished());
  return {{offsets.first(held.size() + 1), owner}, {links, owner}, held.begin};
}

}  // namespace amphib
