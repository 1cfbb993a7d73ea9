#include "network/layouts.hpp"

#include <fmt/format.h>

#include "cluster/mailboxes.hpp"
#include "options/option.hpp"

namespace amphib {

Range own_users(const Communicator& ranks, const Graph& graph) {
  if (graph.slices) return graph.held_users();
  const auto first_user = [&](int rank) -> std::size_t {
    if (rank == ranks.size()) return graph.user_count();
    return std::ranges::lower_bound(graph.offsets, share_of(graph.arc_count(), rank, ranks.size()).begin) -
           graph.offsets.begin();
  };
  return {first_user(ranks.rank()), first_user(ranks.rank() + 1)};
}

void check_ranks(const Communicator& ranks, const Graph& graph) {
  ranks.agree([&] {
    if (!graph.slices || (graph.slices->rank() == ranks.rank() && graph.slices->ranks() == ranks.size()))
      return;
    throw InputError("a partitioned network must be used with the communicator that opened it");
  });
}

void check_whole(const Graph& graph, std::string_view task) {
  if (graph.slices)
    throw InputError(fmt::format("cannot {} a partitioned network; open it with {}", task,
                                 Setting{Option::layout, "replicated"}));
}

Graph slice_of(const Graph& graph, int rank, int ranks) {
  Graph slice = graph;
  const ArcSlices& slices = slice.slices.emplace(graph.offsets, rank, ranks);
  const auto keep_own = [&]<class T>(Array<T>& values) {
    if (!values.empty())
      values = Buffer<T>(values.data() + slices.first_arc(rank), values.data() + slices.first_arc(rank + 1));
  };
  keep_own(slice.sources);
  keep_own(slice.probabilities);
  return slice;
}

void for_each_arc(const Communicator& ranks, const Graph& graph,
                  const std::function<void(UserId, UserId, double)>& visit) {
  constexpr std::uint64_t kArcsAtOnce = 1 << 20;
  const bool has_values = graph.weights == ArcWeights::per_arc;
  Mailboxes mail(ranks, 1);
  std::size_t target = 0;
  for (std::uint64_t first = 0, end = 0; first < graph.arc_count(); first = end) {
    const int owner = graph.slices ? static_cast<int>(graph.slices->owner_of(first)) : 0;
    end =
        std::min(first + kArcsAtOnce, graph.slices ? graph.slices->first_arc(owner + 1) : graph.arc_count());
    mail.send([&] {
      for (std::uint64_t arc = first; ranks.rank() == owner && arc < end; ++arc) {
        mail.out(0).push_back(static_cast<std::uint32_t>(graph.source(arc)));
        if (has_values) mail.out(0).push_back(std::bit_cast<std::uint32_t>(graph.value(arc)));
      }
    });
    ranks.on_coordinator([&] {
      const std::uint32_t* word = mail.in(owner).data();
      for (std::uint64_t arc = first; arc < end; ++arc) {
        while (graph.offsets[target + 1] <= arc) ++target;
        const UserId source{*word++};
        visit(source, id_at<UserId>(target),
              has_values ? std::bit_cast<float>(*word++) : graph.probability(id_at<UserId>(target), arc));
      }
    });
  }
}

}  // namespace amphib
