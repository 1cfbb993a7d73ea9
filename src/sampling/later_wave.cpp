#include "sampling/later_wave.hpp"

#include "cluster/host_array.hpp"
#include "problem/user_mask.hpp"
#include "sampling/models/linear_threshold.hpp"

namespace amphib {

Graph graph_after(const Owners& owners, const Graph& graph, Model model,
                  std::span<const std::uint32_t> reached) {
  const HostArray<float> left(owners.peers(), graph.sources.size());
  const Range held = graph.held_users();
  const Range mine = share_of(held.size(), left.sharers().rank(), left.sharers().size());
  const auto for_my_users = [&](const auto& visit) {
    parallel_ranges(owners.ranks().threads(), mine.size(), 1 << 12, [&](Range part, int /*thread*/) {
      for (std::size_t row = mine.begin + part.begin; row < mine.begin + part.end; ++row) {
        const auto user = id_at<UserId>(held.begin + row);
        visit(user, graph.arcs_into(user));
      }
    });
  };

  // First each arc gets 1 if its source was reached. The mask has four bytes for each user of an average
  // slice.
  const std::size_t stretch = 32 * (graph.user_count() / owners.team().size() + 1);
  for (std::size_t first = 0; first < graph.user_count(); first += stretch) {
    const Range sources{first, std::min<std::size_t>(first + stretch, graph.user_count())};
    UserMask mask(sources);
    for (const std::uint32_t user : reached) {
      if (user - first < sources.size() && user - held.begin < held.size()) mask.insert(UserId{user});
    }
    owners.team().sum(mask.words());
    for_my_users([&](UserId /*user*/, Range arcs) {
      for (std::uint64_t arc = arcs.begin; arc < arcs.end; ++arc) {
        if (index_of(graph.sources[arc]) - first < sources.size())
          left.values()[arc] = mask.contains(graph.sources[arc]) ? 1 : 0;
      }
    });
  }

  for_my_users([&](UserId user, Range arcs) {
    double withstood = 0;
    double rest = 0;
    for (std::uint64_t arc = arcs.begin; arc < arcs.end; ++arc)
      (left.values()[arc] > 0 ? withstood : rest) += graph.probability(user, arc);
    const bool has_thresholds = model == Model::linear_threshold;
    // Weights that are too high are left for the model to refuse.
    const bool is_invalid = has_thresholds && withstood + rest > 1 + LinearThreshold::kRounding;
    const double scale = has_thresholds ? std::max({1 - withstood, rest, 1e-30}) : 1;
    const bool was_reached = std::ranges::binary_search(reached, index_of(user));
    for (std::uint64_t arc = arcs.begin; arc < arcs.end; ++arc) {
      const double before = graph.probability(user, arc);
      const bool is_gone = was_reached || left.values()[arc] > 0;
      left.values()[arc] = static_cast<float>(is_invalid ? before : is_gone ? 0 : before / scale);
    }
  });
  Graph after = graph;
  after.weights = ArcWeights::per_arc;
  after.probabilities = left.finish();
  return after;
}

}  // namespace amphib
