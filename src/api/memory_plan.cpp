#include "api/memory_plan.hpp"

#include <fmt/format.h>
#include <array>
#include <cmath>

#include "amphib/error.hpp"
#include "cluster/host_array.hpp"
#include "cluster/memory.hpp"
#include "options/option.hpp"
#include "sampling/lone_sets.hpp"

namespace amphib {
namespace {

constexpr double kMiB = 1 << 20;
constexpr double kProgramBytes = 24 * kMiB;  // for each rank: code, MPI and a sampler
constexpr double kLeastPoolBytes = 4 * kMiB;

constexpr double kRoomForSamples = 0.125;  // of the rest: with less, a host is taken to be too small

HostModel host_of(const Communicator& ranks, const Footprint& footprint, const Demands& demands = {}) {
  return {footprint, demands, static_cast<double>(ranks.size()), static_cast<double>(ranks.host().size()),
          static_cast<double>(copies_on_host(ranks, footprint.size.arcs * sizeof(UserId)))};
}

double pool_bytes(const HostModel& host, double limit) {
  return (limit - host.fixed_bytes()) / host.neighbours / MemoryPlan::kPeakPerPoolByte;
}

// What this host may use, for a network of which it already holds all or nothing.
class HostMemory {
 public:
  enum class Loaded { yes, no };

  HostMemory(const HostModel& host, Loaded loaded, std::optional<std::uint64_t> given)
      : neighbours(host.neighbours), held(host.network_bytes()), fixed(host.fixed_bytes()), host_(host) {
    const double free = std::min(static_cast<double>(available_memory_bytes()),
                                 neighbours * static_cast<double>(available_address_bytes()));
    const double unused = loaded == Loaded::yes ? free : std::max(0.0, free - held);
    limit = std::min(held, loaded == Loaded::yes ? held : free) + neighbours * kProgramBytes + 0.9 * unused;
    is_given_ = given && static_cast<double>(*given) <= limit;
    if (is_given_) limit = static_cast<double>(*given);
  }

  double pool() const { return pool_bytes(host_, limit); }
  bool fits() const { return pool() >= kLeastPoolBytes; }

  /// `other_cure` is added to the message.
  void check(std::string_view other_cure = "") const {
    if (fits()) return;
    throw RunError(fmt::format(
        "this run cannot fit: it needs at least {:.0f} MiB of memory on a host with {} rank{}, and {} {:.0f} "
        "MiB; {}{}",
        (fixed + neighbours * kLeastPoolBytes * MemoryPlan::kPeakPerPoolByte) / kMiB + 1, neighbours,
        neighbours == 1 ? "" : "s",
        is_given_ ? fmt::format("{} is", Option::memory_limit) : "the host or its cgroup allows",
        limit / kMiB, is_given_ ? "raise the limit" : "ask for more, or use fewer ranks with more threads",
        other_cure));
  }

  double neighbours;
  double held;
  double fixed;
  double limit = 0;

