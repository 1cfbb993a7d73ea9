#include "builder/weighting.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "support/parallel.hpp"
#include "support/random.hpp"

namespace amphib {
namespace {

using Kind = ProbabilityRule::Kind;

constexpr std::size_t kOwnersPerTask = 1024;

/// Calls visit(owner, range of its entries) in parallel. Both count from the start of `offsets`.
template <class Visit>
void for_each_owner(std::span<const std::uint64_t> offsets, int threads, const Visit& visit) {
  parallel_ranges(threads, offsets.size() - 1, kOwnersPerTask, [&](Range owners, int) {
    for (std::size_t owner = owners.begin; owner < owners.end; ++owner) {
      visit(owner, Range{offsets[owner] - offsets[0], offsets[owner + 1] - offsets[0]});
    }
  });
}

}  // namespace

RowDraws::RowDraws(std::uint64_t seed, std::string_view purpose, const IdTable& users, bool keeps_hashes)
    : key_(draw(hash_id(purpose), seed)), users_(users), user_hashes_(keeps_hashes ? users.size() : 0) {
  for (std::size_t user = 0; user < user_hashes_.size(); ++user) user_hashes_[user] = hash_id(users.id(user));
}

std::uint64_t RowDraws::key_of_owner(std::string_view id) const { return draw(key_, hash_id(id)); }

std::uint64_t RowDraws::bits(std::uint64_t owner_key, UserId user) const {
  return draw(owner_key,
              user_hashes_.empty() ? hash_id(users_.id(index_of(user))) : user_hashes_[index_of(user)]);
}

std::uint64_t weighting_bytes(ProbabilityRule rule, std::size_t users) {
  if (rule.kind == Kind::trivalency || rule.kind == Kind::uniform) return users * sizeof(std::uint64_t);
  return rule.kind == Kind::scaled ? users * sizeof(float) : 0;
}

ArcWeighting::ArcWeighting(ProbabilityRule rule, const IdTable& users, std::uint64_t seed, int threads,
                           bool keeps_hashes)
    : rule_(rule), users_(users), threads_(threads) {
  if (rule.is_random())
    draws_.emplace(seed, rule.kind == Kind::trivalency ? "trivalency" : "uniform arcs", users, keeps_hashes);
}

Graph ArcWeighting::empty_graph() const {
  if (rule_.kind == Kind::constant) return {.weights = ArcWeights::constant, .constant = rule_.greatest};
  return {.weights =
              rule_.kind == Kind::weighted_cascade ? ArcWeights::weighted_cascade : ArcWeights::per_arc};
}

Graph ArcWeighting::graph(Adjacency<Link<UserId>> arcs) const {
  Buffer<UserId> sources(arcs.entries.size());
  Buffer<float> probabilities(arcs.entries.size());
  for_each_owner(arcs.offsets, threads_, [&](std::size_t, Range range) {
    for (std::size_t arc = range.begin; arc < range.end; ++arc) {
      sources[arc] = arcs.entries[arc].to;
      probabilities[arc] = arcs.entries[arc].probability;
    }
  });
  normalize(arcs.offsets, probabilities);
  return {std::move(arcs.offsets), std::move(sources), ArcWeights::per_arc, 0, std::move(probabilities)};
}

Graph ArcWeighting::graph(Adjacency<UserId> arcs) const {
  Graph weighted = empty_graph();
  if (draws_) weighted.probabilities = trivalency(arcs.offsets, arcs.entries, arcs.first_owner);
  weighted.offsets = std::move(arcs.offsets);
  weighted.sources = std::move(arcs.entries);
  return weighted;
}

Graph ArcWeighting::reweighted(const Graph& graph) const {
  Graph weighted = empty_graph();
  weighted.offsets = graph.offsets;
  weighted.sources = graph.sources;
  weighted.slices = graph.slices;
  const Range held = graph.held_users();
  const auto offsets = graph.offsets.subspan(held.begin, held.size() + 1);
  if (draws_) weighted.probabilities = trivalency(offsets, graph.sources, held.begin);
  if (!rule_.reads_values()) return weighted;

  Buffer<float> values(graph.sources.size());
  for_each_owner(offsets, threads_, [&](std::size_t target, Range arcs) {
    for (std::size_t arc = arcs.begin; arc < arcs.end; ++arc)
      values[arc] =
          static_cast<float>(graph.probability(id_at<UserId>(held.begin + target), offsets[0] + arc));
  });
  normalize(offsets, values);
  weighted.probabilities = std::move(values);
  return weighted;
}

void ArcWeighting::normalize(std::span<const std::uint64_t> offsets, std::span<float> values) const {
  if (rule_.kind != Kind::normalized && rule_.kind != Kind::capped) return;
  const double most_unscaled = rule_.kind == Kind::capped ? 1 : 0;
  for_each_owner(offsets, threads_, [&](std::size_t, Range arcs) {
    const std::span<float> row = values.subspan(arcs.begin, arcs.size());
    const double total = std::accumulate(row.begin(), row.end(), 0.0);
    for (float& value : row) value = static_cast<float>(value / (total > most_unscaled ? total : 1));
  });
}

Buffer<float> ArcWeighting::trivalency(std::span<const std::uint64_t> offsets,
                                       std::span<const UserId> sources, std::size_t first_target) const {
  Buffer<float> probabilities(sources.size());
  for_each_owner(offsets, threads_, [&](std::size_t target, Range arcs) {
    const std::uint64_t key = draws_->key_of_owner(users_.id(first_target + target));
    for (std::size_t arc = arcs.begin; arc < arcs.end; ++arc)
      probabilities[arc] = rule_.drawn(draws_->bits(key, sources[arc]));
  });
  return probabilities;
}

LinkWeighting::LinkWeighting(ProbabilityRule rule, const IdTable& users, const IdTable& providers,
                             std::uint64_t seed, int threads)
    : rule_(rule), providers_(providers), threads_(threads), largest_(needs_survey() ? users.size() : 0, 0) {
  if (rule.kind == Kind::uniform) draws_.emplace(seed, "uniform", users);
}

void LinkWeighting::survey(const Adjacency<Link<UserId>>& links) {
  for (const auto& link : links.entries)
    largest_[index_of(link.to)] = std::max(largest_[index_of(link.to)], link.probability);
}

LinkTable<ProviderId, UserId> LinkWeighting::audiences(Adjacency<Link<UserId>> links) const {
  if (rule_.kind == Kind::scaled) {
    for (auto& link : links.entries) {
      if (link.probability > 0) link.probability /= largest_[index_of(link.to)];
    }
  } else if (rule_.kind == Kind::constant) {
    for (auto& link : links.entries) link.probability = static_cast<float>(rule_.greatest);
  } else if (draws_) {
    for_each_owner(links.offsets, threads_, [&](std::size_t provider, Range range) {
      const std::uint64_t key = draws_->key_of_owner(providers_.id(links.first_owner + provider));
      for (auto& link : std::span(links.entries).subspan(range.begin, range.size()))
        link.probability = rule_.drawn(draws_->bits(key, link.to));
    });
  }
  return {std::move(links.offsets), std::move(links.entries)};
}

LinkTable<ProviderId, UserId> LinkWeighting::audiences(Adjacency<UserId> links) const {
  Buffer<Link<UserId>> entries(links.entries.size());
  std::transform(links.entries.begin(), links.entries.end(), entries.begin(), [](UserId user) {
    return Link<UserId>{user, 0};
  });
  return audiences(
      Adjacency<Link<UserId>>{std::move(links.offsets), std::move(entries), {}, links.first_owner});
}

}  // namespace amphib
