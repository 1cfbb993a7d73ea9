#include "builder/weighting.hpp"

#include <algorithm>

namespace amphib {
namespace {

using Kind = ProbabilityRule::Kind;
/// Of the owners of some entries. They need not start at 0.
using Offsets = std::span<const std::uint64_t>;

/// Calls visit(owner, range of its entries) in parallel. Both count from the start of `offsets`.
template <class Visit>
void for_each_owner(Offsets offsets, int threads, const Visit& visit) {
  constexpr std::size_t kOwnersPerTask = 1024;
  parallel_ranges(threads, offsets.size() - 1, kOwnersPerTask, [&](Range owners, int) {
    for (std::size_t owner = owners.begin; owner < owners.end; ++owner)
      visit(owner, Range{offsets[owner] - offsets[0], offsets[owner + 1] - offsets[0]});
  });
}

/// value_of(target, arc) gives an arc's value.
template <class ValueOf>
Buffer<float> from_values(const Weighting& how, Offsets offsets, const ValueOf& value_of) {
  Buffer<float> probabilities(offsets.back() - offsets.front());
  for_each_owner(offsets, how.threads, [&](std::size_t target, Range arcs) {
    double total = 0;
    for (std::size_t arc = arcs.begin; arc < arcs.end; ++arc)
      total += probabilities[arc] = value_of(target, arc);
    if (how.rule.kind == Kind::file || total <= (how.rule.kind == Kind::capped ? 1 : 0)) return;
    for (std::size_t arc = arcs.begin; arc < arcs.end; ++arc)
      probabilities[arc] = static_cast<float>(probabilities[arc] / total);
  });
  return probabilities;
}

Buffer<float> at_random(const Weighting& how, Offsets offsets, std::span<const UserId> sources,
                        std::size_t first_target) {
  const std::uint64_t key =
      draw(hash_id(how.rule.kind == Kind::trivalency ? "trivalency" : "uniform arcs"), how.seed);
  Buffer<float> probabilities(sources.size());
  for_each_owner(offsets, how.threads, [&](std::size_t target, Range arcs) {
    const std::uint64_t of_target = draw(key, how.users(first_target + target));
    for (std::size_t arc = arcs.begin; arc < arcs.end; ++arc)
      probabilities[arc] = how.rule.drawn(draw(of_target, how.users(index_of(sources[arc]))));
  });
  return probabilities;
}

}  // namespace

Graph Weighting::empty_graph() const {
  if (rule.kind == Kind::constant) return {.weights = ArcWeights::constant, .constant = rule.greatest};
  return {.weights =
              rule.kind == Kind::weighted_cascade ? ArcWeights::weighted_cascade : ArcWeights::per_arc};
}

Graph Weighting::graph(Adjacency<Link<UserId>> arcs) const {
  Buffer<UserId> sources(arcs.entries.size());
  Buffer<float> probabilities = from_values(*this, arcs.offsets, [&](std::size_t, std::size_t arc) {
    sources[arc] = arcs.entries[arc].to;
    return arcs.entries[arc].probability;
  });
  return {std::move(arcs.offsets), std::move(sources), ArcWeights::per_arc, 0, std::move(probabilities)};
}

Graph Weighting::graph(Adjacency<UserId> arcs) const {
  Graph weighted = empty_graph();
  if (rule.is_random())
    weighted.probabilities = at_random(*this, arcs.offsets, arcs.entries, arcs.first_owner);
  weighted.offsets = std::move(arcs.offsets);
  weighted.sources = std::move(arcs.entries);
  return weighted;
}

Graph Weighting::reweighted(const Graph& graph) const {
  Graph weighted = graph;
  weighted.weights = empty_graph().weights;
  weighted.constant = empty_graph().constant;
  weighted.probabilities = {};
  const Range held = graph.held_users();
  const Offsets offsets = graph.offsets;
  if (rule.is_random()) weighted.probabilities = at_random(*this, offsets, graph.sources, held.begin);
  if (!rule.reads_values()) return weighted;
  weighted.probabilities = from_values(*this, offsets, [&](std::size_t target, std::size_t arc) {
    return static_cast<float>(graph.probability(id_at<UserId>(held.begin + target), arc));
  });
  return weighted;
}

void Weighting::weigh(Adjacency<Link<ProviderId>>& links) const {
  if (rule.kind == Kind::file) return;
  const std::uint64_t key = draw(hash_id("uniform"), seed);
  for_each_owner(links.offsets, threads, [&](std::size_t user, Range range) {
    const auto row = std::span(links.entries).subspan(range.begin, range.size());
    if (row.empty()) return;
    const float largest = std::ranges::max(row, {}, &Link<ProviderId>::probability).probability;
    const std::uint64_t of_user = rule.is_random() ? users(links.first_owner + user) : 0;
    for (auto& [provider, probability] : row) {
      if (rule.kind != Kind::scaled) {
        probability =
            rule.drawn(rule.is_random() ? draw(draw(key, providers(index_of(provider))), of_user) : 0);
      } else if (probability > 0) {
        probability /= largest;
      }
    }
  });
}

}  // namespace amphib
