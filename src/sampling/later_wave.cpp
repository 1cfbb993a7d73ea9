#include "sampling/later_wave.hpp"

#include "cluster/host_array.hpp"
#include "sampling/models/linear_threshold.hpp"

namespace amphib {

Graph graph_after(const Communicator& peers, const Graph& graph, Model model, const UserMask& reached) {
  const HostArray<float> left(peers, graph.sources.size());
  const auto reweigh = [&](UserId user) {
    const Range arcs = graph.arcs_into(user);
    double withstood = 0;
    double rest = 0;
    for (std::uint64_t arc = arcs.begin; arc < arcs.end; ++arc)
      (reached.contains(graph.sources[arc]) ? withstood : rest) += graph.probability(user, arc);
    const bool has_thresholds = model == Model::linear_threshold;
    // Weights that are too high are left for the model to refuse.
    const bool is_invalid = has_thresholds && withstood + rest > 1 + LinearThreshold::kRounding;
    const double scale = has_thresholds ? std::max({1 - withstood, rest, 1e-30}) : 1;
    for (std::uint64_t arc = arcs.begin; arc < arcs.end; ++arc) {
      const double before = graph.probability(user, arc);
      const bool is_gone = reached.contains(user) || reached.contains(graph.sources[arc]);
      left.values()[arc] = static_cast<float>(is_invalid ? before : is_gone ? 0 : before / scale);
    }
  };
  const Range held = graph.held_users();
  const Range mine = share_of(held.size(), left.sharers().rank(), left.sharers().size());
  parallel_ranges(peers.threads(), mine.size(), 1 << 12, [&](Range part, int /*thread*/) {
    for (std::size_t user = part.begin; user < part.end; ++user)
      reweigh(id_at<UserId>(held.begin + mine.begin + user));
  });
  Graph after = graph;
  after.weights = ArcWeights::per_arc;
  after.probabilities = left.finish();
  return after;
}

}  // namespace amphib
