// Local search over providers, with the users chosen afresh for every set of providers tried.
//
// Providers are added greedily and then swapped while the plan improves. Only the promising ones are
// tried: those whose audience would add most if each new user had to pay the gain of the last seed. Every
// rank holds the reduced sets whole, and the trials are dealt out like α-subsets.
#pragma once

#include <map>

#include "certified/search_sets.hpp"
#include "heuristics/comparisons.hpp"
#include "support/fields.hpp"

namespace amphib {

/// How many providers it tries to swap out at each step.
constexpr std::size_t kFullBreadth = 6;
constexpr std::size_t kBriefBreadth = 2;
/// Times what a plan covers: a move that gains less ends the search.
constexpr double kLeastImprovement = 1.0002;

/// All members are collective.
class Search {
 public:
  /// A provider and the sets that it adds or is expected to add.
  struct Prospect {
    ProviderId provider;
    double gain;
    double charge = 0;  ///< under a shared budget: the sets that users would cover with its money

    template <class Archive>
    void serialize(Archive& archive, unsigned /*version*/) {
      each_field(archive, provider, gain, charge);
    }
  };

  /// Around a plan whose users were chosen on the pool as it is. `width` multiplies the providers tried at
  /// each step, and `rigour` the sets that they are tried on.
  Search(const Instance& instance, const RRSetPool& pool, const Selection& plan, std::size_t width = 1,
         double rigour = 1);

  /// Adds providers while any fits the budget and helps. Under a shared budget it also drops them.
  Providers extend(Providers chosen);
  /// Extends, then swaps providers until no swap that it tries helps. It tries dropping each of the
  /// `breadth` providers that would be missed least.
  Providers improve(Providers chosen, std::size_t breadth);
  /// Local optima from up to `count` different first providers, best first.
  std::vector<Providers> from_many_starts(std::size_t count);
  /// The first of the candidates that covers most.
  Providers best_of(const std::vector<Providers>& candidates);
  /// The providers that would add most on top of the budget, best first.
  std::vector<Prospect> runners_up(const Providers& chosen, std::size_t count);

 private:
  struct Trial {
    double covered = 0;
    std::vector<Prospect> additions;  // within the budget, most promising first
    std::vector<Prospect> removals;   // least missed first

    template <class Archive>
    void serialize(Archive& archive, unsigned /*version*/) {
      each_field(archive, covered, additions, removals);
    }
  };
  enum class Budget { kept, ignored };

  std::vector<double> coverage_of(const std::vector<Providers>& candidates);
  std::vector<Trial> appraise(const std::vector<Providers>& candidates, Budget budget = Budget::kept);
  Trial appraise(const Providers& chosen, Budget budget, Coverage& coverage) const;
  void appraise_ahead(const std::vector<Providers>& candidates);
  Providers rebalance(Providers chosen);
  std::vector<Providers> swaps_to_try(const Providers& chosen, std::size_t breadth);

  RRSetPool::Pin pin_;
  RunControl& control_;
  SearchSets reduced_;
  const Instance& instance_;
  std::size_t width_;
  std::vector<Coverage> coverages_;  // one for each thread
  std::map<Providers, double> known_;
  std::map<Providers, Trial> appraised_;
};

/// A start for the search: those whose users reach most for the money. Collective.
Providers first_providers(const Instance& instance, const RRSetPool& pool);

/// Collective.
RunnersUp find_runners_up(Search& search, const RRSetPool& pool, const Providers& chosen);

}  // namespace amphib
