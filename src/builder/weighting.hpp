// From sorted rows to probabilities, for a whole layer or for a slice of its owners at a time.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "builder/adjacency.hpp"
#include "builder/probability_rule.hpp"
#include "network/graph.hpp"
#include "network/id_table.hpp"

namespace amphib {

/// Random bits for a row that depend on the seed and its two ids alone, so that a row keeps its
/// probability when the rest of the file changes.
class RowDraws {
 public:
  /// Keeping a hash for each user takes memory and saves time.
  RowDraws(std::uint64_t seed, std::string_view purpose, const IdTable& users, bool keeps_hashes = true);
  std::uint64_t key_of_owner(std::string_view id) const;
  std::uint64_t bits(std::uint64_t owner_key, UserId user) const;

 private:
  std::uint64_t key_;
  const IdTable& users_;
  Buffer<std::uint64_t> user_hashes_;
};

/// The most that either of the two classes below holds under this rule.
std::uint64_t weighting_bytes(ProbabilityRule rule, std::size_t users);

class ArcWeighting {
 public:
  ArcWeighting(ProbabilityRule rule, const IdTable& users, std::uint64_t seed, int threads,
               bool keeps_hashes = true);

  /// A graph without arcs that has this rule's kind of weights.
  Graph empty_graph() const;
  /// For a rule that reads values.
  Graph graph(Adjacency<Link<UserId>> arcs) const;
  /// For the other rules.
  Graph graph(Adjacency<UserId> arcs) const;
  /// The same arcs, of either layout, with their present probabilities for values.
  Graph reweighted(const Graph& graph) const;

 private:
  // In these, `offsets` is for the targets of the arcs given, and need not start at 0.
  void normalize(std::span<const std::uint64_t> offsets, std::span<float> values) const;
  Buffer<float> trivalency(std::span<const std::uint64_t> offsets, std::span<const UserId> sources,
                           std::size_t first_target) const;

  ProbabilityRule rule_;
  const IdTable& users_;
  int threads_;
  std::optional<RowDraws> draws_;
};

class LinkWeighting {
 public:
  LinkWeighting(ProbabilityRule rule, const IdTable& users, const IdTable& providers, std::uint64_t seed,
                int threads);

  /// If so, `survey` must see every link before `audiences` gets any.
  bool needs_survey() const { return rule_.kind == ProbabilityRule::Kind::scaled; }
  void survey(const Adjacency<Link<UserId>>& links);
  void survey(const Adjacency<UserId>& /*links*/) {}

  LinkTable<ProviderId, UserId> audiences(Adjacency<Link<UserId>> links) const;
  LinkTable<ProviderId, UserId> audiences(Adjacency<UserId> links) const;

 private:
  ProbabilityRule rule_;
  const IdTable& providers_;
  int threads_;
  std::optional<RowDraws> draws_;
  Buffer<float> largest_;  // of each user's values
};

}  // namespace amphib
