#pragma once

#include <optional>

#include "network/layouts.hpp"
#include "sampling/lone_sets.hpp"
#include "sampling/models/models.hpp"
#include "sampling/roots.hpp"
#include "sampling/seed_lookup.hpp"

namespace amphib {

/// A competitor whose message takes the same live arcs. A user counts only if ours arrives first.
struct Rival {
  Seeds seeds;
  SeedLookup lookup;
  double tie_share;  ///< our chance of a user whom both reach at the same step

  double activation_of(UserId user) const { return lookup.find(user).activation; }
};

/// Everything that decides the distribution of an RR-set.
struct Diffusion {
  /// Collective over the network's owners. Throws InputError if the arcs are not valid for the model.
  Diffusion(const NetworkData& network, Model chosen_model, Roots chosen_roots,
            std::optional<std::uint32_t> deadline = {}, std::shared_ptr<const Rival> competitor = {});

  /// The same cascades, where other users count. It has no lone sets yet.
  Diffusion with_roots(Roots other) const;
  /// Makes the tables of lone sets, if enough sets are lone. Collective.
  void count_lone_sets();

  bool counts_lone() const;
  /// The spread that drawn sets stand for: n, less the value of the lone sets if those are counted.
  double drawn_total(bool without_lone) const;
  /// What an active seed is worth without any cascade.
  double own_value(UserId user) const {
    return roots.value_of(user) * (rival ? 1 - rival->activation_of(user) * (1 - rival->tie_share) : 1);
  }
  /// The spread of the counted lone sets that hold `user`.
  double lone_value(UserId user) const;

  Graph graph;
  Owners owners;
  Model model;
  Roots roots;
  /// A set holds only users within this many live arcs of its root.
  std::optional<std::uint32_t> steps;
  std::shared_ptr<const Rival> rival;
  ReverseRule rule;
  /// Set where lone sets are counted rather than drawn.
  std::optional<LoneSets> lone;

  /// If there are any, the spread is the sum of theirs, each times its weight, and each set is drawn from one
  /// of them. Their weighted totals add up to that of `roots`.
  std::vector<Diffusion> parts;
  double weight = 1;
};

}  // namespace amphib
