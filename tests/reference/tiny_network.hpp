#pragma once

#include <random>
#include <vector>

#include "amphib/network.hpp"
#include "amphib/options.hpp"
#include "api/run.hpp"

namespace amphib::testing {

inline const Context kOneThread{.threads = 1};

/// A network as plain lists. Users and providers are numbered from 0, and their ids are those numbers.
struct TinyNetwork {
  struct Edge {
    int from;
    int to;
    double probability;
  };

  int users = 0;
  int providers = 0;
  std::vector<Edge> arcs;
  std::vector<Edge> links;

  /// `arc_probability` is as for NetworkRules.
  Network build(const Context& context = kOneThread, const std::string& arc_probability = "file") const;
};

class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}
  double unit() { return static_cast<double>(engine_() >> 11) * 0x1p-53; }
  int between(int least, int most) { return least + static_cast<int>(engine_() % (most - least + 1)); }

 private:
  std::mt19937_64 engine_;
};

/// A network small enough to enumerate, with a model and budgets for it. The seed also picks the kind:
/// sparse or dense links, links that are certain or next to impossible, or a block that misleads greedy.
std::pair<TinyNetwork, Campaign> tiny_case(std::uint64_t seed);

/// Replaces the links by a product of two random factors, in which about `zeros` of the entries are 0.
void give_rank(TinyNetwork& tiny, int rank, double zeros, Dice& dice);

/// A network whose degrees and audiences are skewed, with arcs that are valid under both models.
TinyNetwork skewed_network(std::uint64_t seed, int users, int arcs, int providers, int links);

/// What one process gives, on every rank. Only rank 0 works it out. Collective.
Result solve_alone(const Network& whole, const SolveOptions& options);

/// A run with its budgets and a pool of plain RR-sets, for tests that reach below the library's interface.
struct Bench : Run {
  Bench(const Network& chosen, const SolveOptions& options, const Context& context = kOneThread,
        Shortcuts shortcuts = {.counts_lone = false})
      : Run(chosen, options, context),
        instance(instance_of(offers, budgets_of(options.campaign))),
        pool(source, source.key(Stream::selection), shortcuts) {}

  static Budgets budgets_of(const Campaign& campaign) {
    Budgets budgets = Budgets::of(campaign);
    if (!budgets.sum && !budgets.users) budgets.users = 1;
    return budgets;
  }

  Instance instance;
  RRSetPool pool;
};

}  // namespace amphib::testing
