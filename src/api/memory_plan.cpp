#include "api/memory_plan.hpp"

#include <fmt/format.h>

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

// The memory of one host, for a network of which it already holds all or nothing.
class HostMemory {
 public:
  enum class Loaded { yes, no };

  HostMemory(const Communicator& ranks, const Footprint& footprint, Layout layout, Loaded loaded,
             std::optional<std::uint64_t> given, std::size_t extra_graphs = 0)
      : neighbours(ranks.host().size()), copies(copies_on_host(ranks, footprint.size.arcs * sizeof(UserId))) {
    const auto users = static_cast<double>(footprint.size.users);
    const double arcs = static_cast<double>(footprint.size.arcs) *
                        (layout == Layout::partitioned ? neighbours / ranks.size() : copies);
    held = copies * static_cast<double>(footprint.other_bytes) + arcs * (footprint.has_arc_values ? 8 : 4);
    const double of_values =
        copies * UnevenArcs::kBytesPerUser * users + UnevenArcs::bytes_per_arc(footprint.size.arcs) * arcs;
    const double tables = (footprint.has_arc_values ? of_values : 0) +
                          static_cast<double>(extra_graphs) * (of_values + 8 * arcs);
    // Counts and rank 0's candidates once, and on each rank a few masks of the users.
    fixed = held + tables + (4 * copies + 12) * users + neighbours * (users + kProgramBytes);

    const double free = std::min(static_cast<double>(available_memory_bytes()),
                                 neighbours * static_cast<double>(available_address_bytes()));
    const double unused = loaded == Loaded::yes ? free : std::max(0.0, free - held);
    limit = std::min(held, loaded == Loaded::yes ? held : free) + neighbours * kProgramBytes + 0.9 * unused;
    is_given_ = given && static_cast<double>(*given) <= limit;
    if (is_given_) limit = static_cast<double>(*given);
  }

  double pool() const { return (limit - fixed) / neighbours / MemoryPlan::kPeakPerPoolByte; }
  bool fits() const { return pool() >= kLeastPoolBytes; }
  bool is_roomy() const { return fits() && limit >= (1 + kRoomForSamples) * fixed; }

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
  double copies;
  double held = 0;
  double fixed = 0;
  double limit = 0;

 private:
  bool is_given_ = false;
};

}  // namespace

Layout choose_layout(const Communicator& ranks, const Footprint& footprint, const LoadOptions& options) {
  const auto memory_in = [&](Layout layout) {
    return HostMemory(ranks, footprint, layout, HostMemory::Loaded::no, options.memory_bytes);
  };
  const HostMemory whole = memory_in(Layout::replicated);
  const HostMemory slices = memory_in(Layout::partitioned);
  Layout layout = options.layout;
  if (layout == Layout::automatic) {
    layout =
        ranks.any(!whole.is_roomy() && slices.fixed < whole.fixed) ? Layout::partitioned : Layout::replicated;
    if (layout == Layout::partitioned && !ranks.any(!slices.fits()))
      ranks.notice(fmt::format("a host has no room for the whole network, so its arcs are divided ({})",
                               Setting{Option::layout, "partitioned"}));
  }
  const bool arcs_matter =
      whole.held > 1.5 * static_cast<double>(footprint.other_bytes) && whole.held > whole.limit / 4;
  ranks.agree([&] {
    if (layout == Layout::partitioned)
      return slices.check(arcs_matter ? ". More hosts would each need less" : "");
    whole.check(slices.fits() ? fmt::format(". It would fit with {}", Setting{Option::layout, "partitioned"})
                : arcs_matter ? fmt::format(". Several hosts can divide the arcs, with {}",
                                            Setting{Option::layout, "partitioned"})
                              : "");
  });
  return layout;
}

MemoryPlan plan_memory(const Communicator& ranks, const NetworkData& network, const Limits& limits,
                       std::size_t extra_graphs) {
  const Graph& graph = network.graph;
  const Footprint footprint{
      network.size(), graph.weights == ArcWeights::per_arc,
      memory_bytes(network) - graph.sources.size_bytes() - graph.probabilities.size_bytes()};
  const HostMemory host(ranks, footprint, layout_of(graph), HostMemory::Loaded::yes, limits.memory_bytes,
                        extra_graphs);
  ranks.agree([&] { host.check(); });
  const auto users = static_cast<double>(graph.user_count());
  // With lone sets every user is a candidate, which takes as much again as the tables.
  const double lone =
      (host.copies + 1) * LoneSets::kBytesPerUser * users / host.neighbours / MemoryPlan::kPeakPerPoolByte;
  const double pool = host.pool();
  const auto least = [&](double value) { return static_cast<std::uint64_t>(ranks.min(value)); };
  return {least(host.limit), static_cast<std::uint64_t>(ranks.max(host.fixed)), least(pool),
          static_cast<int>(ranks.max(host.neighbours)), least(lone < pool / 2 ? pool - lone : 0)};
}

}  // namespace amphib