 private:
  HostModel host_;
  bool is_given_ = false;
};

// Of the whole network, from what the ranks hold. Collective.
Footprint footprint_of(const Communicator& ranks, const NetworkData& network) {
  const Graph& graph = network.graph;
  const std::uint64_t of_providers = memory_bytes(
      {.layer = {.audiences = {network.layer.audiences.offsets}}, .providers = network.providers});
  const std::uint64_t of_users =
      memory_bytes(network) - of_providers - graph.sources.size_bytes() - graph.probabilities.size_bytes();
  return {network.size(), graph.weights == ArcWeights::per_arc,
          graph.slices ? ranks.sum(of_users) / ranks.size() * graph.slices->count() : of_users, of_providers};
}

}  // namespace

double HostModel::network_bytes() const {
  const auto arcs = static_cast<double>(footprint.size.arcs);
  const double own_audiences =
      slices > 1 ? 8 * neighbours * static_cast<double>(footprint.size.providers) : 0;
  return copies * static_cast<double>(footprint.provider_bytes) + own_audiences +
         share() * (static_cast<double>(footprint.user_bytes) + arcs * (footprint.has_arc_values ? 8 : 4));
}

double HostModel::fixed_bytes() const {
  constexpr double kBytesPerRow = 3 * sizeof(IdValue);  // a call copies its options twice
  const auto users = static_cast<double>(footprint.size.users);
  const auto arcs = static_cast<double>(footprint.size.arcs);
  const double of_values =
      UnevenArcs::kBytesPerUser * users + UnevenArcs::bytes_per_arc(footprint.size.arcs) * arcs;
  const double of_arcs = (footprint.has_arc_values ? of_values : 0) +
                         static_cast<double>(demands.extra_graphs) * (of_values + 8 * arcs);
  // The host has each user's count and one rank has them as a candidate. The rest is each rank's own.
  const double held = neighbours / slices * users;
  const double of_users = 4 * share() * users + 12 * std::min(held, users * std::max(1.0, share())) +
                          (1 + (demands.has_prices ? 24 : 0) + (demands.has_values ? 28 : 0)) * held;
  const double rows = demands.divided_rows / ranks + demands.whole_rows;
  return network_bytes() + share() * of_arcs + of_users + neighbours * (kProgramBytes + kBytesPerRow * rows);
}

int fewest_slices(const HostModel& host, double limit) {
  for (double slices = host.neighbours; slices < host.ranks; slices += host.neighbours) {
    if (slices > 1 && std::fmod(host.ranks, slices) == 0 &&
        2 * host.with_slices(slices).fixed_bytes() <= limit)
      return static_cast<int>(slices);
  }
  return static_cast<int>(host.ranks);
}

bool needs_slices(const HostModel& host, double limit) {
  const HostModel whole = host.with_slices(1);
  const bool is_roomy =
      pool_bytes(whole, limit) >= kLeastPoolBytes && limit >= (1 + kRoomForSamples) * whole.fixed_bytes();
  return !is_roomy && host.with_slices(host.ranks).fixed_bytes() < whole.fixed_bytes();
}

std::optional<int> count_slices(const Communicator& ranks, const Footprint& footprint,
                                const LoadOptions& options) {
  const HostModel host = host_of(ranks, footprint);
  const auto memory_with = [&](double slices) {
    return HostMemory(host.with_slices(slices), HostMemory::Loaded::no, options.memory_bytes);
  };
  const HostMemory whole = memory_with(1);
  const HostMemory finest = memory_with(host.ranks);
  std::optional<int> count;
  if (options.layout == Layout::partitioned) count = ranks.size();
  if (options.layout == Layout::automatic && ranks.any(needs_slices(host, whole.limit))) {
    HostModel fullest = host;
    fullest.neighbours = ranks.max(host.neighbours);
    count = fewest_slices(fullest, ranks.min(finest.limit));
    count = static_cast<int>(ranks.max(*count));
    if (!ranks.any(!finest.fits())) {
      ranks.notice(
          fmt::format("a host has no room for the whole network, so {} ranks divide each copy of it ({})",
                      *count, Setting{Option::layout, "partitioned"}));
    }
  }
  const bool is_large = whole.held > whole.limit / 4;
  ranks.agree([&] {
    if (count) return memory_with(*count).check(is_large ? ". More hosts would each need less" : "");
    whole.check(finest.fits() ? fmt::format(". It would fit with {}", Setting{Option::layout, "partitioned"})
                : is_large    ? fmt::format(". Several hosts can divide the network, with {}",
                                            Setting{Option::layout, "partitioned"})
                              : "");
  });
  return count;
}

MemoryPlan plan_memory(const Communicator& ranks, const NetworkData& network, const Limits& limits,
                       const Demands& demands) {
  const Graph& graph = network.graph;
  HostModel model = host_of(ranks, footprint_of(ranks, network), demands)
                        .with_slices(graph.slices ? graph.slices->count() : 1);
  const HostMemory host(model, HostMemory::Loaded::yes, limits.memory_bytes);
  // With lone sets every user is a candidate, which takes as much again as the tables.
  const double lone = (model.share() + std::min(1.0, model.share())) * LoneSets::kBytesPerUser *
                      static_cast<double>(graph.user_count()) / host.neighbours /
                      MemoryPlan::kPeakPerPoolByte;
  const double pool = host.pool();
  const double beside_lone = lone < pool / 2 ? pool - lone : 0;
  ranks.hold_failure([&] { host.check(); });
  // One call gives the largest of each figure, and so the least of those that are negated.
  std::array figures = {host.fixed, host.neighbours, -host.limit, -pool, -beside_lone};
  ranks.max(figures);
  const auto [fixed, neighbours, minus_limit, minus_pool, minus_beside_lone] = figures;
  model.neighbours = neighbours;
  return {.limit = static_cast<std::uint64_t>(-minus_limit),
          .fixed = static_cast<std::uint64_t>(fixed),
          .pool_bytes = static_cast<std::uint64_t>(-minus_pool),
          .pool_bytes_beside_lone_tables = static_cast<std::uint64_t>(-minus_beside_lone),
          .model = model};
}

}  // namespace amphib
