#include "sampling/out_arcs.hpp"

#include <atomic>
#include <numeric>

#include "network/layouts.hpp"

namespace amphib {
namespace {

constexpr std::size_t kArcsInTask = 1 << 16;
constexpr std::size_t kArcsAhead = 16;  // to prefetch

/// Calls visit(arcs) for ranges that cover the held arcs once among the sharers, and waits for them all.
template <class Visit>
void for_held_arcs(const Communicator& sharers, int threads, const Graph& graph, Visit visit) {
  const Range mine = share_of(graph.sources.size(), sharers.rank(), sharers.size());
  parallel_ranges(threads, mine.size(), kArcsInTask, [&](Range part, int /*thread*/) {
    visit(Range{mine.begin + part.begin, mine.begin + part.end});
  });
  sharers.barrier();
}

template <class T>
void clear_together(const Communicator& sharers, std::span<T> values) {
  const Range mine = share_of(values.size(), sharers.rank(), sharers.size());
  std::ranges::fill(values.subspan(mine.begin, mine.size()), 0);
  sharers.barrier();
}

RankedUsers sources_of(const Communicator& ranks, const Graph& graph) {
  const auto words = array_beside_arcs<std::uint32_t>(ranks, graph, graph.user_count() / 32 + 1);
  clear_together(words.sharers(), words.values());
  for_held_arcs(words.sharers(), ranks.threads(), graph, [&](Range arcs) {
    for (const UserId source : graph.sources.subspan(arcs.begin, arcs.size())) {
      const std::atomic_ref word(words.values()[index_of(source) / 32]);
      const std::uint32_t bit = 1U << index_of(source) % 32;
      if ((word.load(std::memory_order_relaxed) & bit) == 0) word.fetch_or(bit, std::memory_order_relaxed);
    }
  });
  RankedUsers sources;
  ranks.agree([&] { sources = RankedUsers(words.values()); });
  return sources;
}

}  // namespace

OutArcs::OutArcs(const Communicator& ranks, const Graph& graph, double (*scale_into)(const Graph&, UserId))
    : sources_(sources_of(ranks, graph)) {
  // Offsets and arcs lie in one block, so that the same ranks share both.
  static_assert(sizeof(Link<UserId>) == sizeof(std::uint64_t));
  const std::size_t rows = sources_.place_of(id_at<UserId>(graph.user_count()));
  const auto block = array_beside_arcs<std::uint64_t>(ranks, graph, rows + 2 + graph.sources.size());
  const Communicator& sharers = block.sharers();
  const std::span offsets = block.values().first(rows + 2);
  const std::span arcs(reinterpret_cast<Link<UserId>*>(offsets.data() + offsets.size()),
                       graph.sources.size());

  const bool is_alone = sharers.size() == 1 && ranks.threads() == 1;
  const auto count_up = [&](std::size_t arc, std::size_t shift) {
    const std::size_t ahead = std::min(arc + kArcsAhead, graph.sources.size() - 1);
    __builtin_prefetch(&offsets[sources_.place_of(graph.sources[ahead]) + shift], 1);
    std::uint64_t& counter = offsets[sources_.place_of(graph.sources[arc]) + shift];
    return is_alone ? counter++ : std::atomic_ref(counter).fetch_add(1, std::memory_order_relaxed);
  };
  clear_together(sharers, offsets);
  for_held_arcs(sharers, ranks.threads(), graph, [&](Range part) {
    for (std::size_t arc = part.begin; arc < part.end; ++arc) count_up(arc, 2);
  });
  if (sharers.is_coordinator()) std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  sharers.barrier();

  const std::uint64_t first = graph.first_arc();
  const std::size_t first_user = graph.held_users().begin;
  for_held_arcs(sharers, ranks.threads(), graph, [&](Range part) {
    std::size_t user = std::upper_bound(graph.offsets.begin(), graph.offsets.end(), first + part.begin) -
                       graph.offsets.begin() - 1;
    for (std::size_t arc = part.begin; arc < part.end; ++user) {
      const auto target = id_at<UserId>(user);
      const double scale = scale_into(graph, target);
      for (const std::size_t end = std::min(part.end, graph.offsets[user + 1] - first); arc < end; ++arc) {
        arcs[count_up(arc, 1)] = {id_at<UserId>(user - first_user),
                                  static_cast<float>(graph.probability(target, first + arc) / scale)};
      }
    }
  });
  const auto owner = std::make_shared<Array<std::uint64_t>>(block.finish());
  rows_ = {{offsets.first(rows + 1), owner}, {arcs, owner}};
}

}  // namespace amphib
